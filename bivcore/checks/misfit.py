"""Quick checks of each lifetime's curve, of the dependence and of the effects, which run on every fit.

Each check is of a few sums over the units. A large sample is simulated from the fit, and watched as the data were;
resampling it shows how far those sums stray under the model. What refitting would absorb is taken out by regression
on the units' scores, so that nothing has to be fitted again.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bivcore.checks import rules
from bivcore.checks.agreement import SHARES, Gap, widest_gap
from bivcore.checks.clusters import likeness
from bivcore.checks.residuals import Exposure, exposure
from bivcore.checks.rules import LEAST_FAILURES, RESAMPLES
from bivcore.checks.ties import simulate_as_recorded
from bivcore.data.sample import Sample
from bivcore.data.views import followed_by
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.models.exposure import changes
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.schemes import log_likelihoods_by_case
from bivcore.schemes.replication import Replicator
from bivcore.words import say

MOST_UNITS = 2500  # of the data's, since the checks run on every fit
LEAST_SIMULATED, LEAST_REPEATS = 4000, 8  # units, and copies of the data: the simulation's own noise is then small
SIMULATED_CLUSTERS, MOST_SIMULATED = 1000, 60_000  # clusters are what is resampled; and a bound on their units
EARLY = slice(0, 4)
HALF = 0.5  # of the failures: the earlier ones
PAIR_SHARES = {0.2: "early on", 0.55: "up to middle age", 1.0: "overall"}  # the cuts for the products of residuals
LIKENESS = "likeness"  # what those products measure: there is less of it, where there are fewer of the rest
SHORT_GAPS = (0.05, 0.15, 0.4)  # quantiles of the simulated gaps between a pair's failures
FEWEST_GAPS = 20  # more are needed to place the first of those
NUDGE = 1e-4  # the step of a forward difference, in coordinates whose scale is about 1
LOWEST_LOG = -1e6  # stands for the log likelihood of an impossible row, so that differences are finite
FLAT_SCORE, COLLINEAR = 1e-4, 1e-6  # a score's sd, and a relative singular value, that are only rounding
BLOCKS, MOST_IN_BLOCK = 10, 30  # a resample of 300 units is near enough to normal to be scaled up
TAIL, TAIL_Z = 0.01, 2.326  # a spread is measured where the checks' levels lie; the normal's quantile there
LEFT_FREE = 0.1  # the share of a sum's sd that must outlast the refit
BREADTH = 2  # the weight of the mean square against the largest, so that a broad departure counts as a sharp one does


class Check(NamedTuple):
    kind: str  # a key of rules.FALSE_ALARMS
    about: str  # a target or a term; empty for the whole
    p_value: float
    size: float  # the largest departure, in standard errors; above zero where the data have more than the model
    words: str  # what that departure is
    failed: bool
    slight: bool = False  # it is beyond chance, but too small to move an answer


class Sums(NamedTuple):
    kind: str
    about: str
    values: Array  # (rows, sums): the data's rows, then the simulated ones
    words: list[str]  # what each sum counts


def _departure(size: float, counted: str) -> str:
    return ("more " if size > 0 else "less " if counted.startswith(LIKENESS) else "fewer ") + counted


def _failures(data: Sample, target: str) -> str:
    if data.layout.words.reaching:
        return "cases of " + data.in_sentence(target)
    whose = data.whose(" of ", target)
    if target not in data.own_targets:  # a first or second event is itself the event
        whose = say("[{whose}|]", whose=whose)
    return say("[failures]") + whose


def _stretch(share: float) -> str:
    if share == 1:
        return "in all"
    return (
        f"among the earliest {share:.0%}"
        if share <= HALF
        else say("by the [age|time] when {share:.0%} of them are due", share=share)
    )


def _cuts(lives: Exposure, simulated: slice, shares: Array) -> Array:
    middles = ((lives.lower + lives.upper) / 2)[simulated][lives.failed[simulated]]
    return np.where(shares < 1, np.quantile(middles, shares), np.inf) if middles.size else np.full(shares.size, np.inf)


def _curves(lives: dict[str, Exposure], simulated: slice, named: Sample) -> Iterator[Sums]:
    """Each lifetime's martingale residuals up to each of SHARES; and the EARLY ones, summed over the causes."""
    excess = {target: each.excess(_cuts(each, simulated, SHARES)) for target, each in lives.items()}
    for target, values in excess.items():
        words: list[str] = [_failures(named, target) + " " + _stretch(share) for share in SHARES]
        yield Sums("curve", target, values, words)
    early = sum(values[:, EARLY] for target, values in excess.items() if target in named.layout.targets.of_failures)
    words = [say("early [failures] ({when})", when=_stretch(share)) for share in SHARES[EARLY]]
    yield Sums("early", "", np.asarray(early), words)


