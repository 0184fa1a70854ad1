"""A temporary folder beside the files that it is to replace, which never stays behind."""

import os
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from vepcore.report.first_release import is_leftover

__all__ = ["flush", "staging"]

_NAME = re.compile(r"\.vepcore-\w{8}\.partial")
# In seconds: far longer than any writing takes, and than it takes to lock a new folder.
_ABANDONED, _JUST_MADE = 24 * 3600, 10


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty, hidden folder in `folder`. Those of runs that were killed outright are removed."""
    _sweep(folder)
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.enter_context(_unwinding_when_terminated())
        stage = Path(tempfile.mkdtemp(".partial", ".vepcore-", folder))
        stack.callback(shutil.rmtree, stage, ignore_errors=True)
        with suppress(OSError):
            stack.enter_context(_locked(stage))
        yield stage


def flush(file: Path) -> None:
    """Have the content on disk before the name is, so that a power cut leaves no empty file."""
    with file.open("rb+") as content:
        os.fsync(content.fileno())


@contextmanager
def _unwinding_when_terminated() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, at which Python would not clean up."""
    if signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Raises BlockingIOError if a living run holds it, and OSError where there are no locks."""
    if sys.platform == "win32":
        raise OSError("Windows cannot lock a folder.")
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


def _sweep(folder: Path) -> None:
    for path in folder.glob(".*"):
        with suppress(OSError):
            if is_leftover(path) or (_NAME.fullmatch(path.name) and _is_abandoned(path)):
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()


def _is_abandoned(stage: Path) -> bool:
    age = time.time() - stage.stat().st_mtime
    if age < _JUST_MADE and not any(stage.iterdir()):
        return False
    try:
        with _locked(stage):
            return True
    except BlockingIOError:
        return False
    except OSError:
        return age > _ABANDONED
