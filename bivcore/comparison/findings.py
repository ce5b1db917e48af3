"""A ranking of models, put as answers to plain questions."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bivcore.answers import predict
from bivcore.answers.questions import independence_error
from bivcore.comparison.ranking import Ranking, rank_models
from bivcore.data.sample import Sample
from bivcore.errors import InputError, plural
from bivcore.inference.spec import Spec
from bivcore.models.model import Model, shape_of
from bivcore.numerics import Progress, log_sum, number, part_of, silent

DRAWS = 1000  # for each chain: enough for a ranking
STRONG = 10.0  # the Bayes factor that counts as an answer
CANNOT = "These data cannot tell"


class Finding(NamedTuple):
    topic: str
    question: str
    answer: str  # "yes", "no" or "unclear"
    words: str


class Weighing(NamedTuple):
    answer: str
    words: str


def _weigh(ranking: Ranking, has: Callable[[Model], bool], feature: str) -> Weighing:
    """The models with a feature against those without. An answer needs strong odds, with LOO leaning the same way."""
    sides = [[entry for entry in ranking.entries if has(entry.model) == side] for side in (True, False)]
    if not all(sides):
        return Weighing("unclear", f"the models with and without {feature} could not both be fitted")
    means = [log_sum(np.array([entry.log_evidence for entry in side])) - np.log(len(side)) for side in sides]
    log_odds = float(means[0] - means[1])
    gain, error = ranking.total(sides[0][0].pointwise - sides[1][0].pointwise)
    words = f"it changes the LOO score by {gain:+.1f} ± {error:.1f}"
    if np.isnan(log_odds):
        clear = abs(gain) > max(2 * error, 4)
        return Weighing("unclear" if not clear else "yes" if gain > 0 else "no", words.replace("it", feature, 1))
    size = "over a million" if abs(log_odds) > np.log(1e6) else number(float(f"{np.exp(abs(log_odds)):.2g}"), 2)
    words = f"the odds are {size} to 1 {'for' if log_odds > 0 else 'against'} {feature}, and {words}"
    if log_odds > np.log(STRONG) and gain > 0:
        return Weighing("yes", words)
    return Weighing("no" if log_odds < -np.log(STRONG) and gain < 2 else "unclear", words)


def _sentence(weighing: Weighing, yes: str, no: str) -> str:
    return f"{ {'yes': yes, 'no': no, 'unclear': CANNOT}[weighing.answer] }: {weighing.words}."


def _shock(ranking: Ranking) -> Weighing:
    if ranking.data.exact_ties:
        ties = plural(ranking.data.exact_ties, "exact tie")
        return Weighing("yes", f"only a common shock can give {ties}, provided that the times are not rounded")
    return _weigh(ranking, lambda model: model.family.has_shock, "a common shock")


def _dependence(ranking: Ranking) -> list[Finding]:
    shock = _shock(ranking)
    load = _weigh(ranking, lambda model: model.family.shares_load, "load sharing")
    dependent = shock if ranking.data.exact_ties else _weigh(ranking, lambda m: m.name != "independent", "dependence")
    if ranking.data.scheme == "series":
        load = Weighing("unclear", "series data end at the first failure, and never show what a survivor does")
        dependent = shock if shock.answer == "yes" else load
    if dependent.answer != "yes" and "yes" in (shock.answer, load.answer):
        dependent = shock if shock.answer == "yes" else load
    found = [name for name, each in (("a common shock", shock), ("load sharing", load)) if each.answer == "yes"]
    lead = "By both." if len(found) == 2 else f"By {found[0]}." if found else ""
    if not found:
        lead = "By neither, it seems." if shock.answer == load.answer == "no" else f"{CANNOT}."
    details = (
        f"Common shock? {_sentence(shock, 'Yes', 'No sign of one')} Load "
        f"sharing? {_sentence(load, 'Yes', 'No sign of it')}"
    )
    how = "yes" if found else "no" if shock.answer == load.answer == "no" else "unclear"
    return [
        Finding(
            "dependence",
            "Are the components dependent?",
            dependent.answer,
            _sentence(dependent, "Yes", "No sign of it, though weak dependence cannot be ruled out"),
        ),
        Finding("mechanism", "By a common shock, by load sharing, or both?", how, f"{lead} {details}"),
    ]


def _ties(ranking: Ranking) -> Finding:
    data, question = ranking.data, "Are the ties real, or rounding?"
    if not data.tally.ties:
        return Finding("ties", question, "no", "There are no ties.")
    if data.exact_ties:
        return Finding(
            "ties", question, "unclear", f"{CANNOT} until you say how finely the times were recorded (the resolution)."
        )
    shock = _shock(ranking)
    basis = (
        f"If the times are good to a step of {number(data.resolution, 6)}" if data.resolution else "Given the intervals"
    )
    words = _sentence(shock, "they are real, since rounding would not give so many", "rounding explains them")
    return Finding("ties", question, shock.answer, f"{basis}, {words[0].lower()}{words[1:]}")


def _wear(ranking: Ranking) -> Finding:
    question = "Is there wear-out?"
    weibull = next((entry for entry in ranking.entries if entry.model.clock == "weibull"), None)
    if weibull is None or "shape" not in weibull.result.problem.free:
        return Finding("wear-out", question, "unclear", f"{CANNOT}: no model with a free shape was fitted.")
    shape = predict.band_of(weibull.result, shape_of)
    words = f"the Weibull shape is {shape.words()}, where 1 is a constant hazard."
    if shape.lower > 1:
        return Finding("wear-out", question, "yes", f"Yes, the hazard rises with age: {words}")
    if shape.upper < 1:
        return Finding("wear-out", question, "no", f"No, the hazard falls with age: {words}")
    return Finding("wear-out", question, "unclear", f"{CANNOT}: {words}")


def _cost_of_independence(ranking: Ranking, time: float, stress: float | None) -> Finding:
    data = ranking.data
    question = (
        f"How far would assuming independence misstate reliability at {number(time, 6)} {data.unit}".strip() + "?"
    )
    best = next((entry for entry in ranking.entries if entry.model.name != "independent"), None)
    if best is None or data.scheme == "series":
        words = f"{CANNOT}: series data give the series system's reliability directly, and nothing beyond it."
        return Finding(
            "independence", question, "unclear", words if best else f"{CANNOT}: no dependent model was fitted."
        )
    parts, clear = [], False
    for system in ("series", "parallel"):
        error = independence_error(best.result, system, time, stress)
        truth = predict.survival(best.result, system, time, stress).estimate
        clear |= bool(error.lower > 0 or error.upper < 0)
        points = " to ".join(f"{100 * end:.2g}" for end in sorted(np.sign(error.estimate) * np.array(error[1:])))
        verb = "overstate" if error.estimate > 0 else "understate"
        parts.append(
            f"For a {system} system it would {verb} a reliability of "
            f"{100 * truth:.3g}% by {100 * abs(error.estimate):.2g} points "
            f"(95% interval {points})."
        )
    return Finding(
        "independence",
        question,
        "yes" if clear else "unclear",
        f"{' '.join(parts)} This takes the {best.model.title} model as true.",
    )


class Comparison(NamedTuple):
    ranking: Ranking
    findings: list[Finding]

    def answers(self, outlook: predict.Outlook) -> list[Finding]:
        """The findings, and the cost of assuming independence at the mission times (or at one typical time)."""
        times = outlook.mission_times[:5] or outlook.times(self.ranking.data)[1:2] or outlook.times(self.ranking.data)
        return [*self.findings, *(_cost_of_independence(self.ranking, time, outlook.use_stress) for time in times)]


def comparison_spec(spec: Spec) -> Spec:
    """An analysis's stress law and seed, under the default priors, which suit every model."""
    stress = {name: getattr(spec, name) for name in ("stress_law", "stress_unit", "reference_stress")}
    return Spec(draws=DRAWS, seed=spec.seed, **stress)


def compare(data: Sample, spec: Spec, progress: Progress = silent) -> Comparison:
    """With exact ties on a grid, dependence is judged at that resolution, where every model has a likelihood."""
    step = data.suggested_resolution() if data.exact_ties else None
    first = 0.3 if step else 1.0
    judged = ranking = rank_models(data, spec, part_of(progress, 0, first))
    if step is not None:
        rounded = replace(data, resolution=step, order_known=False)
        with contextlib.suppress(InputError):
            judged = rank_models(rounded, spec, part_of(progress, first, 1 - first))
    return Comparison(ranking, [*_dependence(judged), _ties(judged), _wear(ranking)])
