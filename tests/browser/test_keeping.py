"""Work outlives a reload and a lost connection, in its own browser alone."""

import pytest
from playwright.sync_api import expect

from benchmarks.driver import enter, go, plotted, press, rerun, sees, settle, upload
from bivcore.files import SAMPLE_FOLDER

pytestmark = pytest.mark.xdist_group("browser")
EMPTY = "This page needs data first"


def working(page):
    press(page, "Run an example")
    enter(page, "Mission times", "17.5")
    return page


def has_the_work(page):
    sees(page, "uefa.csv: 37 pairs")
    expect(page.get_by_role("cell", name="17.5", exact=True).first).to_be_visible()


def another_tab(page):
    tab = page.context.new_page()
    tab.goto(page.url)
    return tab


def test_a_reload_keeps_the_work_and_no_other_browser_gets_it(new_page, url):
    page = working(new_page(f"{url}/Reliability"))
    page.reload()
    has_the_work(page)
    plotted(page, "Parallel system")
    assert page.url == f"{url}/Reliability"

    other = new_page(page.url)
    sees(other, EMPTY)
    # Every other port of this host is sent the cookie, so it must not be enough.
    other.context.add_cookies(page.context.cookies())
    other.reload()
    sees(other, EMPTY)


def test_each_tab_keeps_its_own_work_until_one_clears_it_all(new_page, url):
    first = working(new_page(f"{url}/Reliability"))
    second = another_tab(first)
    has_the_work(second)
    go(second, "Data")
    upload(second, "motors.csv", (SAMPLE_FOLDER / "motors.csv").read_bytes())
    first.reload()
    has_the_work(first)
    expect(first.get_by_text("out of date")).to_have_count(0)
    second.reload()
    sees(second, "motors.csv: 10 pairs")

    settle(second)
    second.get_by_role("button", name="Clear my work").click()
    press(second, "Clear everything")
    sees(second, "Your work was cleared.")
    go(first, "Checks")
    sees(first, "Your work was cleared, from another tab")
    second.goto(f"{url}/Reliability")
    sees(second, EMPTY)


def test_waking_from_sleep_keeps_the_work(new_page, url):
    """After a long sleep the server has forgotten the connection, so the page comes back as a stranger."""
    page = new_page(f"{url}/_stcore/health").context.new_page()  # its own tab, since the script cannot be taken out
    page.add_init_script("""window.WebSocket = class extends WebSocket {
        constructor(address, protocols) {
            super(address, protocols.slice(0, 2));  // the third would name the old connection
            window.socket = this;
        }
    }""")
    page.goto(f"{url}/Reliability")
    working(page)
    with rerun(page):
        page.evaluate("socket.close()")
    has_the_work(page)
    enter(page, "Mission times", "18.5")  # the first thing done after waking is not lost
    expect(page.get_by_role("cell", name="18.5", exact=True).first).to_be_visible()


def test_tabs_opened_together_both_keep_their_work_and_are_cleared_together(new_page, url):
    first = working(new_page(f"{url}/Reliability"))
    first.context.clear_cookies()  # as if the second had connected before the first was given its cookie
    second = working(another_tab(first))
    enter(first, "Mission times", "18.5")
    enter(first, "Mission times", "17.5")
    for tab in (first, second):
        tab.reload()
        has_the_work(tab)
    settle(second)
    second.get_by_role("button", name="Clear my work").click()
    press(second, "Clear everything")
    go(first, "Checks")
    sees(first, "Your work was cleared, from another tab")
