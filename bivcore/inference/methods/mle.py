"""Maximum likelihood, with care for maxima that lie on a boundary or do not exist."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bivcore.errors import Notice, listing
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Peak, maximise
from bivcore.inference.methods import conjugate
from bivcore.inference.peaks import WILDEST_LOG_SHAPE, flat_parameters, no_maximum, parts_of, sensible_peaks
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.suitability import failing_levels, levels_without_failures
from bivcore.models.centre import cause_of
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import LOG_ZERO, Array, Progress
from bivcore.words import say

Z95 = 1.959963984540054
VANISHED_RATE = -9.0  # ln H against that of the other causes: about one failure in 8,000
VANISHED_STRENGTH = -6.0  # on the log scale: a Kendall's tau of about 0.001
NO_RATE = -60.0  # the height that stands for a rate of zero, where nothing has failed
RIVAL_GAP = 2.0  # a peak this near in log-likelihood lies within about the 95% region


@dataclass(frozen=True, eq=False)
class Maximum:
    """The coordinates are those of the parameters with a regular estimate; the rest are held."""

    coordinates: Coordinates
    point: Array
    covariance: Array
    at_zero: tuple[str, ...] = ()
    unidentified: tuple[str, ...] = ()
    rival: bool = False  # another peak is nearly as high

    @cached_property
    def logs(self) -> Logs:
        return self.coordinates.logs(self.point[:, None])

    @cached_property
    def nudged(self) -> Logs:
        """Small steps each way along the axes of the covariance, for `standard_error`."""
        steps = 1e-4 * np.linalg.cholesky(self.covariance)
        return self.coordinates.logs(self.point[:, None] + np.hstack([steps, -steps]))

    def standard_error(self, nudged_values: Array) -> float:
        """The delta method, for any quantity worked out at `nudged`."""
        up, down = nudged_values.reshape(2, -1)
        return math.hypot(*(up - down)) / 2e-4


def _closed_form(problem: Problem) -> Maximum | None:
    """Freund's estimates: where each rate has its own count and exposure, it is their ratio."""
    model = problem.model
    if not problem.classic:
        return None
    if not conjugate.has_own_counts(problem) or problem.free != model.parameters or model.parameters != model.rates:
        return None
    (first1, first2, shock), (second1, second2) = conjugate.shock_counts(problem)
    counts = np.array([first1, first2, *([shock] if model.family.has_shock else []), second1, second2])
    if problem.sums.rows.terms or not counts.all():
        return None
    both, out1, out2 = conjugate.log_exposures(problem, np.ones(1))[:, 0]
    exposures = np.array([*[both] * (counts.size - 2), out2, out1])
    return Maximum(
        problem.coordinates(), np.log(counts) - exposures + problem.centre.overall.log_time, np.diag(1 / counts)
    )


def _vanished(problem: Problem, point: dict[str, float], loose: list[str]) -> list[str]:
    """The loose parameters that have run down to their floor: a rate far below the rest, or a strength."""
    model = problem.model
    heights = {name: _log_hazard_at(model, name, point[name]) for name in model.rates if name in point}
    level = max((height for name, height in heights.items() if name not in loose), default=0.0)
    rates = [name for name in loose if name in heights and heights[name] < level + VANISHED_RATE]
    others = [name for name in loose if model[name].kind in ("strength", "factor") and model[name].logged]
    others += [name for name in loose if model[name].role in ("cured", "threshold") or name in parts_of(model)]
    return rates + [name for name in others if point[name] < VANISHED_STRENGTH]


def _log_hazard_at(model: Model, rate: str, height: float) -> float:
    """ln H at a height on the probability paper of the rate's distribution."""
    distribution, logs = model.distributions[cause_of(model[rate])], np.linspace(-60, 5, 261)
    return float(np.interp(height, distribution.height(np.exp(logs)), logs))


def _require_failures_everywhere(problem: Problem) -> None:
    model, free = problem.model, {*problem.free}
    if {*model.of_kind("slope")} & free and failing_levels(problem.sample) < 2:
        raise no_maximum(
            say("[failures] at one stress level say nothing of the slope. Fix the slope, or drop the stress law")
        )
    if empty := ({*model.of_kind("effect")} & free or model.levels) and levels_without_failures(problem.sample, model):
        raise no_maximum(
            say(
                "[nothing failed|no event occurred] where {levels}. Merge that level with another, or leave its rows "
                "out",
                levels=listing(empty),
            )
        )


def _idle(model: Model, names: tuple[str, ...], at_zero: list[str]) -> list[str]:
    """A cause that never strikes, or a part of a curve or a jolt that is gone, has no shape or effects to estimate."""
    gone = [name for size, others in parts_of(model).items() if size in at_zero for name in others]
    silent = {model[name].cause for name in at_zero if model[name].kind == "rate"}
    gone += [name for name in names if model[name].cause in silent and not model[name].is_rate]
    gone += model.of_kind("wait") if {*model.of_kind("factor")} & {*names} <= {*at_zero} else ()
    return [name for name in names if name in gone and name not in at_zero]


def _require_settled(problem: Problem, point: dict[str, float], loose: list[str], idle: list[str]) -> None:
    model = problem.model
    runaway = [name for name in model.of_kind("shape") if abs(point.get(name, 0.0)) > WILDEST_LOG_SHAPE]
    unsettled = runaway + [name for name in loose if model[name].kind in ("shape", "slope", "effect")]
    if unsettled := [name for name in dict.fromkeys(unsettled) if name not in idle]:
        raise no_maximum(
            say(
                "these [failures] are too few or too alike to settle {unsettled}. Fix that, or leave it out",
                unsettled=problem.in_words(unsettled),
            )
        )