def _order(both: Sample, lives: dict[str, Exposure], simulated: slice, has_shock: bool) -> Sums:
    """For parallel systems: +1 where the first component failed first and −1 where the second did."""
    early = lives["parallel"].lower <= _cuts(lives["parallel"], simulated, np.array([HALF]))[0]
    order = (both.first == 1) * 1.0 - (both.first == 2)
    words: list[str] = [
        say("[systems|subjects] where {name} [failed|came] first, {when}", name=both.in_sentence("x"), when=when)
        for when in ("in all", say("among the earlier [failures]"))
    ]
    return Sums("dependence", "", np.column_stack([order, order * early]), words)


def _pairs(both: Sample, lives: dict[str, Exposure], simulated: slice, has_shock: bool) -> Sums:
    """The products M_x(c)·M_y(c) of the residuals at three cuts; and whether |x − y|/max(x, y) is short."""
    x, y = (lives[target].excess(_cuts(lives[target], simulated, np.array([*PAIR_SHARES]))) for target in "xy")
    columns, words = [x * y], [f"{LIKENESS} between the two times {age}" for age in PAIR_SHARES.values()]
    one, two = both.times
    seen = one.exact & two.exact & ((one.lower != two.lower) | (not has_shock))  # a shock's ties are no gap
    if seen[simulated].sum() > FEWEST_GAPS:
        gaps = np.where(
            seen, np.abs(one.lower - two.lower) / np.maximum(np.maximum(one.lower, two.lower), 1e-300), np.inf
        )
        columns.append(gaps[:, None] <= np.quantile(gaps[simulated][seen[simulated]], SHORT_GAPS))
        words += [say("second [failures] soon after the first")] * len(SHORT_GAPS)
    return Sums("dependence", "", np.hstack(columns), words)


def _members(both: Sample, lives: dict[str, Exposure], simulated: slice, has_shock: bool) -> Sums:
    residuals = lives["x"].excess(_cuts(lives["x"], simulated, np.array([*PAIR_SHARES])))
    words = [f"{LIKENESS} within clusters {age}" for age in PAIR_SHARES.values()]
    return Sums("dependence", "", likeness(both, residuals), words)


# By layout: the sums in which a wrong dependence would show, where such data can show any.
DEPENDENCE: dict[str, list[Callable[[Sample, dict[str, Exposure], slice, bool], Sums]]] = {
    "single": [],
    "modes": [],
    "parallel": [_order],
    "pairs": [_pairs],
    "illness": [_pairs],
    "clusters": [_members],
}


