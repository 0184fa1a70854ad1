"""A visitor's private folder, and its end: when they have gone, so do their uploads and results.

Streamlit forgets a session only when it next happens to look, so a thread keeps watch.
"""

import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

__all__ = ["at_end_of_session", "private_folder"]

_CLEANUPS: dict[str, list[Callable[[], None]]] = {}


def private_folder() -> Path:
    """Readable by the server's user alone."""
    if "private folder" not in st.session_state:
        folder = tempfile.TemporaryDirectory(prefix="vepcore-", ignore_cleanup_errors=True)
        st.session_state["private folder"] = folder
        context = get_script_run_ctx()
        if context is not None and runtime.exists():
            _CLEANUPS[context.session_id] = [partial(shutil.rmtree, folder.name, True)]
            arguments = (runtime.get_instance(), context.session_id)
            threading.Thread(target=_watch, args=arguments, daemon=True).start()
    return Path(st.session_state["private folder"].name)


def at_end_of_session(cleanup: Callable[[], None]) -> None:
    """Call this when the present visitor has gone, if they have a private folder."""
    context = get_script_run_ctx(suppress_warning=True)
    if context is not None:
        _CLEANUPS.get(context.session_id, []).append(cleanup)


def _watch(server: runtime.Runtime, session_id: str) -> None:
    patience = st.get_option("server.disconnectedSessionTTL")
    last_seen = time.monotonic()
    pause = min(max(patience / 4, 0.2), 30.0)
    # One pause longer than Streamlit waits, so that nobody comes back to a folder that is gone.
    while time.monotonic() - last_seen <= patience + pause:
        time.sleep(pause)
        if server.is_active_session(session_id):
            last_seen = time.monotonic()
    server.uploaded_file_mgr.remove_session_files(session_id)
    server.media_file_mgr.clear_session_refs(session_id)
    server.media_file_mgr.remove_orphaned_files()
    for cleanup in _CLEANUPS.pop(session_id):
        cleanup()