def _judged(problem: Problem, coordinates: Coordinates, peaks: list[Peak], tolerance: float) -> Maximum:
    """Sorts the highest peak's parameters into those with a regular estimate, at zero, and with no estimate."""
    model, names, (best, *others) = problem.model, coordinates.free, peaks
    point, flat = dict(zip(names, best.point, strict=True)), flat_parameters(names, best)
    informed = [name for name in flat if name not in problem.uninformed]
    at_zero = _vanished(problem, point, informed)
    idle = _idle(model, names, at_zero)
    _require_settled(problem, point, [name for name in names if name in (*flat, *problem.uninformed)], idle)
    held = np.isin(names, [*flat, *idle])
    if not best.converged and not held.any():
        raise no_maximum("the likelihood keeps rising without reaching a peak. Choose a simpler model")
    unknown = [name for name in informed if name not in (*at_zero, *idle)]
    if endless := [name for name in unknown if model[name].kind not in ("after", "factor")]:
        raise no_maximum(
            say("nothing in these data settles {endless}. Choose a simpler model", endless=problem.in_words(endless))
        )
    regular = replace(coordinates, pinned={name: point[name] for name in np.compress(held, names).tolist()})
    peak = maximise(problem.log_likelihood(regular), best.point[~held], tolerance) if held.any() else best
    rival = not held.any() and any(best.value - other.value < RIVAL_GAP and other.converged for other in others)
    unidentified = tuple(dict.fromkeys([*problem.uninformed, *unknown, *idle]))
    return Maximum(regular, peak.point, peak.covariance(), tuple(at_zero), unidentified, rival)


def find_maximum(problem: Problem, start: Logs | None = None, tolerance: float = 1e-9) -> Maximum:
    if not problem.sample.tally.failures:
        held = problem.coordinates()
        nothing = replace(held, pinned=dict.fromkeys(held.free, NO_RATE))
        return Maximum(nothing, np.empty(0), np.empty((0, 0)), held.free)
    _require_failures_everywhere(problem)
    if closed := _closed_form(problem):
        return closed
    coordinates = problem.coordinates(holding={name: LOG_ZERO for name in problem.uninformed if name == "lambda0"})
    return _judged(problem, coordinates, sensible_peaks(problem, coordinates, start, tolerance), tolerance)


def wald_summary(maximum: Maximum, name: str, z: float = Z95) -> dict[str, float]:
    """The estimate, its standard error, and Wald intervals on the natural and the log scale where they hold."""
    row = dict.fromkeys(("estimate", "sd", "median", "lower", "upper", "wald_lower", "wald_upper"), np.nan)
    parameter = maximum.coordinates.model[name]
    if name in maximum.unidentified or name in maximum.at_zero:
        return row | {"estimate": parameter.domain.floor or 0.0} if name in maximum.at_zero else row
    value, error = float(maximum.logs[name][0]), maximum.standard_error(maximum.nudged[name])
    estimate, lower, upper = parameter.natural([value, value - z * error, value + z * error]).tolist()
    sd = float(parameter.stretch(value)) * error
    wald = {"wald_lower": estimate - z * sd, "wald_upper": estimate + z * sd}
    return {"estimate": estimate, "sd": sd, "median": estimate, "lower": lower, "upper": upper} | wald


def _notices(problem: Problem, maximum: Maximum) -> tuple[Notice, ...]:
    notices = []
    if maximum.at_zero:
        message: str = say(
            "The likelihood is highest on the boundary, with {names} at the lowest value allowed. A Wald interval "
            "does not hold there, so none is given; see the profile interval. The other parameters' Wald "
            "intervals take that value as known, and may be too narrow. The default Bayesian method allows for "
            "it.",
            names=problem.in_words(maximum.at_zero),
        )
        notices.append(Notice("boundary", message))
    if gone := [name for name in maximum.at_zero if name in parts_of(problem.model)]:
        message = say(
            "One Weibull fits these data as well as two, so {names} is zero, the rest of that part has no estimate, "
            "and whatever depends on it is left blank. Choose weibull, or use the default Bayesian method.",
            names=problem.in_words(gone),
        )
        notices.append(Notice("not-identified", message))
    elif blank := [name for name in maximum.unidentified if name not in problem.after_the_end]:
        held = " lambda1 and lambda2 are given for lambda0 = 0." if "lambda0" in problem.uninformed else ""
        message = say(
            "These data give no finite, single estimate of {names}, so whatever depends on that is left "
            "blank.{held} Choose a simpler model, or bring in outside knowledge as a prior.",
            names=problem.in_words(blank),
            held=held,
        )
        notices.append(Notice("not-identified", message))
    if problem.priors.defaulted != frozenset(problem.free):
        notices.append(Notice("prior-ignored", "Maximum likelihood uses no prior, so the priors given play no part."))
    if maximum.rival:
        message = (
            "The likelihood has a second peak nearly as high, and these intervals describe only one. "
            "Use the default Bayesian method, which covers both."
        )
        notices.append(Notice("several-peaks", message))
    return tuple(notices)


def sample(problem: Problem, rng: np.random.Generator, progress: Progress) -> Result:
    progress(0.1, "Maximising the likelihood")
    maximum = find_maximum(problem)
    noise = np.linalg.cholesky(maximum.covariance) @ rng.standard_normal((maximum.point.size, problem.spec.kept))
    info = {
        "log_likelihood": float(problem.likelihood(maximum.logs)[0]),
        "at_zero": list(maximum.at_zero),
        "unidentified": list(maximum.unidentified),
    }
    return Result.of(
        problem,
        "likelihood",
        maximum.coordinates.logs(maximum.point[:, None] + noise),
        known={name: wald_summary(maximum, name) for name in problem.free},
        info=info,
        arrays={"maximum": np.concatenate(list(maximum.logs.values()))},
        notices=_notices(problem, maximum),
    )
