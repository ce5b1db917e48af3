"""Ties a browser tab to its work in the store, across reloads and lost connections.

It takes two secrets to get work back, and neither is ever in an address. A cookie names the browser. But browsers
send a host's cookies to all of its ports, and to all tabs alike, so each tab also has a key in the browser's
storage, which only pages from this very port can read.
"""

import re
import threading
import time
from functools import cache, partial
from typing import Any

import streamlit as st

from bivcore.errors import plural
from bivcore.ui import typed_first
from bivcore.ui.internals import forget_uploads, is_connected, session_id, tried
from bivcore.ui.store import STORE, Tab, new_secret
from bivcore.ui.workspace import Workspace, workspace

_SECRET = "[0-9a-f]{64}"
# A new tab has nothing in sessionStorage, and so starts from the tab that was used last.
_ASK = """export default ({data, setStateValue}) => {
    if (window.bivcoreAnswered === data.session) return;  // a second answer would interrupt whatever is running
    window.bivcoreAnswered = data.session;
    let key = "";
    try { key = sessionStorage.bivcore ?? localStorage.bivcore ?? ""; } catch {}
    setStateValue("claim", key);
}"""
# Streamlit reconnects without running the page, and the user's first click would then be spent on finding the work.
_TELL = """export default ({data, setTriggerValue}) => {
    const app = document.querySelector("[data-testid=stApp]"), state = "data-test-connection-state";
    window.bivcoreWatch?.disconnect();
    window.bivcoreWatch = new MutationObserver(() => {
        if (app.getAttribute(state) === "CONNECTED") setTriggerValue("woke", true);
    });
    if (app) window.bivcoreWatch.observe(app, {attributeFilter: [state]});
    document.documentElement.dataset.run = data.run;  // the browser tests wait on this
    try {
        sessionStorage.bivcore = localStorage.bivcore = data.key;
        // Tabs that were opened together, before any cookie, each got a secret. All take the one that is there.
        const found = document.cookie.match(`(?:^|; )${data.name}=(${data.pattern})(?:;|$)`)?.[1];
        const secure = location.protocol === "https:" ? "; Secure" : "";
        const rules = `Path=/; Max-Age=${data.seconds}; SameSite=Strict${secure}`;
        document.cookie = `${data.name}=${found ?? data.secret}; ${rules}`;
        if (found && found !== data.secret) setTriggerValue("found", found);
    } catch {}  // with storage forbidden, a reload starts anew
}"""


def _in_browser(name: str, script: str, **arguments: Any) -> Any:
    """What the script has answered so far, or None if it cannot be run."""
    with st.container(key=f"unseen-{name}"):
        return tried(
            "keep work across a reload",
            lambda: st.components.v2.component(f"bivcore_{name}", js=script)(key=name, **arguments),
            None,
        )


def _is_secret(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch(_SECRET, value) is not None


def _cookie_name() -> str:
    """Two servers on one machine must not overwrite each other's."""
    return f"bivcore-{st.get_option('server.port')}"


@cache
def _start_expiring() -> None:
    """Work must expire even if nobody comes."""

    def watch() -> None:
        while True:
            time.sleep(60)
            STORE.expire()

    threading.Thread(target=watch, daemon=True).start()


def _arrive(session: str) -> Tab:
    cookie = st.context.cookies.get(_cookie_name())
    browser = str(cookie) if _is_secret(cookie) else new_secret()
    ask = partial(_in_browser, "ask", _ASK, data={"session": session}, on_claim_change=lambda: None)
    if STORE.tabs(browser) and (answer := ask()) is not None:
        if (claim := answer.claim) is None:
            st.stop()  # the browser's answer runs the page again
        tab = STORE.resume(str(claim), browser, session, is_connected)
        st.session_state["tab"] = tab or STORE.add(Workspace(), browser, session)
        st.rerun()  # without the answer, which the browser would otherwise go on sending
    return STORE.add(workspace(), browser, session)


def _start_anew(tab: Tab, why: str) -> None:
    st.session_state.clear()
    st.session_state["tab"] = STORE.add(Workspace(), tab.browser, session_id())
    st.session_state["farewell"] = why
    forget_uploads()
    st.switch_page("app.py")  # or the browser would send this page's inputs again


def begin(page: str) -> Tab:
    """Puts this tab's work where `workspace` finds it. Every page starts with this."""
    _start_expiring()
    STORE.expire()
    state, session = st.session_state, session_id()
    tab = state.get("tab") or _arrive(session)
    if not STORE.holds(tab):
        _start_anew(tab, f"Your work was cleared, from another tab or after {_lifetime()} without use.")
    if tab.session != session:  # another tab took it over while this one was cut off
        tab = STORE.branch(tab, session)
    state["tab"], state["workspace"] = tab, tab.work
    tab.touch()
    if state.get("page", page) != page:
        forget_uploads()
    state["page"] = page
    cookie = {"name": _cookie_name(), "secret": tab.browser, "pattern": _SECRET, "seconds": round(STORE.hours * 3600)}
    told = cookie | {"key": tab.key, "run": str(time.time_ns())}
    answer = _in_browser("tell", _TELL, data=told, on_woke_change=lambda: None, on_found_change=lambda: None)
    if answer is not None and _is_secret(answer.found):
        STORE.rename(tab.browser, answer.found)
    _in_browser("typed_first", typed_first.SCRIPT, data=typed_first.PATIENCE)
    if why := state.pop("farewell", None):
        st.toast(why, icon=":material/delete:", duration="long")
    return tab


def _lifetime() -> str:
    return plural(STORE.hours, "hour") if STORE.hours % 1 == 0 else f"{STORE.hours:g} hours"


def clear_button(tab: Tab) -> None:
    with st.popover("Clear my work", icon=":material/delete:", type="tertiary", key=f"clear:{tab.key[:8]}"):
        st.markdown(
            f"Your data, settings and results are kept for this browser alone, until {_lifetime()} after you last "
            "use them. Clearing removes them now, from every tab, and cannot be undone."
        )
        if st.button("Clear everything", type="primary"):
            STORE.drop(STORE.tabs(tab.browser))
            _start_anew(tab, "Your work was cleared.")
