import re

import pytest
from playwright.sync_api import expect

import bivcore
from benchmarks.dashboard import shown_shape
from benchmarks.driver import choose, enter, forget, go, plotted, press, rerun, sees, settle, show, upload
from bivcore.files import SAMPLE_FOLDER
from tests.support import named_csv, public, sample

pytestmark = pytest.mark.xdist_group("browser")
UEFA = (SAMPLE_FOLDER / "uefa.csv").read_bytes()


def fitted(page, content=UEFA):
    upload(page, "data.csv", content)
    sees(page, "Model: ")
    press(page, re.compile("Fit$"))
    plotted(page, "Weibull shape")
    settle(page)
    return page


def downloaded(page, click, folder):
    with page.expect_download() as download:
        click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_upload_to_plots_and_downloads(new_page, url, tmp_path):
    page = fitted(new_page(url))
    sees(page, "This run can be trusted")
    expect(page.get_by_role("row", name="Weibull shape")).to_contain_text(shown_shape(bivcore.fit(sample("uefa"))))
    go(page, "Reliability")
    plotted(page, "Parallel system")
    enter(page, "Mission times", "17.5")
    expect(page.get_by_role("cell", name="17.5", exact=True)).to_have_count(4)
    assert "17.5,x," in downloaded(page, lambda: press(page, "CSV"), tmp_path).read_text(encoding="utf-8")
    for kind, start in (("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        if kind != "PNG":
            with rerun(page):
                page.locator("[data-testid=stSidebar]").get_by_text(kind).click()
        page.locator(".js-plotly-plot").hover()
        assert downloaded(page, page.locator(".modebar-btn").first.click, tmp_path).read_bytes().startswith(start)


def test_save_start_anew_and_reopen(new_page, url, tmp_path):
    page = fitted(new_page(url))
    go(page, "Reliability")
    enter(page, "Mission times", "17.5")
    table = page.locator("[data-testid=stTable]").inner_text()
    go(page, "Report and save")
    content = downloaded(page, lambda: press(page, "Save the analysis"), tmp_path).read_bytes()

    forget(page, url)
    page.goto(f"{url}/Reliability")
    sees(page, "This page needs data first")
    go(page, "Data")
    upload(page, "analysis.bivcore", content)
    sees(page, "data.csv: 37 pairs")
    upload(page, "broken.bivcore", content[:900])
    sees(page, "This file is damaged")
    go(page, "Reliability")
    expect(page.locator("[data-testid=stTable]")).to_have_text(table, use_inner_text=True)


@pytest.mark.parametrize("names", [("=1+1", "<b>x</b>"), ("a_b $c$ *d*", 'it\'s "x" :red[y] ![z](z)')])
def test_names_stay_text_in_pages_plots_and_the_report(new_page, url, names, tmp_path):
    page = fitted(new_page(url), named_csv(*names).encode())
    for name in names:
        expect(page.get_by_role("cell", name=f"Own failure rate of {name}").first).to_be_visible()
        plotted(page, name.split()[0])
    go(page, "Report and save")
    path = downloaded(page, lambda: press(page, "Download the report"), tmp_path)
    report = page.context.new_page()  # a tab that leaves for a file loses its compiled scripts
    report.goto(path.as_uri())
    expect(report.locator("h1")).to_have_text(f"Lifetimes of {names[0]} and {names[1]}")
    for name in names:
        expect(report.locator(".legendtext").filter(has_text=name).first).to_be_visible()


def test_a_bad_cell_is_mended_in_place(new_page, url):
    page = new_page(url)
    upload(page, "data.csv", b"x,y\n1,2\nabc,3\n4,5\n")
    sees(page, "1 row cannot be read")
    page.locator("[data-testid=stDataFrame] .dvn-scroller").first.dblclick(position={"x": 120, "y": 52})
    page.locator(".gdg-input").fill("7")
    with rerun(page):
        page.keyboard.press("Enter")
    press(page, "Apply the corrections")
    sees(page, "3 pairs")
    sees(page, "Corrected 1 cell")


def test_columns_are_swapped_over_the_first_rows(new_page, url):
    page = new_page(url)
    upload(page, "data.csv", UEFA)
    sees(page, "Model: ")
    choose(page, "Role of y", "Lifetime 1")
    expect(page.get_by_role("row", name="y failed first")).to_contain_text("17")
    settle(page)
    expect(page.get_by_label("Role of x")).to_have_value("Lifetime 2")


def test_a_fit_outlives_a_reload_and_cancelling_it_keeps_the_last(new_page, url):
    page = fitted(new_page(url))
    go(page, "Model and priors")
    page.get_by_text("Method and sampler settings").click()
    page.get_by_text("Draws a chain").hover()  # scrolling to it later would close the list
    choose(page, "Method", "Metropolis")
    enter(page, "Thinning", "100")
    page.get_by_role("button", name=re.compile("Fit$")).last.click()
    sees(page, "Sampling")
    page.reload()
    sees(page, "The fit is still running")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("progressbar")).to_have_count(0)
    go(page, "Posterior")
    sees(page, "This fit is out of date")
    sees(page, "This run can be trusted")


def test_a_lessons_link_reopens_it(new_page, url):
    page = new_page(f"{url}/Lab")
    show(page, "Prior to posterior")
    page.get_by_role("slider").first.press("ArrowRight")
    sees(page, "of 13 units failed")
    sees(new_page(page.url), "of 13 units failed")
    page.reload()
    sees(page, "of 13 units failed")


def test_the_link_follows_a_control_that_two_lessons_share(new_page, url):
    page = new_page(f"{url}/Lab?lesson=Prior+to+posterior&seen=20&guess=nonsense")
    sees(page, "of 20 units failed")
    show(page, "Chains")
    takeaway = page.get_by_role("heading", name="of steps are accepted")
    before = takeaway.inner_text()
    with rerun(page):
        page.get_by_role("slider", name="Another sample").press("ArrowRight")
    expect(page).to_have_url(f"{url}/Lab?lesson=Chains&sample=2")
    expect(takeaway).not_to_have_text(before)
    sees(new_page(page.url), takeaway.inner_text())


def test_parks_table_is_whole_and_labelled(new_page, url):
    """The page uses every core, so this runs in other processes wherever there are two."""
    page = new_page(f"{url}/Simulate")
    show(page, "A study of estimators")
    choose(page, "Study", "Park's Table 1")
    enter(page, "Replicates", "4")
    press(page, "Run ")
    table = page.locator("[data-testid=stTable]").first
    expect(table).to_contain_text("True λ₂′")
    efficiencies = table.locator("tr", has_text="Bayes, exact").locator("td:nth-child(7)").all_inner_texts()
    assert len(efficiencies) == 18 and all(float(each) > 0 for each in efficiencies)


def test_a_useless_test_does_not_stretch_the_plan(new_page, url):
    page = new_page(f"{url}/Simulate")
    show(page, "Plan a test")
    for label, text in (("Numbers of units", "80"), ("Test lengths", "0.03, 2"), ("Replicates", "4")):
        enter(page, label, text)
    press(page, "Run ")
    plotted(page, "Of no use")
    assert page.evaluate("document.querySelector('.js-plotly-plot')._fullLayout.yaxis.range[1]") < 2


def test_the_chains_are_animated_over_the_contours(new_page, url):
    page = new_page(f"{url}/Lab?lesson=Chains")
    plotted(page, "Play")
    settle(page)
    page.locator(".updatemenu-button").click()
    page.wait_for_function("document.querySelector('.js-plotly-plot')._fullData[1].x.length < 100")
    expect(page.locator(".contourlevel").first).to_be_attached()
    expect(page.locator(".scatterlayer .trace")).to_have_count(8)


def test_a_published_example_is_a_lesson_and_opens_at_the_chosen_level(new_page, url):
    page = new_page(f"{url}/Published")
    show(page, "Kundu & Gupta")
    sees(page, "How do we model two times")
    expect(page.locator(".katex-display")).to_be_visible()
    for words in ("total time on test", "Share of the weight", "Weibull shape"):
        plotted(page, words)
    choose(page, "Intervals", "90% one-sided")
    sees(page, "90% bounds: at least")
    press(page, "Open this analysis")
    expect(page.get_by_role("columnheader", name="90% at least").first).to_be_visible()


@pytest.mark.parametrize(("prior", "fails"), [("0.001,0.001,1,1,1", False), ("300,40000,1,1,1", True)])
def test_other_methods_stay_in_view_whether_or_not_importance_fails(new_page, url, tmp_path, prior, fails):
    found = bivcore.fit(sample("uefa"), priors={"rates": f"gamma-dirichlet({prior})"}, draws=500)
    found.save(path := tmp_path / "uefa.bivcore")
    page = new_page(url)
    upload(page, path.name, path.read_bytes())
    go(page, "Posterior")
    show(page, "Other methods")
    press(page, "Run every method")
    plotted(page, "Importance sampling")
    legend = page.locator(".legendtext").all_text_contents()
    assert "Importance sampling" + " (failed)" * fails in legend
    low, high = page.evaluate("document.querySelector('.js-plotly-plot')._fullLayout.xaxis4.range")
    assert 0.5 < low < found.summary().loc["shape", "estimate"] < high < 3
    expect(page.get_by_text("curves are right")).to_have_count(0)


def test_two_users_keep_their_own_data(new_page, url):
    one, other = fitted(new_page(url)), fitted(new_page(url), (SAMPLE_FOLDER / "motors.csv").read_bytes())
    for page, words in ((one, "37 pairs"), (other, "10 pairs")):
        go(page, "Reliability")
        sees(page, words)


@pytest.mark.public
@pytest.mark.parametrize(
    ("name", "answers", "words"),
    [
        ("diabetic.csv", [], "197 pairs; 38 with both failed, 6 of them ties"),
        ("classh.csv", [], "40 units with 120 components"),
        ("classh.txt", [], "40 units with 120 components"),
        ("deviceg.csv", ["The first failure ends"], "Wearout wears out"),
        ("shockabsorber.csv", ["The first failure ends"], "38 series systems"),
        ("applianceb.csv", ["The first failure ends"], "4,758 series systems"),
        ("drs71.csv", ["Both at once", "The first failure ends"], "71 series systems"),
    ],
)
def test_public_data_need_no_editing(request, name, answers, words):
    path = public(name)
    page = request.getfixturevalue("new_page")(request.getfixturevalue("url"))
    upload(page, name, path.read_bytes())
    for answer in answers:
        press(page, answer)
    sees(page, "Model: ")
    press(page, re.compile("Fit$"))
    plotted(page, "Weibull shape")
    sees(page, words)
