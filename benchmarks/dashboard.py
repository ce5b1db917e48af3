"""Waiting times in a real browser, and a class of twenty on one server.

python -m benchmarks.dashboard
"""

import io
import re
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page, sync_playwright

import bivcore
from benchmarks.driver import go, launch, plotted, press, rerun, sees, serving, settle, show, upload
from bivcore.answers.bands import Band
from bivcore.lessons import LESSONS
from bivcore.reading.catalogue import EXAMPLES, example_source
from bivcore.reading.reader import SYSTEM_CHOICES
from bivcore.ui.navigation import PAGES

USERS = 20
TRUTHS = {
    "independent": {},
    "marshall-olkin": {"lambda0": 0.5},
    "freund": {"lambda1_after": 3.0, "lambda2_after": 2.0},
    "cumulative-exposure": {"ageing1": 2.0, "ageing2": 2.0},
    "gamma-frailty": {"frailty": 1.0},
}
CURVES = {
    "weibull": {},
    "lognormal": {},
    "cured-weibull": {"cured": 0.4},
    "bathtub": {"shape": 5.0, "early_shape": 0.5, "early_hazard": 0.3},
}
# Timed inside the page, from the user's own input to the frame after the last change that the script causes.
_WATCH = """() => {
    const marks = window.marks = {};
    for (const kind of ["click", "keydown"])
        document.addEventListener(kind, () => marks.begun ??= performance.now(), {capture: true, once: true});
    window.watcher?.disconnect();
    window.watcher = new MutationObserver(() => requestAnimationFrame(() => marks.ended = performance.now()));
    window.watcher.observe(document.querySelector("[data-testid=stApp]"), {childList: true, subtree: true});
}"""


def _waited(page: Page, action: Callable[[], object]) -> float:
    page.evaluate(_WATCH)
    with rerun(page):
        action()
    page.wait_for_timeout(1000)  # Plotly draws after the run has finished
    return float(page.evaluate("marks.ended - marks.begun"))


def _line(what: str, waits: list[float]) -> None:
    print(f"{what}: median {np.median(waits):.0f} ms, longest {max(waits):.0f} ms")


def one_user(page: Page) -> None:
    press(page, "Run an example")
    plotted(page, "Weibull shape")
    fits = []
    for name, example in EXAMPLES.items():
        if example.options.columns:  # the papers' samples alone, which are read with nothing more said
            continue
        go(page, "Data")
        upload(page, name, example_source(name).content)
        if example.options.scheme:
            press(page, SYSTEM_CHOICES[example.options.scheme])
        sees(page, f"{name}: ")
        settle(page)
        fits.append(_waited(page, page.get_by_role("button", name=re.compile("Fit$")).click))
    _line("From pressing Fit to plots", fits)
    go(page, "Home")
    press(page, "Run an example")
    for visit in ("first visit after a fit", "later visits"):
        links = {name: page.locator("[data-testid=stSidebar] a").filter(has_text=name) for name in PAGES}
        waits = {name: _waited(page, link.click) for name, link in links.items()}
        _line(f"A page switch, {visit} (slowest: {max(waits, key=waits.__getitem__)})", list(waits.values()))
    go(page, "Teaching lab")
    for lesson in LESSONS:
        show(page, lesson)
        slider = page.get_by_role("slider").first
        _line(f"A slider in {lesson}", [_waited(page, lambda s=slider: s.press("ArrowRight")) for _ in range(5)])  # type: ignore[misc]


def shown_shape(fit: bivcore.Fit) -> str:
    """As the table of estimates rounds it."""
    return Band(*fit.summary().loc["shape", list(Band._fields)]).figures()[0]


def _answer_wait(browser: Browser, url: str, table: pd.DataFrame) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    upload(page, "simulated.csv", table.to_csv(index=False).encode())
    sees(page, "simulated.csv: ")
    settle(page)
    waited = _waited(page, page.get_by_role("button", name="Get the answer").click)
    plotted(page, "Reliability")
    page.close()
    return waited


def answers(browser: Browser, url: str) -> None:
    """Under several truths, since the best model decides how long the sampling takes."""
    one, two = {"lambda1": 1.0, "shape": 1.6}, {"lambda1": 1.0, "lambda2": 0.7, "shape": 1.6}
    tables = {
        "300 single lifetimes": {
            curve: bivcore.simulate(one | own, 300, scheme="single", distribution=curve, censor_at=2.0)
            for curve, own in CURVES.items()
        },
        "200 pairs": {model: bivcore.simulate(two | own, 200, model=model) for model, own in TRUTHS.items()},
    }
    for kind, each in tables.items():
        waits = {name: _answer_wait(browser, url, table) for name, table in each.items()}
        slowest = max(waits, key=waits.__getitem__)
        _line(f"From pressing Get the answer to its plot, for {kind} (slowest: {slowest})", list(waits.values()))


def whole_class(browser: Browser, url: str) -> None:
    """Each step is started in every window before any is waited for."""
    truth = {"lambda1": 1.0, "lambda2": 1.0, "lambda0": 1.0}
    frames = [bivcore.simulate(truth | {"shape": 1 + i / 5}, 40 + i, seed=i) for i in range(USERS)]
    files = [frame.to_csv(index=False).encode() for frame in frames]
    shapes = [shown_shape(bivcore.fit(io.BytesIO(file))) for file in files]
    pages = [browser.new_context().new_page() for _ in files]
    for page, file in zip(pages, files, strict=True):
        page.goto(url)
        upload(page, "mine.csv", file)
    for page in pages:
        sees(page, "Model: ")
    begun = time.perf_counter()
    for page in pages:
        page.get_by_role("button", name=re.compile("Fit$")).dispatch_event("click")
    for i, page in enumerate(pages):
        plotted(page, "Weibull shape")
        sees(page, f"mine.csv: {40 + i} pairs")
        sees(page, shapes[i])
    print(f"{USERS} users pressed Fit together: all had their own right result in {time.perf_counter() - begun:.1f} s")


def main() -> None:
    with serving() as url, sync_playwright() as playwright:
        browser = launch(playwright)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(url)
        one_user(page)
        page.close()
        answers(browser, url)
        whole_class(browser, url)


if __name__ == "__main__":
    main()
