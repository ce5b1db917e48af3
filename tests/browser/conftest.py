import os

import pytest
from playwright.sync_api import sync_playwright

from benchmarks import driver


@pytest.fixture(scope="session")
def chromium():
    if driver.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The browser tests need Chromium or Chrome on the PATH.")
    with sync_playwright() as playwright:
        yield driver.launch(playwright)


@pytest.fixture(scope="session")
def url(chromium):
    with driver.serving() as address:
        yield address


@pytest.fixture
def new_page(chromium):
    """Opens a page for a new user; at the end, none may have asked any other host for anything."""
    contexts, requests = [], []

    def opened(address):
        contexts.append(chromium.new_context(viewport={"width": 1366, "height": 768}))
        contexts[-1].on("request", lambda request: requests.append(request.url))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.goto(address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert [each for each in requests if not each.startswith(("http://127.0.0.1", "blob:", "data:", "file:"))] == []
