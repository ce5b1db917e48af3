"""Warnings about a result, and the one verdict on whether it can be trusted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.errors import Notice, listing, plural
from bivcore.inference.machinery import weights
from bivcore.inference.problem import Problem, failing_levels
from bivcore.inference.result import Result, remembered
from bivcore.inference.summary import summary
from bivcore.numerics import number

LEAST_ESS, WORST_RHAT = 400, 1.01
WARNING_LEVEL = 0.01  # the tests of assumptions run on every fit, so at 5% they would cry wolf too often
# With one of these, the numbers themselves are not to be used.
GRAVE = ("poor-sampling", "weights-collapsed", "poor-approximation", "vague-prior", "out-of-range")
# These record a fact, and leave the verdict alone.
REMARKS = ("rows-left-out", "ties-may-be-rounding", "prior-ignored")


class Verdict(NamedTuple):
    level: str  # "good", "caution" or "poor"
    message: str


def _sampling(result: Result) -> Iterator[Notice]:
    info, problem = result.info, result.problem
    if result.kind == "weighted" and (info["effective_draws"] < LEAST_ESS or weights.heavy_tailed(info)):
        yield Notice(
            "weights-collapsed",
            f"The importance weights have collapsed: {problem.spec.kept:,} draws are worth about "
            f"{info['effective_draws']:.0f} (Pareto k = {info['pareto_k']:.2f}). The estimates are unreliable and the "
            "intervals too narrow. Use the default method.",
        )
    if result.kind != "chains":
        return
    table = summary(result).loc[list(problem.free)]
    ess = table[["ess", "ess_tail"]].min(axis=1, skipna=False)
    faults = []
    if not (table["rhat"] <= WORST_RHAT).all():
        faults.append(f"the chains disagree (R-hat {number(table['rhat'].max(), 4)}, should be at most {WORST_RHAT})")
    if not (ess >= LEAST_ESS).all():
        faults.append(f"they hold only {number(ess.min())} effective draws (should be at least {LEAST_ESS})")
    if "pareto_k" in info and weights.heavy_tailed(info):
        faults.append(f"the sampler may have missed part of the posterior (Pareto k = {info['pareto_k']:.2f})")
    if faults:
        remedy = "Take more draws; if that does not help, use more informative priors or a simpler model."
        if problem.spec.method == "gibbs":
            remedy = "This sampler proposes from the prior, and stalls under a wide one. Use the default method."
        yield Notice("poor-sampling", f"Sampling was poor: {listing(faults)}. {remedy}")


def _vagueness(problem: Problem) -> Iterator[Notice]:
    vague = [name for name in problem.model.rates if (form := problem.priors.gamma_form(name)) and form[0] < 0.1]
    if loose := problem.loose_end(vague, decay=0.1):
        yield Notice(
            "vague-prior",
            f"The prior is nearly improper, and nothing in the data keeps {loose}. The posterior there reflects the "
            "prior's arbitrary constants, and is of no use. Use the default prior, or an informative one.",
        )


def unseen_rates(problem: Problem) -> Iterator[tuple[str, str]]:
    """Rates that no failure speaks for, with the reason."""
    sample, family = problem.sample, problem.model.family
    tally = sample.tally
    if family.has_shock and not tally.ties:
        yield "lambda0", "there are no ties"
    for k, first in ((1, tally.x_first), (2, tally.y_first)):
        own, name = sample.times[k - 1 if sample.cause is None else 0], sample.names[k - 1]
        later = sample.scheme != "series" and np.any(own.failed & (sample.first == 3 - k))
        if not first and not (later and problem.model.name == "independent"):
            yield f"lambda{k}", f"{name} is never seen to fail first"
        if not later:
            yield f"lambda{k}_after", f"{name} is never seen to fail second"


def _identification(result: Result) -> Iterator[Notice]:
    problem = result.problem
    sample, model = problem.sample, problem.model
    if result.bayesian and problem.uninformed:
        why = "Series data end at the first failure, so they" if sample.scheme == "series" else "These data"
        why = "Data at one stress level" if problem.uninformed == ("slope",) else why
        yield Notice(
            "prior-only",
            f"{why} say nothing of {problem.in_words(problem.uninformed)}: "
            "that, and whatever depends on it, rests on the "
            "prior alone. Choose a simpler model, or give a prior that you can defend.",
        )
    unseen = {n: why for n, why in unseen_rates(problem) if n in problem.free and n not in problem.uninformed}
    if result.bayesian and unseen:
        yield Notice(
            "boundary",
            f"Because {listing(list(unseen.values()))}, the data say how large {problem.in_words(list(unseen))} "
            "can be, but not how small. The lower limit comes from the prior.",
        )
    if result.bayesian and "slope" in problem.free and "slope" not in problem.uninformed and failing_levels(sample) < 2:
        message = (
            "All failures are at one stress level, so the data bound the slope on one side only. "
            "Extrapolation rests on the prior."
        )
        yield Notice("weakly-identified", message)
    if sample.scheme == "parallel" and model.family.shares_load:
        yield Notice(
            "weakly-identified",
            "Parallel data do not show when the first failure happened, so they tell the rates before it from those "
            "after it only weakly. Rely on the parallel system's reliability; the rest leans on the prior and model.",
        )


def _data(result: Result) -> Iterator[Notice]:
    data, model = result.problem.data, result.problem.model
    if (test := shape_test(result)) and test.p_value < WARNING_LEVEL:
        one, two = (f"{number(shape)} for {name}" for shape, name in zip(test.shapes, data.names, strict=True))
        yield Notice(
            "unequal-shapes",
            f"The data reject a common Weibull shape ({one}, {two}; p = {test.p_value:.2g}). Every model here assumes "
            "one, so the curves may mislead, most of all in the tails. Fit each failure mode on its own instead.",
        )
    if (law := stress_law_test(result)) and law.p_value < WARNING_LEVEL:
        yield Notice(
            "stress-law-rejected",
            f"The data reject this stress law (p = {law.p_value:.2g}), so answers at other stresses may be far off. "
            "Look at the residuals by stress level: try another law, or leave out a level that fails differently.",
        )
    if model.law is None and data.levels.size > 1:
        message = (
            f"The data have {data.levels.size} levels of {data.stress_name}, which this fit pools. Choose a stress law."
        )
        yield Notice("stress-ignored", message)
    if data.tally.failures < 2 * len(result.problem.free):
        lean = "the prior matters" if result.bayesian else "the intervals are rough"
        counts = f"{plural(data.tally.failures, 'failure')} for {plural(len(result.problem.free), 'parameter')}"
        yield Notice("few-failures", f"With only {counts}, {lean}. Treat the answers as tentative.")
    if step := data.suggested_resolution():
        yield Notice(
            "ties-may-be-rounding",
            f"This fit takes {plural(data.tally.ties, 'tie')} as truly simultaneous. The times lie on a grid of "
            f"{number(step, 6)}, so ties could come from rounding: give that as the resolution to allow for it.",
        )
    if data.left_out:
        yield Notice("rows-left-out", data.left_out_sentence())


def _range(result: Result) -> Iterator[Notice]:
    if abs(result.problem.model.process(result.central).log_total[0]) > 680:
        yield Notice(
            "out-of-range",
            "In these time units the rates are too small or too large to write as numbers, although lives and curves "
            "are right. Divide the times by a typical lifetime with the time scale.",
        )


@remembered
def warnings_of(result: Result) -> tuple[Notice, ...]:
    """The gravest first."""
    vague = _vagueness(result.problem) if result.bayesian else ()
    found = (*result.notices, *vague, *_sampling(result), *_range(result), *_identification(result), *_data(result))
    return tuple(sorted(found, key=lambda notice: (notice.code not in GRAVE, notice.code in REMARKS)))


def _soundness(result: Result) -> str:
    if result.kind == "chains":
        table = summary(result)
        sturdy = " The posterior was awkward, so the sturdier tempered sampler took over." * (
            result.info.get("sampler") == "tempered"
        )
        ess = table[["ess", "ess_tail"]].min().min()
        return (
            f"The chains agree (R-hat {table['rhat'].max():.3f}) and hold at least {ess:,.0f} effective draws.{sturdy}"
        )
    if result.kind == "weighted":
        return f"The weighted draws are worth about {result.info['effective_draws']:,.0f} independent ones."
    if result.kind == "likelihood":
        return "The maximum was found; its intervals are large-sample approximations."
    laplace = result.problem.spec.method == "laplace"
    return "The approximation agrees with sampling." if laplace else "The posterior is in closed form."


def verdict(result: Result) -> Verdict:
    codes = [notice.code for notice in warnings_of(result) if notice.code not in REMARKS]
    if any(code in GRAVE for code in codes):
        return Verdict("poor", "Do not rely on this run. The first warning says why, and what to do.")
    if codes:
        return Verdict(
            "caution", f"The computation is sound, but heed {plural(len(codes), 'warning')}. {_soundness(result)}"
        )
    return Verdict("good", f"This run can be trusted. {_soundness(result)}")
