"""Real processes and a real Dask cluster on loopback, and real kills."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from threading import Timer

import dask
import psutil
import pytest
from distributed import Client, LocalCluster
from distributed.utils import get_mp_context

from tests.study.small import csv_files, run_here, write_study
from vepcore.errors import InputError
from vepcore.study import cluster as cluster_module
from vepcore.study import load_study, run_study
from vepcore.study.cluster import cluster_workers
from vepcore.study.workers import Lost, map_locally

N = 6


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The study file, and the tables of an undisturbed run."""
    file = write_study(tmp_path_factory.mktemp("study"), n_subjects=N)
    run_here(file)
    return file, csv_files(file.with_name("study-results"))


@pytest.fixture(scope="module", autouse=True)
def quick_workers():
    """Workers are forked from a process that has imported all they need, and are not profiled."""
    options = {"multiprocessing-method": "forkserver", "profile.enabled": False}
    with dask.config.set({f"distributed.worker.{key}": value for key, value in options.items()}):
        get_mp_context().set_forkserver_preload(["distributed", "vepcore.study.run", "vepcore.vep"])
        yield


def local_cluster(n_workers, threads=1, **options):
    # Even without a dashboard a scheduler serves HTTP, by default on every interface.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=scheduler,
        silence_logs=logging.CRITICAL,
        **options,
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as own:
        yield own


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def fatal_for(victim):
    """A function that travels by value, since workers cannot import the tests."""

    def double(number):
        if number == victim:
            os.kill(os.getpid(), signal.SIGKILL)
        return 2 * number

    return double


def test_a_killed_run_leaves_no_worker_and_resumes_to_the_same_tables(study, tmp_path):
    file, expected = study
    command = [sys.executable, "-m", "vepcore", "study", file, "--out", tmp_path, "--json"]
    with subprocess.Popen([*command, "--jobs", "1"], stderr=subprocess.DEVNULL) as process:
        try:
            until(lambda: len(list(tmp_path.glob("stored/*.json"))) >= 2)
            children = psutil.Process(process.pid).children()
        finally:
            process.kill()
    assert children

    def gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(lambda: all(map(gone, children)), 30)
    tally = json.loads(subprocess.check_output([*command, "--jobs", "2"]))
    assert min(tally["done"], tally["skipped"]) >= 1
    assert tally["done"] + tally["skipped"] == N
    assert csv_files(tmp_path) == expected


def test_a_local_worker_that_dies_costs_only_its_own_item():
    assert dict(map_locally(fatal_for(1), range(4), jobs=2)) == {0: 0, 1: Lost(), 2: 4, 3: 6}


def test_local_workers_run_side_by_side_and_share_the_cores(monkeypatch, tmp_path):
    def threads(number):
        import joblib
        import numpy  # noqa: F401
        from threadpoolctl import threadpool_info

        (tmp_path / str(number)).touch()
        deadline = time.monotonic() + 120
        while not (tmp_path / str(1 - number)).exists():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return joblib.cpu_count(), {pool["num_threads"] for pool in threadpool_info()}

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    assert dict(map_locally(threads, range(2))) == {0: (1, {1}), 1: (1, {1})}


def test_a_cluster_gives_the_local_tables(study, cluster, tmp_path):
    file, expected = study
    results = run_study(load_study(file), tmp_path, scheduler=cluster.scheduler_address)
    assert results.tally == {"done": N, "skipped": 0, "failed": 0}
    assert csv_files(tmp_path) == expected


def test_a_cluster_gives_the_local_tables_when_a_worker_is_killed_midway(study, cluster, tmp_path):
    (file, expected), killed = study, []
    with Client(cluster, set_as_default=False) as client:
        pids = client.run(os.getpid)

        def kill_a_busy_worker(fraction, text):
            if fraction > 0 and not killed:
                busy = until(lambda: [name for name, keys in client.processing().items() if keys])
                killed.append(pids[busy[0]])
                os.kill(killed[0], signal.SIGKILL)

        address = cluster.scheduler_address
        results = run_study(load_study(file), tmp_path, None, address, kill_a_busy_worker)
    until(lambda: not psutil.pid_exists(killed[0]))
    assert results.tally == {"done": N, "skipped": 0, "failed": 0}
    assert csv_files(tmp_path) == expected


def test_a_task_that_kills_cluster_workers_does_not_sink_those_waiting_behind_it():
    # The task kills two workers; with a third, the test does not depend on Dask restarting any.
    with local_cluster(3) as cluster, cluster_workers(cluster.scheduler_address) as workers:
        cluster.scheduler.allowed_failures = 0
        assert dict(workers(fatal_for(0), range(4))) == {0: Lost(), 1: 2, 2: 4, 3: 6}


def test_a_scheduler_that_stops_midway_is_reported(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    with local_cluster(0) as empty:

        def stop(fraction, text):
            assert "Waiting for the cluster's first worker" in text
            Timer(0.5, empty.close).start()

        with (
            cluster_workers(empty.scheduler_address, stop) as workers,
            pytest.raises(InputError, match="stopped answering"),
        ):
            list(workers(abs, [1, 2]))


@pytest.mark.timeout(60)
def test_when_the_last_worker_is_gone_that_is_said_and_what_is_done_is_kept(monkeypatch, tmp_path):
    monkeypatch.setenv("VEPCORE_WORKER_WAIT", "0.2")
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(cluster_module, "_POLL_SECONDS", 0.05, raising=False)
    told, over = [], tmp_path / "over"

    def first_only(number):
        while number and not over.exists():
            time.sleep(0.01)
        return "done"

    # A worker in this process starts at once, and nothing restarts it.
    with (
        local_cluster(1, threads=3, processes=False, protocol="tcp://") as cluster,
        cluster_workers(cluster.scheduler_address, lambda _, text: told.append(text)) as workers,
    ):
        try:
            finished = workers(first_only, [0, 1, 1])
            assert next(finished) == (0, "done")
            cluster.sync(cluster.workers[0].close, executor_wait=False)
            rest = dict(finished)
        finally:
            over.touch()
    assert told == ["The last worker is gone. Waiting 0.2 s for another"]
    assert list(rest) == [1, 2]
    assert "no worker for 0.2 s. What was finished is kept" in rest[1].reason


@pytest.mark.parametrize("port_is_open", [False, True])
def test_a_scheduler_that_does_not_answer_is_named(study, tmp_path, monkeypatch, port_is_open):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if port_is_open:
            own.listen()
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            run_study(load_study(study[0]), tmp_path, scheduler=address)


def test_without_dask_the_extra_is_named(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"vepcore\[cluster\]"):
        run_study(load_study(study[0]), scheduler="never asked")
