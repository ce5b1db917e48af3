"""A seeded slice of the whole calibration, which is run by benchmarks.calibration and benchmarks.hard_cases."""

from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import binom

from benchmarks import calibration, hard_cases
from benchmarks.uniformity import uniformity
from bivcore.checks.verdict import computation_failed

SLICE = (
    *("no ties, Marshall–Olkin", "gamma(0.001, 0.001), no ties", "gamma(0.001, 0.001), Block–Basu", "n = 3"),
    *("x always first, Freund", "shape 30", "shape 30 near 1e12", "parallel, two modes", "a frailty near zero"),
    *("Clayton, tau 0.95", "a category with about one failure", "modes with shapes of 0.5 and 8", "very late entry"),
    *("a mixture, on 15 units", "99.3% cured", "a threshold, with a shape of 0.7"),
)


def test_the_p_value_is_that_of_counting_every_case():
    """Four ranks among five values."""
    cases, shares = np.array(list(product(range(5), repeat=4))), np.arange(1, 5) / 5
    below = (cases[:, :, None] < np.arange(1, 5)).sum(axis=1)
    gammas = np.minimum(binom.cdf(below, 4, shares), binom.sf(below - 1, 4, shares)).min(axis=1).round(12)
    for case, gamma in zip(cases[::7], gammas[::7], strict=True):
        assert uniformity(case, 5) == pytest.approx(np.mean(gammas <= gamma))


def test_posteriors_that_are_too_narrow_or_too_wide_are_noticed():
    scores = ndtri((np.arange(1000) + 0.5) / 1000)
    narrow, right, wide = (uniformity((100 * ndtr(scores * k)).astype(int), 100) for k in (1.2, 1, 1 / 1.2))
    assert max(narrow, wide) < 0.001 and right > 0.5


def test_one_replicate_is_reported(monkeypatch, capsys):
    monkeypatch.setitem(calibration.GROUPS, "papers", calibration.SETTINGS[:2])
    calibration.main(["--only", "papers", "--replicates", "1", "--jobs", "1"])
    assert capsys.readouterr().out.count("2 fits") == 3


@pytest.mark.parametrize(
    "settings",
    [
        calibration.SETTINGS[::5],
        calibration.WIDER[::2],
        calibration.GROUPS["curves"],
        calibration.GROUPS["histories"][::2] * 2,
    ],
    ids=["papers", "wider", "curves", "histories"],
)
def test_ranks_are_uniform_and_sampling_is_seldom_poor(settings):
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
