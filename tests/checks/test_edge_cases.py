"""Data on which a warning, a refusal or an interval is easily wrong. All are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import weibull_min

import bivcore


def codes(fitted):
    return {notice.code for notice in fitted.warnings}


def test_a_life_that_a_flexible_curve_never_reaches_still_has_a_lower_limit():
    """The limit is held against a constrained search of the likelihood, written out from the curve's hazard."""
    time = 100 * np.random.default_rng(3).weibull(1.5, 120)
    time, failed, knots = np.minimum(time, 80), time < 80, np.array([30, 71.5])
    fitted = bivcore.fit(pd.DataFrame({"time": time, "failed": failed}), None, "flexible", method="mle", knots=knots)
    life, grid = fitted.lives([90]).loc[("x", "B90")], np.linspace(np.log(1e-3), np.log(400), 20_000)

    def log_hazard(p, z):
        return p[0] + p[1] * (z - 4) + p[2:] @ np.maximum(z - np.log(knots)[:, None], 0)

    def cumulative(p, z):
        return np.interp(z, grid, np.cumsum(np.exp(log_hazard(p, grid).clip(max=50))) * (grid[1] - grid[0]))

    def loss(p):
        return cumulative(p, np.log(time)).sum() - log_hazard(p, np.log(time[failed])).sum()

    assert life.estimate == np.inf > life.lower
    reaches = {"type": "eq", "fun": lambda p: np.log(cumulative(p, np.log(life.lower)) / np.log(10))}
    start = [-0.5, 1.5, 0, 0]
    assert minimize(loss, start, constraints=reaches).fun - minimize(loss, start).fun == pytest.approx(1.92, abs=0.15)


@pytest.mark.parametrize(("shocked", "code"), [(0, "ties-as-rounding"), (40, "ties-unexplained")])
def test_ties_beside_intervals_are_judged_by_their_rounding(shocked, code):
    lives = 30 * np.random.default_rng(1).weibull(2, (2, 300))
    lives[1, :shocked] = lives[0, :shocked]
    lower, upper = np.ceil(lives), np.ceil(lives)
    lower[:, 200:] = 10 * np.floor(lives[:, 200:] / 10)
    upper[:, 200:] = lower[:, 200:] + 10
    table = pd.DataFrame({"x_lower": lower[0], "x_upper": upper[0], "y_lower": lower[1], "y_upper": upper[1]})
    found = codes(bivcore.fit(table, "independent", draws=300))
    assert {each for each in found if "ties" in each} == {code}


def test_a_threshold_with_a_falling_hazard_is_no_spike_among_intervals():
    lives = 50 + 100 * np.random.default_rng(1).weibull(0.7, 400)
    lower = 15 * np.floor(lives / 15)
    fitted = bivcore.fit(pd.DataFrame({"lower": lower, "upper": lower + 15}), None, "threshold-weibull", method="mle")

    def loss(p):
        return -np.log(weibull_min.sf(lower, *p) - weibull_min.sf(lower + 15, *p)).sum()

    theirs = minimize(loss, [0.7, 50, 100], method="Nelder-Mead")
    assert fitted.log_likelihood == pytest.approx(-theirs.fun, abs=1e-3) and fitted.summary().estimate["shape"] < 1
    with pytest.raises(bivcore.InputError, match="does not exist"):
        bivcore.fit(pd.DataFrame({"time": lives}), None, "threshold-weibull", method="mle")


@pytest.mark.parametrize(("wears_out", "level"), [(True, "caution"), (False, "good")])
def test_a_backtest_that_misses_counts_in_the_verdict(wears_out, level):
    rng = np.random.default_rng(1)
    lives = np.minimum(100 * rng.exponential(size=150), 80 * rng.weibull(12, 150) if wears_out else np.inf)
    found = bivcore.compare(pd.DataFrame({"time": lives}), checks=True, draws=300)
    assert found["verdict"]["parts"][2]["level"] == level
    assert ("backtest-missed" in [notice["code"] for notice in found["warnings"]]) == wears_out


def test_a_misfit_of_rounded_claims_names_the_rounding():
    rng = np.random.default_rng(1)
    limit = rng.integers(2, 20, 300)
    table = pd.DataFrame({"time": np.maximum(np.round((limit + 0.5) * rng.random(300) ** 0.5), 1), "seen_by": limit})

    def misfits(**options):
        data = bivcore.read(table, columns={"time": "time", "seen_by": "seen_by"}, **options)
        return [notice.message for notice in bivcore.fit(data, draws=300).warnings if "misfit" in notice.code]

    assert "--resolution" in misfits()[0] and not misfits(resolution=1)
