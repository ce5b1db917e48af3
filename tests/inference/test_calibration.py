"""A seeded slice of the whole calibration, which is run by benchmarks.calibration and benchmarks.hard_cases."""

import pytest

from benchmarks import calibration, hard_cases


def test_ranks_are_uniform_and_sampling_is_seldom_poor():
    rows = [calibration.ranks(setting, [7, i]) for i, setting in enumerate(calibration.SETTINGS)]
    assert calibration.least_p_value(rows) > 0.01
    assert sum(row["poor"] for row in rows) < 0.01 * len(rows)


def test_the_negative_control_fails():
    settings = [each for each in calibration.SETTINGS if each.n == 100 and each.scheme == "paired"]
    assert (
        calibration.least_p_value([calibration.ranks(each, [8, i], distortion=1.15) for i, each in enumerate(settings)])
        < 1e-4
    )


@pytest.mark.parametrize("name", [name for name in hard_cases.CASES if "two modes, Weibull" not in name])
def test_a_hard_case_is_right_or_says_that_it_is_not(name):
    hopeless = name in ("gamma(0.001, 0.001), no ties", "gamma(0.001, 0.001), Block–Basu", "shape 30 near 1e12")
    assert hard_cases.judge(name, seed=0, steps=2000)["outcome"] == ("says it is not" if hopeless else "right")
