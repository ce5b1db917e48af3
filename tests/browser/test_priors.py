import re

import pytest
from playwright.sync_api import expect

from benchmarks.driver import choose, enter, go, press, rerun, sees, settle, upload
from bivcore.files import SAMPLE_FOLDER

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def page(new_page, url):
    """With the form open for the life of the first motor."""
    page = new_page(url)
    upload(page, "motors.csv", (SAMPLE_FOLDER / "motors.csv").read_bytes())
    go(page, "Model and priors")
    with rerun(page):
        page.locator(".st-key-prior-row-1").get_by_role("button", name="Change").click()
    choose(page, re.compile("Own failure rate"), "90% sure of its characteristic")
    return page


def test_a_number_typed_without_enter_survives_a_quick_click(page):
    for high, elsewhere in ((310, "Data"), (320, "Posterior"), (330, "Data")):
        link = page.locator("[data-testid=stSidebar] a").filter(has_text=elsewhere)
        page.get_by_label("High").fill(str(high))
        link.click()
        page.wait_for_url(f"**/{elsewhere}")
        go(page, "Model and priors")
        expect(page.get_by_label("High")).to_have_value(str(high))
    page.get_by_label("High").fill("340")
    page.get_by_role("button", name="Nothing shared").click()  # a card ends the run before the form is reached
    expect(page.get_by_text("Shared failure rate")).to_have_count(0)
    settle(page)
    expect(page.get_by_label("High")).to_have_value("340")


def test_a_bad_priors_message_is_in_sight_of_its_box(page):
    enter(page, "Low", "9000")
    message = page.locator(".st-key-prior-row-1").get_by_text("Low must be below high.")
    expect(message).to_be_visible()
    assert 0 < message.bounding_box()["y"] - page.get_by_label("Low").first.bounding_box()["y"] < 100


def test_a_life_outlasts_dividing_the_times_a_comparison_and_use(page):
    enter(page, "Low", "300")
    enter(page, "High", "310")
    go(page, "Data")
    with rerun(page):
        page.get_by_text("How the file is read").click()
    page.get_by_role("spinbutton", name="Divide times by").fill("100")
    page.locator("[data-testid=stSidebar] a").filter(has_text="Compare models").click()
    page.wait_for_url("**/Compare")
    press(page, "Compare all models")
    press(page, "Use")
    page.wait_for_url("**/Posterior")
    sees(page, re.compile("Your priors are used: .* 300 to 310"))
    go(page, "Report and save")
    sees(page, "Rates refer to times divided by 100")
    sees(page, "life(3,3.1)")
