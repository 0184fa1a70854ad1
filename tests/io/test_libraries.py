"""How the readers live with the libraries under them."""

import re
import threading
import warnings
from pathlib import Path

import mne

import vepcore
from tests.io.samples import make_raw, read

PACKAGE = Path(vepcore.__file__).parent


def test_overlapping_reads_silence_neither_other_threads_nor_what_follows(tmp_path, monkeypatch):
    make_raw().save(path := tmp_path / "a_raw.fif", verbose="error")
    gates = {name: (threading.Event(), threading.Event()) for name in ("first", "second")}
    read_raw_fif = mne.io.read_raw_fif

    def held(*args, **kwargs):
        arrived, released = gates[threading.current_thread().name]
        arrived.set()
        released.wait(60)
        warnings.warn("chatter", stacklevel=1)
        return read_raw_fif(*args, **kwargs)

    monkeypatch.setattr(mne.io, "read_raw_fif", held)
    threads = [threading.Thread(target=read, args=(path,), name=name) for name in gates]
    with warnings.catch_warnings(record=True) as seen, mne.use_log_level("info"):
        warnings.simplefilter("always")
        before = (list(warnings.filters), mne.utils.logger.level)
        for thread in threads:
            thread.start()
            gates[thread.name][0].wait(60)
        warnings.warn("meanwhile", stacklevel=1)
        for thread in threads:
            gates[thread.name][1].set()
            thread.join()
        assert (list(warnings.filters), mne.utils.logger.level) == before
    assert [str(each.message) for each in seen] == ["meanwhile"]


def test_no_private_name_of_mne_or_scikit_learn_is_used():
    private = re.compile(r"\b(mne|raw|ica|info|epochs|sklearn(\.\w+)*)\._[a-z]\w*")
    assert [
        found[0]
        for file in PACKAGE.rglob("*.py")
        for found in private.finditer(file.read_text("utf-8"))
    ] == []


def test_pyriemann_is_new_enough_to_work():
    assert "pyriemann>=0.11" in (PACKAGE.parent / "requirements.txt").read_text()


def test_pyxdf_is_new_enough_to_follow_a_clock_reset():
    assert "pyxdf>=1.17.5" in (PACKAGE.parent / "requirements.txt").read_text()
