"""Warnings about a result's computation, and about what in it rests on the prior."""

from collections.abc import Iterator

import numpy as np

from bivcore.answers.bands import process_of
from bivcore.answers.reach import share_failed
from bivcore.checks import rules
from bivcore.checks.claims import claims_warnings
from bivcore.checks.codes import bearing_of
from bivcore.checks.sensitivity import far_out_effects, power_scaling, unseen_rates
from bivcore.errors import Notice, listing, plural
from bivcore.inference.machinery import weights
from bivcore.inference.problem import Problem
from bivcore.inference.propriety import loose_end
from bivcore.inference.result import Result
from bivcore.inference.suitability import failing_levels, levels_without_failures
from bivcore.inference.summary import summary
from bivcore.numerics import number
from bivcore.schemes import scheme_for
from bivcore.words import say

# A gamma prior's log density falls at the rate of its shape as the log rate goes down. Any slower is all but flat.
NEARLY_FLAT = 0.1
SMALLEST_SHARE = 0.01  # a smaller one would be written as 0%, or be rounded up by as much as itself


def _weighting(result: Result) -> Iterator[Notice]:
    info = result.info
    if rules.weights_collapsed(info["effective_draws"], weights.heavy_tailed(info)):
        yield Notice(
            "weights-collapsed",
            f"The importance weights have collapsed: {result.problem.spec.kept:,} draws are worth about "
            f"{info['effective_draws']:.0f} (Pareto k = {info['pareto_k']:.2f}). The estimates are unreliable and the "
            "intervals too narrow. Use the default method.",
        )


def _sampling(result: Result) -> Iterator[Notice]:
    info, problem = result.info, result.problem
    table = summary(result).loc[list(problem.free)]
    rhat, ess = table["rhat"], table[["ess", "ess_tail"]].min(axis=1, skipna=False)
    faults = rules.sampling_faults(rhat, ess, "pareto_k" in info and weights.heavy_tailed(info))
    if not faults:
        return
    words = {
        "rhat": f"the chains disagree (R-hat {number(rhat.max(), 4)}, should be at most {rules.WORST_RHAT})",
        "ess": f"they hold only {number(ess.min())} effective draws (should be at least {rules.LEAST_ESS})",
        "tail": f"the sampler may have missed part of the posterior (Pareto k = {info.get('pareto_k', np.nan):.2f})",
    }
    remedy = "Take more draws; if that does not help, use more informative priors or a simpler model."
    if problem.spec.method == "gibbs":
        remedy = "This sampler proposes from the prior, and stalls under a wide one. Use the default method."
    yield Notice("poor-sampling", f"Sampling was poor: {listing([words[fault] for fault in faults])}. {remedy}")


def _vagueness(problem: Problem) -> Iterator[Notice]:
    vague = [
        name for name in problem.model.rates if (form := problem.priors.gamma_form(name)) and form[0] < NEARLY_FLAT
    ]
    if loose := loose_end(problem, vague, decay=NEARLY_FLAT):
        message = say(
            "The prior is nearly improper, and nothing in the data keeps {loose}. The posterior there reflects the "
            "prior's arbitrary constants, and is of no use. Use the default prior, or an informative one.",
            loose=loose,
        )
        yield Notice("vague-prior", message)


def _left_to_the_prior(result: Result) -> Iterator[Notice]:
    if not result.bayesian:
        return
    problem = result.problem
    sample, model = problem.sample, problem.model
    if uninformed := tuple(name for name in problem.uninformed if name not in problem.after_the_end):
        data = "These data"
        if uninformed == model.of_kind("slope"):
            data = "Data at one stress level"
        elif sample.shows.only_the_first:
            data = say("[Series|Competing-risks] data end at the first [failure], so they")
        message = say(
            "{data} say nothing of {parameters}: that, and whatever depends on it, rests on the prior alone. "
            "Choose a simpler model, or give a prior that you can defend.",
            data=data,
            parameters=problem.in_words(uninformed),
        )
        yield Notice("prior-only", message)
    informed = {*problem.free} - {*problem.uninformed}
    unseen = {name: why for name, why in unseen_rates(problem) if name in informed}
    if unseen and sample.tally.failures:
        message = say(
            "Because {reasons}, the data say how large {rates} can be, but not how small. "
            "The lower limit comes from the prior.",
            reasons=listing(list(unseen.values())),
            rates=problem.in_words(list(unseen)),
        )
        yield Notice("boundary", message)
    if informed & {*model.of_kind("slope")} and failing_levels(sample) <= 1:
        message = say(
            "All [failures] are at one stress level, so the data bound the slope on one side only. "
            "Extrapolation rests on the prior."
        )
        yield Notice("weakly-identified", message)


