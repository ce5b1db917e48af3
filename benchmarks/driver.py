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

from playwright.sync_api import Browser, Page, Playwright, expect

expect.set_options(timeout=60_000)
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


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
        for _ in range(300):
            try:
                _DIRECT.open(f"{url}/_stcore/health", timeout=5).close()
                break
            except OSError:
                time.sleep(0.2)
        yield url
    finally:
        server.kill()
        server.wait()


def launch(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


def settle(page: Page) -> None:
    """Waits until the page's script has finished and stayed finished."""
    for _ in range(2):
        page.wait_for_timeout(200)
        page.wait_for_selector("[data-testid=stApp][data-test-script-state=notRunning]", timeout=120_000)


def go(page: Page, name: str) -> None:
    page.locator("[data-testid=stSidebar] a").filter(has_text=name).click()
    settle(page)


def press(page: Page, name: str | re.Pattern[str]) -> None:
    page.get_by_role("button", name=name).first.click()
    settle(page)


def show(page: Page, view: str) -> None:
    page.locator("[data-testid=stMain] [data-testid=stButtonGroup] button").filter(has_text=view).first.click()
    settle(page)


def enter(page: Page, label: str, text: str) -> None:
    box = page.get_by_label(label).first
    box.fill(text)
    box.press("Enter")
    settle(page)


def upload(page: Page, name: str, content: bytes) -> None:
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "application/octet-stream", "buffer": content})


def sees(page: Page, words: str) -> None:
    expect(page.get_by_text(words).first).to_be_visible()


def plotted(page: Page, words: str) -> None:
    """Waits for a drawn figure with these words in it."""
    expect(page.locator(".js-plotly-plot").filter(has_text=words).first).to_be_visible()
