"""Simulated relatives, who share only a frailty and are mostly censored, each at an age of their own."""

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.comparison import search
from bivcore.comparison.candidates import prior_weight, problem_for
from bivcore.comparison.evidence import odds_of
from bivcore.inference.screening import laplace_fit
from bivcore.inference.spec import Spec


def relatives(n, seed):
    """The hazard climbs steeply in the forties and slowly after, as no named curve does."""
    rng, ages = np.random.default_rng(seed), np.linspace(0, 200, 4001)
    hazard = 0.003 / (1 + np.exp((42 - ages) / 4)) * (1 + ages / 150)
    frailty = rng.lognormal(-0.5, 1, n)
    onset = np.interp(rng.exponential(size=(2, n)) / frailty, 0.05 * np.cumsum(hazard), ages)
    ends = rng.uniform(25, 90, (2, n))
    (x, y), (x_failed, y_failed) = np.minimum(onset, ends), onset < ends
    return bivcore.read(pd.DataFrame({"x": x, "x_failed": x_failed, "y": y, "y_failed": y_failed}))


def screened(data, *key, near=None):
    return laplace_fit(problem_for(key, data, Spec()), near, tolerance=search.ROUGH_PEAK)


def test_nodes_that_cross_a_knot_give_load_sharing_no_evidence():
    """Laplace's evidence is held against the same from a finer quadrature, which is split at every knot."""
    data = relatives(1500, 2)
    frail = screened(data, "gamma-frailty", "flexible")
    rough = screened(data, "freund", "flexible", near=frail)
    fine = rough.problem.refined(1)
    fine.for_searching = lambda: fine
    assert rough.log_evidence == pytest.approx(laplace_fit(fine, rough).log_evidence, abs=0.5)
    assert rough.log_evidence < frail.log_evidence + 1


def test_load_sharing_does_not_win_by_mending_the_curve():
    data = relatives(3000, 2)
    whole = search.Search({("freund", "weibull"): screened(data, "freund", "weibull")}, {})
    search._challenge(whole, data, Spec())
    assert whole.ranked[0][1] == "flexible" and ("freund", "flexible") in whole.fits
    evidences = {key: fit.log_evidence for key, fit in whole.fits.items()}
    assert odds_of("load-sharing", evidences, {key: prior_weight(key) for key in evidences}).log_odds < 0
