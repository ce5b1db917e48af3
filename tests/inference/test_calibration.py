"""A seeded slice of the whole calibration, which is run by benchmarks.calibration and benchmarks.hard_cases."""

import pytest

from benchmarks import calibration, hard_cases
from bivcore.checks.verdict import computation_failed

SLICE = (
    *("no ties, Marshall–Olkin", "gamma(0.001, 0.001), no ties", "gamma(0.001, 0.001), Block–Basu", "n = 3"),
    *("x always first, Freund", "shape 30", "shape 30 near 1e12", "parallel, two modes", "a frailty near zero"),
    *("Clayton, tau 0.95", "a category with about one failure", "modes with shapes of 0.5 and 8", "very late entry"),
    *("a mixture, on 15 units", "99.3% cured", "a threshold, with a shape of 0.7"),
)


@pytest.mark.parametrize(("group", "step"), [("papers", 5), ("wider", 2), ("curves", 1)])
def test_ranks_are_uniform_and_sampling_is_seldom_poor(group, step):
    settings = calibration.GROUPS[group][::step]
    rows = [calibration.ranks(setting, [7, i]) for i, setting in enumerate(settings)]
    assert calibration.least_p_value(rows) > 0.01
    assert sum(row["poor"] for row in rows) == 0


def test_a_mixture_that_mixes_slowly_is_thinned_until_it_can_be_trusted():
    result = hard_cases.fit_case(hard_cases.CASES["a mixture, on 500 of one population"], seed=3)
    assert result.info["thin"] > 2 and not computation_failed(result)


def test_the_negative_control_fails():
    settings = [each for each in calibration.SETTINGS if each.n == 100 and each.scheme == "paired"]
    assert (
        calibration.least_p_value(
            [calibration.ranks(each, [8, i], distortion=1.15, draws=100) for i, each in enumerate(settings)]
        )
        < 1e-4
    )


@pytest.mark.parametrize("name", SLICE)
def test_a_hard_case_is_right_or_says_that_it_is_not(name):
    hopeless = name in ("gamma(0.001, 0.001), no ties", "gamma(0.001, 0.001), Block–Basu", "shape 30 near 1e12")
    assert hard_cases.judge(name, seed=0, steps=2000)["outcome"] == ("says it is not" if hopeless else "right")
