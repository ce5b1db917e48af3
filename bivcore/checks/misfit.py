"""Quick checks of each lifetime's curve, of the dependence and of the effects, which run on every fit.

Each check is of a few sums over the units. A large sample is simulated from the fit, and watched as the data were;
resampling it shows how far those sums stray under the model. What refitting would absorb is taken out by regression
on the units' scores, so that nothing has to be fitted again.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bivcore.checks.residuals import Exposure, exposure, own_targets
from bivcore.checks.ties import time_grain, whole_visits_apart
from bivcore.data.sample import Sample, Times
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.models.likelihood import likelihood_of
from bivcore.models.parameters import Logs
from bivcore.models.replication import Replicator
from bivcore.models.simulation import simulate
from bivcore.numerics import Array

MOST_UNITS, LEAST_SIMULATED, RESAMPLES, LEAST_FAILURES = 2500, 4000, 2000, 8
# How often each kind of check may flag a right model; a kind's share is split among its checks.
LEVELS = {"early": 0.02, "curve": 0.02, "dependence": 0.015, "separate-effects": 0.005, "effect": 0.005}
GROSS = 6.0  # standard errors
SHARES = np.array([0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1.0])  # of the failures, at each cut
EARLY = slice(0, 4)


class Check(NamedTuple):
    kind: str  # a key of LEVELS
    about: str  # a target or a term; empty for the whole
    p_value: float
    size: float  # the largest departure, in standard errors; above zero where the data have more than the model
    words: str  # what that departure is
    failed: bool


class Sums(NamedTuple):
    kind: str
    about: str
    values: Array  # (rows, sums): the data's rows, then the simulated ones
    words: list[str]  # what each sum counts


def _stretch(share: float) -> str:
    if share == 1:
        return "in all"
    return f"among the earliest {share:.0%}" if share <= 0.5 else f"before the latest {1 - share:.0%}"


def _cuts(lives: Exposure, simulated: slice, shares: Array) -> Array:
    middles = ((lives.lower + lives.upper) / 2)[simulated][lives.failed[simulated]]
    return np.where(shares < 1, np.quantile(middles, shares), np.inf) if middles.size else np.full(shares.size, np.inf)


def _curves(lives: dict[str, Exposure], simulated: slice, named: Sample) -> Iterator[Sums]:
    excess = {target: each.excess(_cuts(each, simulated, SHARES)) for target, each in lives.items()}
    for target, values in excess.items():
        of = "" if named.scheme == "single" else f" of {named.label(target)}"
        yield Sums("curve", target, values, [f"failures{of} {_stretch(share)}" for share in SHARES])
    early = sum(values[:, EARLY] for target, values in excess.items() if target in own_targets(named))
    yield Sums("early", "", np.asarray(early), [f"early failures ({_stretch(share)})" for share in SHARES[EARLY]])


def _dependence(both: Sample, lives: dict[str, Exposure], simulated: slice, has_shock: bool) -> Iterator[Sums]:
    if both.scheme == "parallel":
        system = lives["parallel"]
        early = system.lower <= _cuts(system, simulated, np.array([0.5]))[0]
        order = (both.first == 1) * 1.0 - (both.first == 2)
        words = [
            f"systems where {both.names[0]} failed first, {when}" for when in ("in all", "among the earlier failures")
        ]
        yield Sums("dependence", "", np.column_stack([order, order * early]), words)
    if both.scheme != "paired":
        return
    shares, ages = np.array([0.2, 0.55, 1.0]), ("early", "by middle age", "at any age")
    x, y = (lives[target].excess(_cuts(lives[target], simulated, shares)) for target in "xy")
    columns, words = [x * y], [f"pairs that fare alike {age}" for age in ages]
    one, two = both.times
    seen = one.exact & two.exact & ((one.lower != two.lower) | (not has_shock))  # a shock's ties are no gap
    if seen[simulated].sum() > 20:
        gaps = np.where(
            seen, np.abs(one.lower - two.lower) / np.maximum(np.maximum(one.lower, two.lower), 1e-300), np.inf
        )
        columns.append(gaps[:, None] <= np.quantile(gaps[simulated][seen[simulated]], [0.05, 0.15, 0.4]))
        words += ["second failures soon after the first"] * 3
    yield Sums("dependence", "", np.hstack(columns), words)


def _effects(problem: Problem, both: Sample, lives: dict[str, Exposure], simulated: slice) -> Iterator[Sums]:
    model, regressors = problem.model, problem.model.regressors_of(both)
    if regressors is None:
        return
    names = [*([both.stress_name] if model.law else []), *(term.name for term in model.terms)]
    own = [lives[target] for target in own_targets(both)]
    halves = [each.excess(_cuts(each, simulated, np.array([0.5, 1.0]))) for each in own]
    for column, name in enumerate(names):
        centred = regressors[..., column] - regressors[..., column].mean()
        sides = [centred[min(k, len(centred) - 1)] for k in range(len(own))]
        early = sum(side * half[:, 0] for side, half in zip(sides, halves, strict=True))
        bent = sum(side**2 * half[:, 1] for side, half in zip(sides, halves, strict=True))
        high = name if "=" in name else f"{name} is high"  # a level is there or not
        bend = f"where {high}" if np.unique(centred).size == 2 else f"at the two extremes of {name}"
        words = [f"early failures where {high}", f"failures {bend}"]
        yield Sums("effect", name, np.column_stack([early, bent]), words)
        if len(own) > 1 and model.effects == "shared" and not model.alike:
            values = np.column_stack([side * half[:, 1] for side, half in zip(sides, halves, strict=True)])
            yield Sums("separate-effects", name, values, [f"failures of {n} where {high}" for n in both.names])


def _joined(data: Sample, new: Sample) -> Sample:
    """The data's rows, then the simulated ones, which repeat their conditions."""
    rows = np.resize(np.arange(data.count.size), data.count.size + new.count.size)
    times = tuple(
        Times(np.r_[a.lower, b.lower], np.r_[a.upper, b.upper]) for a, b in zip(data.times, new.times, strict=True)
    )
    return replace(data.rows(rows), times=times, cause=None if new.cause is None else np.r_[data.first, new.cause])


