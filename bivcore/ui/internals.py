"""All that the dashboard takes from Streamlit's internals. If they move, each has a way to do without."""

import logging
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

import streamlit as st

from bivcore.ui.store import new_secret

T = TypeVar("T")
_LOGGED: set[str] = set()


def tried(what: str, action: Callable[[], T], otherwise: T) -> T:
    try:
        return action()
    except Exception:  # whatever a later Streamlit raises, the page must run
        if what not in _LOGGED:
            _LOGGED.add(what)
            logging.getLogger(__name__).warning("Under Streamlit %s, bivcore cannot %s.", st.__version__, what)
        return otherwise


def _context() -> Any:
    return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()


def session_id() -> str:
    found = tried("name a connection", lambda: _context().session_id, None)
    return found or st.session_state.setdefault("session", new_secret())


def is_connected(session: str) -> bool:
    """In doubt it is, and a reload then gets a copy of the work, which upsets no other tab."""
    return tried(
        "tell which tabs are open",
        lambda: import_module("streamlit.runtime").get_instance().is_active_session(session),
        True,
    )


def forget_uploads() -> None:
    """Streamlit would keep every upload for as long as the tab is open."""
    tried("free uploads early", lambda: _context().uploaded_file_mgr.remove_session_files(session_id()), None)
