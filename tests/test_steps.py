import threading
import time

import numpy as np
import pytest

from vepcore.steps import StepCache

MB = 2**20


def test_drops_the_least_recently_used_beyond_its_bytes():
    cache = StepCache(max_bytes=2.5 * MB)
    for key in "abac":
        cache.get(key, lambda: np.zeros(MB, np.uint8))
    assert [key in cache for key in "abc"] == [True, False, True]


def test_a_view_is_charged_for_its_base_and_a_shared_array_once():
    cache, array = StepCache(), np.zeros(MB, np.uint8)
    cache.get("view", lambda: {"part": (array[:1],)})
    cache.get("whole", lambda: array)
    assert MB < cache.n_bytes < 1.1 * MB


def test_threads_that_ask_at_once_share_one_computation():
    cache, calls = StepCache(), []

    def compute():
        calls.append(1)
        time.sleep(0.05)

    threads = [threading.Thread(target=cache.get, args=("key", compute)) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(calls) == 1


def test_a_failure_is_not_remembered():
    cache = StepCache()
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 3) == 3


def test_heavy_jobs_queue_while_light_steps_go_on():
    cache, order, waiting = StepCache(max_jobs=1), [], threading.Event()

    def second_job():
        with cache.queue(lambda fraction, text: waiting.set()):
            order.append("second")

    with cache.queue():
        thread = threading.Thread(target=second_job)
        thread.start()
        assert waiting.wait(30)
        order.append(cache.get("light", lambda: "light"))
    thread.join()
    assert order == ["light", "second"]
