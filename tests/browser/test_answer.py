"""From an upload to the Answer page."""

import pytest
from playwright.sync_api import expect

import bivcore
from benchmarks.driver import go, plotted, press, rerun, sees, settle, upload
from bivcore.files import SAMPLE_FOLDER

pytestmark = pytest.mark.xdist_group("browser")


def answered(page, content, *answers):
    upload(page, "data.csv", content)
    for answer in answers:
        press(page, answer)
    press(page, "Get the answer")
    plotted(page, "Reliability")
    expect(page.get_by_role("link", name="Get the report")).to_be_in_viewport()
    return page


def test_pairs_in_clinical_words_across_a_reload_and_a_save(new_page, url, tmp_path):
    page = answered(new_page(url), (SAMPLE_FOLDER / "block_basu_30.csv").read_bytes())
    sees(page, "Are the components dependent?")
    with rerun(page):
        page.locator("[data-testid=stSidebar]").get_by_text("Clinical").click()
    page.reload()
    sees(page, "Are the two event times dependent?")
    plotted(page, "Survival")
    go(page, "Report and save")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the analysis").click()
    download.value.save_as(tmp_path / "a.bivcore")
    assert bivcore.load(tmp_path / "a.bivcore").to_dict()["comparison"]["models"]


def test_failure_modes(new_page, url):
    page = answered(new_page(url), (SAMPLE_FOLDER / "simulated_pumps.csv").read_bytes())
    sees(page, "Bearing wears out")
    page.get_by_text("Is there wear-out?").click()
    sees(page, "Seal wears out")


def test_one_lifetime_and_then_its_covariate(new_page, url):
    page = answered(new_page(url), (SAMPLE_FOLDER / "simulated_capacitors.csv").read_bytes())
    sees(page, "volts varies and looks like a stress")
    press(page, "Add volts")
    page.get_by_text("What goes with a longer or shorter life?").click()
    sees(page, "With volts = 65 rather than 35")
    settle(page)
    go(page, "Effects")
    plotted(page, "Life ratio")
