import os

import pytest
from playwright.sync_api import sync_playwright

from benchmarks import driver

LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def chromium():
    if driver.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The browser tests need Chromium or Chrome on the PATH.")
    with sync_playwright() as playwright:
        # A user's further tabs then share the scripts that the first one compiled, and none are thrown away.
        yield driver.launch(playwright, "--process-per-site", "--js-flags=--no-flush-bytecode")


@pytest.fixture(scope="session")
def url(chromium):
    with driver.serving() as address:
        yield address


@pytest.fixture(scope="session")
def spare_pages():
    """Tabs are handed from test to test: a new one spends longer compiling the scripts than most tests take."""
    return []


@pytest.fixture
def new_page(chromium, url, spare_pages):
    """Opens a page for a new user; at the end, none may have asked any other host for anything."""
    pages, requests = [], []

    def note(request):
        requests.append(request.url)

    def opened(address):
        page = spare_pages.pop() if spare_pages else chromium.new_context(viewport=LAPTOP).new_page()
        pages.append(page)
        page.context.on("request", note)
        page.context.set_default_timeout(60_000)
        page.goto(address)
        return page

    yield opened
    for page in reversed(pages):
        page.context.remove_listener("request", note)
        driver.forget(page, url)
        spare_pages.append(page)
    assert [each for each in requests if not each.startswith(("http://127.0.0.1", "blob:", "data:", "file:"))] == []
