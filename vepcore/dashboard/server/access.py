"""Who may come in: everyone, those with the shared password, or those who log in by OIDC."""

import hmac
import os
import threading
import time
from pathlib import Path
from typing import Any

import streamlit as st

from vepcore.errors import InputError
from vepcore.login import allowed_accounts, is_allowed, is_verified

__all__ = ["guard"]

# Wrong passwords are answered one at a time and slowly, however many tabs try.
_ATTEMPTS = threading.Lock()
_DELAY_SECONDS = 1.0


def guard() -> None:
    """End the script here unless the visitor is let in."""
    secrets = _secrets()
    try:
        allowed = allowed_accounts(secrets)
    except InputError as error:
        st.header("vepcore", anchor=False)
        st.error("This server's login is set up wrongly. Tell whoever runs it:")
        st.text(str(error))
        st.stop()
    if "auth" in secrets:
        _require_login(allowed)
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


def _require_login(allowed: list[str] | None) -> None:
    if st.user.get("is_logged_in") and is_allowed(dict(st.user), allowed):
        return
    st.header("vepcore", anchor=False)
    if st.user.get("is_logged_in"):
        if is_verified(dict(st.user)):
            st.error("Your account is not on this server's list. Ask whoever runs it.")
        else:
            st.error("Your provider has not verified your address. Ask whoever runs this server.")
        st.button("Log out", on_click=st.logout)
    else:
        st.button("Log in", type="primary", on_click=st.login)
    st.stop()