def _effects(problem: Problem, both: Sample, lives: dict[str, Exposure], simulated: slice) -> Iterator[Sums]:
    """With z a centred regressor and M a cause's residual, three kinds of sum.

    z·M up to the median failure shows an effect that changes with age, and z²·M one that bends; both are summed over
    the causes. z·M for each cause apart shows effects that differ.
    """
    model, regressors = problem.model, problem.model.regressors_of(both)
    if regressors is None:
        return
    names = [
        *([both.stress_name] if model.law else []),
        *(term.name for term in model.linear_terms if not term.is_bend),
    ]
    own = [lives[target] for target in both.layout.targets.of_failures]
    halves = [each.excess(_cuts(each, simulated, np.array([HALF, 1.0]))) for each in own]
    # The stress that a unit ends at is an outcome, where it changes: the check of the curve covers its law.
    for column, name in [*enumerate(names)][changes(model, both) :]:
        centred = regressors[..., column] - regressors[..., column].mean()
        sides = [centred[min(k, len(centred) - 1)] for k in range(len(own))]
        early = sum(side * half[:, 0] for side, half in zip(sides, halves, strict=True))
        bent = sum(side**2 * half[:, 1] for side, half in zip(sides, halves, strict=True))
        high = name if "=" in name else f"{name} is high"  # a level is there or not
        bend = f"where {high}" if np.unique(centred).size == 2 else f"at the two extremes of {name}"
        words: list[str] = [say("early [failures] where {high}", high=high), say("[failures] {bend}", bend=bend)]
        yield Sums("effect", name, np.column_stack([early, bent]), words)
        if len(own) > 1 and model.effects == "shared" and not model.alike:
            values = np.column_stack([side * half[:, 1] for side, half in zip(sides, halves, strict=True)])
            words = [_failures(both, target) + f" where {high}" for target in both.own_targets]
            yield Sums("separate-effects", name, values, words)