def _simulated(problem: Problem, logs: Logs, rng: np.random.Generator) -> tuple[Sample, int]:
    """Some units of the data followed by many from the model, and how many are the data's."""
    replicator = Replicator(problem.data.thinned(MOST_UNITS, rng))
    data = replicator.sample
    design = replicator.design(rng, max(LEAST_SIMULATED // data.count.size, 8))
    step = data.tie_step or problem.data.suggested_resolution() if data.scheme == "paired" else None
    grain = time_grain(problem.data)
    if grain.own_dates and grain.step and (data.tie_step or not problem.model.family.has_shock):
        new = whole_visits_apart(simulate(problem.model, logs, design, rng, data.time_scale), grain.step, rng)
        return _joined(data, new), data.count.size
    new = simulate(problem.model, logs, replace(design, resolution=step or design.resolution), rng, data.time_scale)
    if step:  # rounded as the data seem to be, and then taken as exact as they are
        floor = step / 4 if new.entry is None else np.maximum(step / 4, new.entry * (1 + 1e-9))
        new = replace(
            new,
            times=tuple(Times.of(np.where(t.failed, np.maximum(t.lower, floor), t.lower), t.failed) for t in new.times),
        )
    return _joined(data, new), data.count.size


def _scores(problem: Problem, logs: Logs, sample: Sample) -> Array:
    coordinates, step = problem.coordinates(), 1e-4
    point = coordinates.point(logs)
    nudged = coordinates.logs(point + step * np.eye(len(point), len(point) + 1, 1))
    values = likelihood_of(sample, problem.model).pointwise(nudged).clip(-1e6)
    return (values[:, 1:] - values[:, :1]) / step


def _departures(values: Array, scores: Array, units: int, rng: np.random.Generator) -> Array:
    """The sums in standard errors, as (1 + resamples, sums): the data's first."""
    scores = scores[:, scores[units:].std(axis=0) > 1e-4]
    values, scores = (each - each[units:].mean(axis=0) for each in (values, scores))
    adjusted = values - scores @ np.linalg.lstsq(scores[units:], values[units:], rcond=1e-6)[0]
    # Sums of blocks of sums cost far less than resampling every unit, and keep the skewness of rare events.
    outer = min(units, 10)
    inner = min(round(units / outer), 30)
    blocks = adjusted[rng.integers(units, len(values), (inner, RESAMPLES))].sum(axis=0)
    null = (blocks - blocks.mean(axis=0))[rng.integers(0, RESAMPLES, (outer, RESAMPLES))].sum(axis=0)
    null *= np.sqrt(units / (inner * outer) * len(values) / (len(values) - units))
    sums = np.vstack([adjusted[:units].sum(axis=0), null])
    low, middle, high = np.quantile(null, [0.01, 0.5, 0.99], axis=0)
    spread = np.where(sums > middle, high - middle, middle - low) / 2.326
    # A sum that the fit all but fixes, such as the count of failures, is left with nothing but rounding.
    free = adjusted[units:].std(axis=0) > 0.1 * values[units:].std(axis=0) + 1e-9
    return np.where(free, (sums - middle) / (spread + 1e-12), 0.0)


def check_fit(problem: Problem, logs: Logs) -> list[Check]:
    """None is made where there are too few failures for any to mean something."""
    if problem.data.tally.failures < LEAST_FAILURES:
        return []
    rng = np.random.default_rng(problem.spec.seed)
    both, units = _simulated(problem, logs, rng)
    simulated = slice(units, None)
    targets = dict.fromkeys((*own_targets(both), *(["series"] if both.scheme == "series" else [])))
    lives = {target: exposure(problem.model, logs, both, target) for target in targets}
    groups = [
        *_curves(lives, simulated, problem.data),
        *_dependence(both, lives, simulated, problem.model.family.has_shock),
        *_effects(problem, both, lives, simulated),
    ]
    departures = _departures(np.hstack([g.values for g in groups]), _scores(problem, logs, both), units, rng)
    ends, checks = np.cumsum([len(group.words) for group in groups]), []
    for group, sizes in zip(groups, np.split(departures, ends[:-1], axis=1), strict=True):
        worst = int(np.argmax(np.abs(sizes[0])))
        statistic = np.max(sizes**2, axis=1) + 2 * np.mean(sizes**2, axis=1)  # one sharp departure, or a broad one
        p_value = float(np.mean(statistic >= statistic[0]))
        level = LEVELS[group.kind] / sum(other.kind == group.kind for other in groups)
        # Beyond what the resamples resolve, a departure counts by its size.
        failed = p_value < level or (p_value < 1 / RESAMPLES and abs(sizes[0, worst]) > 4.5)
        words = f"{'more' if sizes[0, worst] > 0 else 'fewer'} {group.words[worst]}"
        checks.append(Check(group.kind, group.about, p_value, float(sizes[0, worst]), words, failed))
    return checks


@remembered
def quick_checks(result: Result) -> list[Check]:
    """Those of a blend are its best model's."""
    return quick_checks(result.blend[0][0]) if result.blend else check_fit(result.problem, result.central)
