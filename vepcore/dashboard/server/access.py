"""Who may come in: everyone, those with the shared password, or those who log in by OIDC."""

import hmac
import os
import threading
import time
from pathlib import Path
from typing import Any

import streamlit as st

__all__ = ["guard"]

# Wrong passwords are answered one at a time and slowly, however many tabs try.
_ATTEMPTS = threading.Lock()
_DELAY_SECONDS = 1.0


def guard() -> None:
    """End the script here unless the visitor is let in."""
    secrets = _secrets()
    if "auth" in secrets:
        _require_login(secrets.get("allowed"))
    password = os.environ.get("VEPCORE_PASSWORD")
    if password and not st.session_state.get("admitted"):
        _require_password(password)


def _secrets() -> Any:
    """A secrets file that exists but is broken raises, and so lets nobody in."""
    exists = any(Path(file).exists() for file in st.get_option("secrets.files"))
    return st.secrets if exists else {}


def _require_password(password: str) -> None:
    with st.container(horizontal_alignment="center"), st.container(width=420):
        st.header("vepcore", anchor=False)
        with st.form("door"):
            typed = st.text_input("The lab's password", type="password")
            submitted = st.form_submit_button("Enter", type="primary")
        if submitted:
            with _ATTEMPTS:
                if hmac.compare_digest(typed.encode(), password.encode()):
                    st.session_state["admitted"] = True
                    st.rerun()
                time.sleep(_DELAY_SECONDS)
            st.error("That is not the password. Ask whoever runs this server.")
    st.stop()


def _require_login(allowed: str | list[str] | None) -> None:
    if st.user.get("is_logged_in") and is_allowed(dict(st.user), allowed):
        return
    st.header("vepcore", anchor=False)
    if st.user.get("is_logged_in"):
        st.error("Your account is not on this server's list. Ask whoever runs it.")
        st.button("Log out", on_click=st.logout)
    else:
        st.button("Log in", type="primary", on_click=st.login)
    st.stop()


def is_allowed(user: dict[str, Any], allowed: str | list[str] | None) -> bool:
    """`allowed` lists addresses and "@domains"; None admits everyone whom the provider knows."""
    if allowed is None:
        return True
    entries = {entry.casefold() for entry in ([allowed] if isinstance(allowed, str) else allowed)}
    email = str(user.get("email") or "").casefold()
    listed = bool(entries & {email, "@" + email.rpartition("@")[2]})
    return listed and "@" in email and user.get("email_verified") is not False