def _simulated(problem: Problem, logs: Logs, rng: np.random.Generator) -> tuple[Sample, int]:
    """Some units of the data followed by many from the model, and how many are the data's."""
    replicator = Replicator(problem.data.thinned(MOST_UNITS, rng))
    data = replicator.sample
    repeats = max(LEAST_SIMULATED // data.count.size, LEAST_REPEATS)
    if data.grouped:
        repeats = max(repeats, min(SIMULATED_CLUSTERS // data.cases, MOST_SIMULATED // data.count.size))
    design = replicator.design(rng, repeats)
    return followed_by(data, simulate_as_recorded(problem, logs, design, rng)), data.count.size


def _scores(problem: Problem, logs: Logs, sample: Sample) -> Array:
    """The gradient of each case's log likelihood, as (rows or clusters, free parameters)."""
    coordinates = problem.coordinates()
    point = coordinates.point(logs)
    nudged = coordinates.logs(point + NUDGE * np.eye(len(point), len(point) + 1, 1))
    values = log_likelihoods_by_case(sample, problem.model, nudged).clip(LOWEST_LOG)
    return (values[:, 1:] - values[:, :1]) / NUDGE


def _departures(values: Array, scores: Array, units: int, rng: np.random.Generator) -> Array:
    """The sums in standard errors, as (1 + resamples, sums): the data's first.

    `values` v is (rows, sums) and `scores` u is (rows, parameters). The first n = `units` rows are the data's, and the
    other m are simulated; both are centred on the simulated means. To first order, a refit takes from Σ v its
    regression on Σ u, so the sum that is tested is

        T = Σ (v − u·B) over the data, with B the least-squares fit of v on u over the simulated rows.

    Its null distribution is that of n simulated rows drawn with replacement, widened by √(1 + n/m) for the error in
    the simulated means. A departure is (T − median)/s, where s is the distance from the median to the 1% or 99%
    point, whichever is on T's side, over TAIL_Z. That is the standard error if T is normal.
    """
    scores = scores[:, scores[units:].std(axis=0) > FLAT_SCORE]
    values, scores = (each - each[units:].mean(axis=0) for each in (values, scores))
    adjusted = values - scores @ np.linalg.lstsq(scores[units:], values[units:], rcond=COLLINEAR)[0]
    # Sums of blocks of sums cost far less than resampling every unit, and keep the skewness of rare events.
    outer = min(units, BLOCKS)
    inner = min(round(units / outer), MOST_IN_BLOCK)
    blocks = adjusted[rng.integers(units, len(values), (inner, RESAMPLES))].sum(axis=0)
    null = (blocks - blocks.mean(axis=0))[rng.integers(0, RESAMPLES, (outer, RESAMPLES))].sum(axis=0)
    null *= np.sqrt(units / (inner * outer) * len(values) / (len(values) - units))
    sums = np.vstack([adjusted[:units].sum(axis=0), null])
    low, middle, high = np.quantile(null, [TAIL, 0.5, 1 - TAIL], axis=0)
    spread = np.where(sums > middle, high - middle, middle - low) / TAIL_Z
    # A sum that the fit all but fixes, such as the count of failures, is left with nothing but rounding.
    free = adjusted[units:].std(axis=0) > LEFT_FREE * values[units:].std(axis=0) + 1e-9
    return np.where(free, (sums - middle) / (spread + 1e-12), 0.0)


def _by_consequence(checks: list[Check], gaps: dict[str, Gap], groups: list[Sums], regular: bool) -> list[Check]:
    """The checks of the curves, once all the data have had their say."""
    found = []
    for check, group in zip(checks, groups, strict=True):
        if check.kind == "curve":
            gap = gaps[check.about]
            failed = rules.curve_fails(check.failed, gap.size, regular)
            if failed and abs(gap.size) > abs(check.size):
                words = _departure(gap.size, group.words[list(SHARES).index(gap.share)])
                check = check._replace(size=gap.size, words=words, p_value=min(check.p_value, 1 / RESAMPLES))
            check = check._replace(failed=failed, slight=check.failed and not failed)
        elif check.kind == "early" and check.failed:
            failed = any(rules.curve_fails(True, gap.size, regular) for gap in gaps.values())
            check = check._replace(failed=failed, slight=not failed)
        found.append(check)
    return found


def check_fit(problem: Problem, logs: Logs) -> list[Check]:
    """None is made where there are too few failures for any to mean something.

    With z the departures of a check's sums, its statistic is max z² + BREADTH·mean z². The p-value is the share of
    the resamples, with the data counted among them, whose statistic is at least the data's.
    """
    if problem.data.tally.failures < LEAST_FAILURES:
        return []
    rng = np.random.default_rng(problem.spec.seed)
    both, units = _simulated(problem, logs, rng)
    simulated = slice(units, None)
    targets = dict.fromkeys((*both.layout.targets.of_failures, *(["series"] if both.shows.competition else [])))
    lives = {target: exposure(problem.model, logs, both, target) for target in targets}
    groups = [
        *_curves(lives, simulated, problem.data),
        *(sums(both, lives, simulated, problem.model.family.has_shock) for sums in DEPENDENCE[both.layout.name]),
        *_effects(problem, both, lives, simulated),
    ]
    cases = units if both.case_index is None else int(both.case_index[units:].min())
    departures = _departures(
        both.by_case(np.hstack([g.values for g in groups])), _scores(problem, logs, both), cases, rng
    )
    ends, checks = np.cumsum([len(group.words) for group in groups]), []
    for group, sizes in zip(groups, np.split(departures, ends[:-1], axis=1), strict=True):
        worst = int(np.argmax(np.abs(sizes[0])))
        statistic = np.max(sizes**2, axis=1) + BREADTH * np.mean(sizes**2, axis=1)
        p_value = float(np.mean(statistic >= statistic[0]))
        size = float(sizes[0, worst])
        failed = rules.check_fails(group.kind, sum(other.kind == group.kind for other in groups), p_value, size)
        words = _departure(size, group.words[worst])
        checks.append(Check(group.kind, group.about, p_value, size, words, failed))
    if problem.model.shares_frailty and both.entry is not None and both.entered_whole:  # those are the sturdier ones
        return checks
    return _by_consequence(
        checks, {target: widest_gap(problem, logs, target) for target in targets}, groups, problem.model.regular
    )


@remembered
def quick_checks(result: Result) -> list[Check]:
    """Those of a blend are its best model's."""
    return quick_checks(result.best) if result.best else check_fit(result.problem, result.central)
