"""Values recomputed independently from the papers' likelihoods and priors."""

import re
from functools import cache

import numpy as np
import pytest

from bivcore.inference.methods import conjugate
from bivcore.inference.summary import summary
from bivcore.lessons.papers import PAPER_LESSONS
from bivcore.published import PAPERS, reproduce
from bivcore.studies import outcome, park
from tests.support import fit, sample

reproduced = cache(reproduce)


@pytest.mark.parametrize(
    ("paper", "quantity", "expected", "within"),
    [
        ("achcar-leandro", "MLE", [0.2485, 0.1698, 0.0164], {"abs": 6e-5}),
        ("achcar-leandro", "SE from", [0.0906, 0.0820, 0.1017], {"abs": 6e-5}),
        ("achcar-leandro", "Posterior mean", [0.2416, 0.1674, 0.01436], {"rel": 0.008}),
        ("achcar-leandro", "Mean life", [3.99, 5.67], {"rel": 0.005}),
        ("achcar-leandro", "Reliability", [0.6551, 0.9637, 0.1216, 0.5783], {"abs": 0.001}),
        ("achcar-leandro-stress", "Posterior mean", [0.0621, 0.2735, 0.0603, 1.989], {"rel": 0.02}),
        ("achcar-leandro-stress", "Posterior SD", [0.0170, 0.0463, 0.0231, 0.187], {"rel": 0.05}),
        ("achcar-leandro-stress", "Mean life", [9.46, 3.15], {"rel": 0.01}),
        ("achcar", "MLE", [0.05713, 0.26416, 0.06024, 2.0299], {"rel": 1e-4}),
        ("achcar", "SE,", [0.0250, 0.0674, 0.0339, 0.230], {"rel": 2e-3}),
        ("achcar", "Maximum log", [-134.097], {"abs": 5e-4}),
        ("achcar", "Mean life", [39.31, 12.94], {"abs": 5e-3}),
        ("achcar", "Power b under", [2.033, 0.231, 1.58, 2.49], {"abs": 5e-3}),
        ("kundu-gupta", "MLE", [1.6954, 2.6927, 1.2192, 2.8052], {"abs": 6e-5}),
        ("kundu-gupta", "Bayes estimate by their mixture", [1.691, 2.70, 1.219, 2.806], {"rel": 0.015}),
        ("kundu-gupta", "KS", [0.123, 0.152, 0.136, 0.631, 0.358, 0.498], {"abs": 6e-4}),
        ("lu", "Its posterior", [0.52615, 0.47385], {"abs": 6e-6}),
        ("lu", "Posterior mean", [1.152e-5, 1.465e-5, 1.327e-5], {"abs": 6e-9}),
        ("lu", "Posterior SD", [5.75e-6, 6.92e-6, 5.69e-6], {"abs": 6e-9}),
        ("lu", "Likelihood ratio", [0.0126], {"abs": 5e-4}),
        ("park", "Efficiency", [0.79, 0.89, 0.59, 0.78], {"abs": 0.05}),
    ],
)
@pytest.mark.xdist_group("published")
def test_recomputed_values(paper, quantity, expected, within):
    lines = reproduced(paper)[0]
    assert lines.loc[lines["quantity"].str.startswith(quantity), "computed"].tolist() == pytest.approx(
        expected, **within
    )


@pytest.mark.xdist_group("published")
def test_kundu_and_guptas_other_figures():
    lines, result = reproduced("kundu-gupta")
    assert "-13.664, against -13.118" in lines["why"][0]
    sds = summary(fit(result.problem.data, priors=result.problem.spec.priors, draws=25_000))["sd"]
    assert sds.tolist() == pytest.approx([0.482, 0.745, 0.643, 0.182], rel=0.015)


@pytest.mark.xdist_group("published")
def test_lus_sums_and_counts():
    problem, shapes = reproduced("lu")[1].problem, np.array([3.019, 2.993])
    xi = np.exp([kernel.log_rates[:2] for kernel in problem.priors.joint.kernels])
    assert xi.ravel() == pytest.approx([283805.4, 231763.6, 259385.3, 211938.3], rel=1e-4)
    sums = np.exp(conjugate.at_risk(conjugate.log_exposures(problem, shapes))[:2])
    assert sums.ravel() == pytest.approx([239626.5, 219274.1, 240232.7, 219829.6], rel=1e-4)
    assert np.exp((shapes - 1) * problem.likelihood.counts[6]) == pytest.approx([0.668317e19, 0.382438e19], rel=2e-3)
    counts, seconds = conjugate.shock_counts(problem)
    assert (counts.tolist(), seconds, problem.sample.tally) == ([2, 2, 2], (0, 1), sample("motors").tally)


@pytest.mark.xdist_group("published")
@pytest.mark.parametrize("paper", PAPERS)
def test_each_lesson_has_figures_that_fit_a_projector(paper):
    slides = list(PAPER_LESSONS[paper].slides(reproduced(paper)[1]))
    assert len(slides) >= 2
    assert all(slide.figure.data and slide.figure.layout.height <= 560 for slide in slides)
    assert not any(re.search(r"\b(nan|inf)\b", slide.takeaway) for slide in slides)


def test_parks_efficiency_by_formula():
    found = [park.efficiency(park.scenario((1, 1.5, 1.5), 40), power) for power in (1, 2)]
    assert found == pytest.approx([0.79, 0.89], abs=0.005)
    # With unequal rates his simulated table is unstable, so the bound is held against the model's own information.
    cell = park.scenario((0.5, 1.5, 1), 40)
    error = sum(park.formulas(cell, 1)[name].mse for name in cell.truth)
    assert park.efficiency(cell, 1) * error == pytest.approx(outcome._cramer_rao(cell, seed=1), rel=1e-3)
