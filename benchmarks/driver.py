"""Starting a real server, and driving it in Chromium. The browser tests use this too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from playwright.sync_api import Browser, Page, Playwright, WebSocket, expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

expect.set_options(timeout=60_000)
_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "chrome"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)
_DRAWN = """run => document.documentElement.dataset.run === run
    && !!document.querySelector("[data-testid=stApp][data-test-script-state=notRunning]")
    && !document.querySelector("[data-stale=true], [data-testid=stSkeleton]")"""
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def _answers(url: str) -> bool:
    try:
        _DIRECT.open(f"{url}/_stcore/health", timeout=5).close()
    except OSError:
        return False
    return True


@contextmanager
def serving(
    command: Sequence[object] = (sys.executable, "-m", "bivcore", "app"),
    port_flag: str = "--port",
    cwd: Path | None = None,
) -> Iterator[str]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen(
        [*map(str, command), f"{port_flag}={port}"],
        stdout=subprocess.DEVNULL,
        cwd=cwd,
        env=os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"},
    )
    url = f"http://127.0.0.1:{port}"
    try:
        deadline = time.monotonic() + 120
        while not _answers(url):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The server did not start.")
            time.sleep(0.1)
        yield url
    finally:
        if sys.platform == "win32":  # there the server is a child of the command
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(server.pid)], capture_output=True)
        server.kill()
        server.wait()


class _Runs:
    """Follows a page's traffic. The page alone will not do: it looks idle between a run and the rerun it asks for."""

    def __init__(self, connection: WebSocket) -> None:
        self.mark, self.finished = "", 0  # each run leaves its own mark on the page; see bivcore/ui/visit.py
        self.busy = True
        connection.on("framesent", self._sent)
        connection.on("framereceived", self._received)

    def _sent(self, frame: Any) -> None:
        self.busy |= BackMsg.FromString(frame).HasField("rerun_script")

    def _received(self, frame: Any) -> None:
        message = ForwardMsg.FromString(frame)
        if mark := re.search(rb'"run": ?"(\d+)"', frame):
            self.mark = mark[1].decode()
        elif message.HasField("new_session"):
            self.busy = True
        elif message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            self.busy, self.finished = False, time.monotonic_ns()


_RUNS: WeakKeyDictionary[Page, _Runs] = WeakKeyDictionary()


def launch(playwright: Playwright, *flags: str) -> Browser:
    def follow(page: Page) -> None:
        page.on("websocket", lambda connection: _RUNS.update({page: _Runs(connection)}))

    browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking", *flags])
    browser.on("context", lambda context: context.on("page", follow))
    return browser


def settle(page: Page, since: int = 0) -> None:
    """Waits until the script is idle and its last run, finished after `since`, is drawn."""
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        runs = _RUNS.get(page)
        if runs and runs.finished > since and page.evaluate(_DRAWN, runs.mark) and not runs.busy:
            return
        page.wait_for_timeout(25)  # only the pace of looking
    raise TimeoutError("No run of the page finished.")


@contextmanager
def rerun(page: Page) -> Iterator[None]:
    """For an action that runs the script: waits before it, and afterwards for the run that it causes."""
    settle(page)
    before = _RUNS[page].finished
    yield
    settle(page, before)


def forget(page: Page, url: str) -> None:
    """Leaves the tab alone in its browser, with nothing by which the server could know it."""
    for other in page.context.pages:
        if other != page:
            other.close()
    page.goto(f"{url}/_stcore/health")  # the same origin, but with no script to write the keys again
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    page.context.clear_cookies()


def go(page: Page, name: str) -> None:
    with rerun(page):
        page.locator("[data-testid=stSidebar] a").filter(has_text=name).click()


def press(page: Page, name: str | re.Pattern[str]) -> None:
    button = page.get_by_role("button", name=name).first
    if button.evaluate("button => !!button.closest('[data-testid=stDownloadButton]')"):  # a download runs nothing
        button.click()
        return
    with rerun(page):
        button.click()


def show(page: Page, view: str) -> None:
    settle(page)
    button = page.locator("[data-testid=stMain] [data-testid=stButtonGroup] button").filter(has_text=view).first
    if button.get_attribute("aria-checked") != "true":
        with rerun(page):
            button.click()


def choose(page: Page, label: str, option: str) -> None:
    """Picks another option of a select box."""
    with rerun(page):
        page.get_by_label(label, exact=True).click()
        page.get_by_role("option", name=option).click()


def enter(page: Page, label: str, text: str) -> None:
    """Types a new value."""
    with rerun(page):
        box = page.get_by_label(label).first
        box.fill(text)
        box.press("Enter")


def upload(page: Page, name: str, content: bytes) -> None:
    with rerun(page):
        page.set_input_files(
            "input[type=file]", {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        )


def sees(page: Page, words: str) -> None:
    expect(page.get_by_text(words).first).to_be_visible()


def plotted(page: Page, words: str) -> None:
    """Waits for a drawn figure with these words in it."""
    expect(page.locator(".js-plotly-plot").filter(has_text=words).first).to_be_visible()
