"""Warnings about a result's computation, and about what in it rests on the prior."""

from collections.abc import Iterator

import numpy as np

from bivcore.answers.bands import process_of
from bivcore.answers.empirical import residuals
from bivcore.checks.sensitivity import power_scaling, unseen_rates
from bivcore.errors import Notice, listing, plural
from bivcore.inference.machinery import weights
from bivcore.inference.problem import Problem
from bivcore.inference.propriety import loose_end
from bivcore.inference.result import Result
from bivcore.inference.suitability import failing_levels, levels_without_failures
from bivcore.inference.summary import summary
from bivcore.numerics import number

LEAST_ESS, WORST_RHAT = 400, 1.01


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
    if loose := loose_end(problem, vague, decay=0.1):
        yield Notice(
            "vague-prior",
            f"The prior is nearly improper, and nothing in the data keeps {loose}. The posterior there reflects the "
            "prior's arbitrary constants, and is of no use. Use the default prior, or an informative one.",
        )


def _identification(result: Result) -> Iterator[Notice]:
    problem = result.problem
    sample, model = problem.sample, problem.model
    if result.bayesian and problem.uninformed:
        why = "Series data end at the first failure, so they" if sample.scheme == "series" else "These data"
        why = "Data at one stress level" if problem.uninformed == model.of_kind("slope") else why
        yield Notice(
            "prior-only",
            f"{why} say nothing of {problem.in_words(problem.uninformed)}: "
            "that, and whatever depends on it, rests on the "
            "prior alone. Choose a simpler model, or give a prior that you can defend.",
        )
    unseen = {n: why for n, why in unseen_rates(problem) if n in problem.free and n not in problem.uninformed}
    if result.bayesian and unseen and sample.tally.failures:
        yield Notice(
            "boundary",
            f"Because {listing(list(unseen.values()))}, the data say how large {problem.in_words(list(unseen))} "
            "can be, but not how small. The lower limit comes from the prior.",
        )
    slopes = {*model.of_kind("slope")} & {*problem.free} - {*problem.uninformed}
    if result.bayesian and slopes and failing_levels(sample) < 2:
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


def _scarcity(result: Result) -> Iterator[Notice]:
    problem, data = result.problem, result.problem.data
    if data.tally.failures < 2 * len(problem.free) and (data.tally.failures or result.bayesian):
        lean = "the prior matters" if result.bayesian else "the intervals are rough"
        counts = f"{plural(data.tally.failures, 'failure')} for {plural(len(problem.free), 'parameter')}"
        yield Notice("few-failures", f"With only {counts}, {lean}. Treat the answers as tentative.")
    if data.tally.failures and (empty := levels_without_failures(data, problem.model)):
        yield Notice(
            "empty-level",
            f"Nothing failed where {listing(empty)}, so the data give only a lower limit to life there, and the "
            "estimate of that effect comes from the prior. Merge that level with another, or give a prior of your own.",
        )


def _reach(result: Result) -> Iterator[Notice]:
    """What the lives assume, beyond what the data show."""
    problem, data, family = result.problem, result.problem.data, result.problem.model.family
    if data.scheme == "series" and family.shared_cause is not None:
        message = (
            "Series data cannot show dependence, so each mode's own life is a what-if: "
            f"it takes the {family.shared_cause.title} as given."
        )
        yield Notice("what-if", message)
    elif data.scheme == "series" and problem.model.modes > 1:
        yield Notice(
            "modes-independent",
            "Each mode's own life assumes that the modes share no hidden cause, which series data cannot show. "
            "The system's life needs no such assumption.",
        )
    if not data.tally.failures:
        return
    reached = min(-np.expm1(-residuals(result, target).time.max(initial=0)) for target in data.targets[:2])
    if reached < 0.5:
        yield Notice(
            "beyond-data",
            f"The data reach only to the age by which about {reached:.0%} have failed. "
            "Later lives, the median and the mean among them, are extrapolations.",
        )
    if not problem.model.five_rates:
        process = process_of(result, result.central)
        if endless := [data.label(t) for t in data.own_targets if np.isinf(process.mean_life(t)[0])]:
            message = f"The mean life of {listing(endless)} is infinite under this fit, whose tail is that long."
            yield Notice("infinite-mean", f"{message} Use the median or a B-life.")


def _conflict(result: Result) -> Iterator[Notice]:
    """Most default priors are centred on the data, and cannot be at odds with them. Those on effects can."""
    priors, logs = result.problem.priors, result.central
    own = [name for name in priors.free if name not in priors.defaulted]
    for name in priors.defaulted & {*result.problem.model.coefficients}:
        prior = priors.singles[name]
        if prior.log_density(logs[name], logs)[0] < prior.log_density(0 * logs[name], logs)[0] - 2:  # two sds out
            own.append(name)
    if not (result.bayesian and own and priors.proper and result.problem.data.tally.failures) or priors.discrete_shape:
        return
    flags = power_scaling(result)["flag"]
    if pulled := [name for name in priors.free if name in own and flags[name] == "conflict"]:
        message = (
            f"The prior and the data pull apart on {result.problem.in_words(pulled)}, and the answer lies between."
        )
        yield Notice("prior-conflict", f"{message} Rethink that prior, or give a wider one.")


def _range(result: Result) -> Iterator[Notice]:
    rates = [result.central[name][0] for name in result.problem.model.of_kind("rate")]
    if abs(max(rates)) > 680 and result.problem.data.tally.failures:
        yield Notice(
            "out-of-range",
            "In these time units the rates are too small or too large to write as numbers, although lives and curves "
            "are right. Divide the times by a typical lifetime with the time scale.",
        )


def computation_warnings(result: Result) -> Iterator[Notice]:
    if result.bayesian:
        yield from _vagueness(result.problem)
    yield from _sampling(result)
    yield from _range(result)


def support_warnings(result: Result) -> Iterator[Notice]:
    for source in (_identification, _scarcity, _conflict, _reach):
        yield from source(result)
    if result.problem.data.left_out:
        yield Notice("rows-left-out", result.problem.data.left_out_sentence())


def soundness(result: Result) -> str:
    if result.kind == "chains":
        table = summary(result)
        tempered = result.info.get("sampler") == "tempered"
        sturdy = " The posterior was awkward, so the sturdier tempered sampler took over." if tempered else ""
        ess = table[["ess", "ess_tail"]].min().min()
        return (
            f"The chains agree (R-hat {table['rhat'].max():.3f}) and hold at least {ess:,.0f} effective draws.{sturdy}"
        )
    if result.kind == "weighted":
        return f"The weighted draws are worth about {result.info['effective_draws']:,.0f} independent ones."
    if result.kind == "likelihood":
        found = "The maximum was found; its intervals are large-sample approximations."
        return found if result.problem.data.tally.failures else "The bounds are exact."
    laplace = result.problem.spec.method == "laplace"
    return "The approximation agrees with sampling." if laplace else "The posterior is in closed form."