def _scarcity(result: Result) -> Iterator[Notice]:
    problem, failures = result.problem, result.problem.data.tally.failures
    if rules.few_failures(failures, len(problem.free)) and (failures or result.bayesian):
        message = say(
            "With only {failures} for {parameters}, {consequence}. Treat the answers as tentative.",
            failures=plural(failures, say("[failure]")),
            parameters=plural(len(problem.free), "parameter"),
            consequence="the prior matters" if result.bayesian else "the intervals are rough",
        )
        yield Notice("few-failures", message)
    if failures and (empty := levels_without_failures(problem.data, problem.model)):
        message = say(
            "[Nothing failed|No event occurred] where {levels}, so the data give only a lower limit to [life] there, "
            "and the estimate of that effect comes from the prior. "
            "Merge that level with another, or give a prior of your own.",
            levels=listing(empty),
        )
        yield Notice("empty-level", message)


def _reach(result: Result) -> Iterator[Notice]:
    """What the lives assume, beyond what the data show."""
    data = result.problem.data
    yield from scheme_for(data).cautions(data, result.problem.model)
    if data.changing and any(each.feature == "cure" for each in result.problem.model.choice.distributions):
        message = say(
            "Some [units] never [fail|have the event], and {names} changes over time. A [unit]'s risk is taken to "
            "follow its present value alone, though its past would also bear on whether it is among those. The curves "
            "may be off by more than their intervals.",
            names=listing(data.changing, "or"),
        )
        yield Notice("what-if", message)
    if not data.tally.failures:
        return
    sound = [target for target in data.targets if not data.layout.why_no_estimate(target)]
    shares = {target: share_failed(data, target) for target in (sound or data.targets)[:2]}
    least = min(shares, key=shares.__getitem__)
    reached = shares[least]
    if rules.stops_short(reached):
        message = say(
            "The data{whose} reach only to the [age|time] by which {share} have [failed|had the event]. "
            "Later [lives], the median and the mean among them, are extrapolations.",
            whose="" if all(map(rules.stops_short, shares.values())) else data.whose(" on ", least),
            share=f"under {SMALLEST_SHARE:.0%}" if reached < SMALLEST_SHARE else f"about {reached:.0%}",
        )
        yield Notice("beyond-data", message)


def _endless_mean(result: Result) -> Iterator[Notice]:
    problem, data = result.problem, result.problem.data
    if data.tally.failures and not problem.model.five_rates:
        process = process_of(result, result.central)
        if endless := [data.in_sentence(t) for t in data.own_targets if np.isinf(process.mean_life(t)[0])]:
            message = say(
                "The mean [life] of {whose} is infinite under this fit, whose tail is that long or never ends. "
                "Use the median or a [B-life|percentile].",
                whose=listing(endless),
            )
            yield Notice("infinite-mean", message)


def _conflict(result: Result) -> Iterator[Notice]:
    """With a default prior. The user's own are judged in `influence`."""
    if not (result.bayesian and far_out_effects(result)):
        return
    flags = power_scaling(result)["flag"]
    if pulled := [*flags.index[flags == "conflict"]]:
        message = say(
            "The default prior and the data pull apart on {parameters}, and the answer lies between. Give a wider one.",
            parameters=result.problem.in_words(pulled),
        )
        yield Notice("prior-conflict", message)


def _range(result: Result) -> Iterator[Notice]:
    rates = [result.central[name][0] for name in result.problem.model.of_kind("rate")]
    if rules.out_of_range(rates) and result.problem.data.tally.failures:
        message = say(
            "In these time units the rates are too small or too large to write as numbers, although "
            "[lives|percentiles] and curves are right. Divide the times by a typical [lifetime] with the time scale."
        )
        yield Notice("out-of-range", message)


def computation_warnings(result: Result) -> list[Notice]:
    faults = [*_vagueness(result.problem)] if result.bayesian else []
    if result.kind == "weighted":
        faults += _weighting(result)
    if result.kind == "chains":
        faults += _sampling(result)
    # Rates that a failed method has sent out of range are no fault of the units, and its lives are not right.
    failed = any(bearing_of(notice.code).level == "poor" for notice in (*faults, *result.notices))
    return faults if failed else [*faults, *_range(result)]


def support_warnings(result: Result, compared: bool = False) -> Iterator[Notice]:
    """Where models were `compared`, one model's tail is not the answer's."""
    for source in (_left_to_the_prior, _scarcity, _conflict, _reach, claims_warnings):
        yield from source(result)
    if not compared:
        yield from _endless_mean(result)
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
