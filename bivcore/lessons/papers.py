"""Each published example as a short lesson: its question, model and method, and figures from our own run."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import plotly.graph_objects as go

from bivcore import published
from bivcore.answers.bands import Band
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.inference.result import Result
from bivcore.inference.summary import summary
from bivcore.level import current_level
from bivcore.plots import chains, densities, likelihood
from bivcore.plots.checks import fitted_ttt
from bivcore.plots.effects import life_stress
from bivcore.plots.reliability import reliability_curves
from bivcore.plots.studies import efficiency_by_size
from bivcore.words import say

USE_STRESS = 0.5  # Achcar's, below the tested levels of 1, 2 and 3


class Slide(NamedTuple):
    title: str
    figure: go.Figure
    takeaway: str


class Formula(NamedTuple):
    latex: str
    meaning: str


class PaperLesson(NamedTuple):
    question: str
    formula: Formula
    method: str
    data: str
    slides: Callable[[Result], Iterator[Slide]]


def _estimate(result: Result, name: str) -> str:
    estimate, lower, upper = Band(*summary(result).loc[name, list(Band._fields)]).figures()
    return f"{estimate} ({current_level().limits(lower, upper)})"


def _traces(result: Result) -> Slide:
    worst = max(row["gelman_rubin"] for row in result.known.values())
    takeaway = (
        f"Once the {result.problem.spec.chains} chains have forgotten where they started, they form one band, and "
        f"Gelman and Rubin's ratio nears 1. Here it is at most {worst:.3f}."
    )
    return Slide("Have the chains settled?", chains.traces(result), takeaway)


def _marginals(result: Result, takeaway: str, truth: Mapping[str, float] = USUAL.truth) -> Slide:
    shaded = f"The shaded part of each posterior holds {current_level().between:.0%} of it. "
    return Slide("What is believed about each parameter?", densities.marginals(result, truth), shaded + takeaway)


def _curves(result: Result) -> Slide:
    takeaway = say(
        "Every draw gives a curve, so the {bands} need no further theory. The thin steps are the data.",
        bands=current_level().named("bands"),
    )
    title = say("How long do [the components and their systems last|subjects stay free of each event]?")
    return Slide(title, reliability_curves(result, USUAL), takeaway)


def _along_stress(result: Result) -> Slide:
    takeaway = say(
        "The power b is {power}. It carries the median of x down to V = {use:g}, where nothing was seen.",
        power=_estimate(result, "slope"),
        use=USE_STRESS,
    )
    return Slide("What happens at a lower stress?", life_stress(result, Conditions(USE_STRESS), "x", 50), takeaway)


def _leandro(result: Result) -> Iterator[Slide]:
    yield _traces(result)
    yield _marginals(result, "Where it lies on the dashed prior, the data have added little.")
    yield _curves(result)


def _leandro_stress(result: Result) -> Iterator[Slide]:
    yield _traces(result)
    yield _marginals(result, "The narrower it is than the dashed prior, the more the data have taught.")
    yield _along_stress(result)


def _achcar(result: Result) -> Iterator[Slide]:
    takeaway = (
        "The solid curve is the most likelihood that each value allows. Where a broken one follows it, that normal "
        "approximation gives a good interval."
    )
    yield Slide("Is the likelihood near enough to normal?", likelihood.profile_curves(result), takeaway)
    laplace = published.under_jeffreys(result)
    takeaway = (
        f"Laplace's method puts the power b at {_estimate(laplace, 'slope')}, and maximum likelihood at "
        f"{_estimate(result, 'slope')}."
    )
    yield Slide("What does the Jeffreys prior give?", densities.marginals(laplace, {}), takeaway)
    yield _along_stress(result)


def _kundu(result: Result) -> Iterator[Slide]:
    takeaway = (
        "The total time on test bows above the diagonal when a hazard rises with time. The thin lines are the data, "
        f"and the thick one is the fit, which gives all three the shape {_estimate(result, 'shape')}."
    )
    yield Slide("Does a goal grow likelier as the match goes on?", fitted_ttt(result), takeaway)
    printed = published.printed_steps(result)
    takeaway = (
        f"The shapes follow their density, but a few draws take the weight: {result.problem.spec.kept:,} are worth "
        f"{printed.info['effective_draws']:.0f}. Drawn from the paper's mixture of gammas, as below, they are worth "
        f"{result.info['effective_draws']:,.0f}."
    )
    yield Slide("Do the printed steps work?", densities.importance_diagnostics(printed), takeaway)
    yield _marginals(result, "The prior is so wide that it lies flat along the axis.")


def _lu(result: Result) -> Iterator[Slide]:
    yield _marginals(
        result, "The dashed prior is what the separate tests say. The bars are the shape's prior and posterior."
    )
    yield _curves(result)


def _park(result: Result) -> Iterator[Slide]:
    study = published.PARK_STUDY
    takeaway = (
        "At 100%, no unbiased estimator could do better. The Bayes estimator gains most in small samples. Each dot is "
        f"from {study.replicates:,} simulated samples, with two Monte Carlo errors each way."
    )
    figure = efficiency_by_size(published.park_records(result), study)
    yield Slide("How near does each estimator come to the bound?", figure, takeaway)
    takeaway = "These are from one simulated sample, and the dotted lines are the true rates."
    yield _marginals(result, takeaway, study.cells[0].truth)


_BLOCK_BASU = (
    r"P(X>x,\,Y>y) = \frac{\lambda\, e^{-\lambda_1 x - \lambda_2 y - \lambda_0 m} - \lambda_0\, e^{-\lambda m}}"
    r"{\lambda_1 + \lambda_2}, \quad m = \max(x, y), \quad \lambda = \lambda_1 + \lambda_2 + \lambda_0"
)
_LOAD = Formula(
    _BLOCK_BASU,
    say(
        "Block and Basu's model: hazards are constant, the first [failure] raises the hazard of the second, and the "
        "two never come at once. With λ₀ = 0 the [lifetimes] are independent."
    ),
)
_STRESSED = Formula(
    r"\begin{gathered}" + _BLOCK_BASU + r"\\[6pt] \lambda_k(V) = \lambda_k V^{b}\end{gathered}",
    "Block and Basu's model under a power rule: the stress V multiplies all three rates by V to the power b.",
)
_SHOCK = Formula(
    r"P(X>x,\,Y>y) = \exp\!\big(-\lambda_1 x^\beta - \lambda_2 y^\beta - \lambda_0 \max(x, y)^\beta\big)",
    "Marshall and Olkin's model: x and y each have a cause of their own, with rates λ₁ and λ₂, and a shock with rate "
    "λ₀ ends both at once. If the shape β is above 1, the hazards rise with time.",
)
_FREUND = Formula(
    r"f(x, y) = \begin{cases} \lambda_1 \lambda_2'\, e^{-(\lambda_1 + \lambda_2) x - \lambda_2' (y - x)} & x < y \\ "
    r"\lambda_2 \lambda_1'\, e^{-(\lambda_1 + \lambda_2) y - \lambda_1' (x - y)} & y < x \end{cases}",
    say(
        "Freund's model: x and y have the hazards λ₁ and λ₂ until the first [failure]. "
        "The other's hazard then changes to λ₁′ or λ₂′."
    ),
)
_ACCELERATED = "Fifteen pairs at each of the stresses 1, 2 and 3, which Achcar simulated."
PAPER_LESSONS = {
    "achcar-leandro": PaperLesson(
        "How can we learn from a posterior that has no formula?",
        _LOAD,
        "Each rate has a gamma prior. A Markov chain changes one rate at a time: it proposes a value from that rate's "
        "prior, and accepts it with a chance set by the ratio of the likelihoods. Several chains run side by side. "
        "Once they agree, their draws stand for the posterior, and any quantity is averaged over them.",
        "Thirty pairs that the authors simulated, with λ₁ = 0.25, λ₂ = 0.16 and λ₀ = 0.",
        _leandro,
    ),
    "achcar-leandro-stress": PaperLesson(
        "What do pairs under high stress say about pairs under low stress?",
        _STRESSED,
        "The rates have gamma priors, and the power a normal one. A Markov chain changes one of the four at a time, "
        "with proposals from its prior. Each draw is then carried along the power rule to the stress of use, so the "
        "doubt about the power widens the answer there.",
        _ACCELERATED,
        _leandro_stress,
    ),
    "achcar": PaperLesson(
        "With few pairs, can we trust an estimate plus or minus two standard errors?",
        _STRESSED,
        "That interval takes the likelihood to be normal in shape. To check, hold one parameter at each of many values "
        "and maximise over the rest, which gives its profile. Third derivatives show whether the logarithm is a better "
        "scale. Laplace's method then integrates the other parameters out, and gives a posterior with no sampling.",
        _ACCELERATED,
        _achcar,
    ),
    "kundu-gupta": PaperLesson(
        "How do we model two times that are often exactly equal?",
        _SHOCK,
        "The total rate has a gamma prior, and its three shares a Dirichlet one. Importance sampling draws the shape, "
        "then the rates given the shape, and weights each draw by whatever those two steps leave out of the posterior.",
        "In each of 37 football matches, x is the time of the first goal from a direct kick, and y that of the home "
        "side's first goal. The two are equal in 14. As in the paper, the unit of time is 100 minutes.",
        _kundu,
    ),
    "lu": PaperLesson(
        say("How can [tests of single components|studies of single members] help a small study of pairs?"),
        _SHOCK,
        "The likelihood of the separate tests serves as the prior for the rates. The shape may take only two values, "
        "one estimated from the tests of x and one from those of y. The posterior is then a finite mixture of gamma "
        "distributions, even with censored pairs, so nothing needs to be sampled.",
        "Two kinds of insulation in each of ten motors, and 19 tests of one kind alone, which Lu simulated.",
        _lu,
    ),
    "park": PaperLesson(
        "In a small sample, can a Bayes estimator beat maximum likelihood?",
        _FREUND,
        say(
            "Maximum likelihood divides each rate's count of [failures] by its time at risk, which comes out too high "
            "on average. Under the prior 1/rate², the posterior mean takes one off the count. To compare the two, "
            "simulate many samples from known rates, and divide the summed Cramér–Rao bounds by the summed mean "
            "squared errors. That is the efficiency."
        ),
        "The paper has none. We simulate them as Park did, with λ₁ = λ₂ = 1 and λ₁′ = λ₂′ = 1.5.",
        _park,
    ),
}
