"""The sensible peaks of a likelihood that may have several, or be unbounded, or be highest with a part of it gone."""

from dataclasses import replace
from functools import partial

import numpy as np

from bivcore.errors import InputError
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Peak, highest, maximise
from bivcore.inference.problem import Problem
from bivcore.models.centre import cause_of, on_a_spike
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.words import say

FLAT = 1e-3  # a curvature below this is a standard error of over 30 in a log rate
LEAST_PART = 0.05  # of a flat direction's squared length, that makes a parameter part of it
WILDEST_LOG_SHAPE = 7.0  # a shape above 1,100 or below 0.001 is on its way to a limit
AT_LIMIT = 14.0  # the log odds of a threshold that is within a millionth of the first failure
VANISHED = -35.0  # the coordinate that stands for zero: e⁻³⁵ is lost beside 1 in floating point
AS_HIGH = 1e-4  # a log-likelihood this little below another is as high, to the accuracy of a search along a ridge


def no_maximum(cause: str) -> InputError:
    return InputError(
        "The maximum-likelihood estimate does not exist: " + cause + ". Or use the default Bayesian method."
    )


def flat_parameters(names: tuple[str, ...], peak: Peak) -> list[str]:
    """Those that take part in a direction along which the likelihood hardly bends."""
    values, vectors = np.linalg.eigh(peak.curvature)
    shares = np.sum(vectors[:, values < FLAT] ** 2, axis=1)
    return [name for name, share in zip(names, shares, strict=True) if share > LEAST_PART]


def parts_of(model: Model) -> dict[str, list[str]]:
    """Each parameter at whose zero a part of a curve is gone, with the others that then mean nothing."""
    found: dict[str, list[str]] = {}
    for k, names in model.role_names.items():
        for role in model.distributions[k].roles:
            if role.part and role.part != role.name:
                found.setdefault(names[role.part], []).append(names[role.name])
    return found


def _at_first_failure(coordinates: Coordinates, point: Array) -> bool:
    return any(
        value > AT_LIMIT for name, value in zip(coordinates.free, point, strict=True) if name in coordinates.bounded
    )


def _limit_neared(coordinates: Coordinates, point: Array) -> str:
    """The words for a limit that a distribution's parameter is running off to; empty if there is none."""
    model = coordinates.model
    for name, value in zip(coordinates.free, point, strict=True):
        for role in model.distributions[cause_of(model[name])].roles:
            if role.name == model[name].role and abs(value) > role.wildest:
                return role.limit
    return ""


def _astray(coordinates: Coordinates, point: Array) -> bool:
    """Whether a search is on its way to where the likelihood has no peak."""
    shapes = point[np.isin(coordinates.free, coordinates.model.of_kind("shape"))]
    steep = np.any(shapes > WILDEST_LOG_SHAPE)
    return bool(steep or _at_first_failure(coordinates, point) or _limit_neared(coordinates, point))


def _in_order(coordinates: Coordinates, point: Array) -> Array:
    """The point, with the two parts of any curve in their order. A fixed value keeps a curve's parts as they are."""
    model, logs, swapped = coordinates.model, coordinates.logs(point[:, None]), Logs()
    for k in model.affected_causes:
        names = model.role_names[k]
        if {*names.values()} <= {*coordinates.free}:
            values = model.distributions[k].relabelled(model.values_of(k, logs))
            swapped |= {names[role]: value for role, value in values.items()}
            if values and model.of_kind("after"):  # the survivor keeps its load factor
                swapped[model.survivor_name(k)] = logs[model.survivor_name(k)] + values["rate"] - logs[names["rate"]]
    return coordinates.point(logs | swapped)[:, 0] if swapped else point


def _inner(problem: Problem, coordinates: Coordinates, peaks: list[Peak]) -> list[Peak]:
    """Without those where the likelihood is unbounded, or nearly so; or a refusal."""
    inner = [peak for peak in peaks if not _at_first_failure(coordinates, peak.point)]
    if not inner:
        raise no_maximum(
            say(
                "the likelihood has no inner peak, and keeps rising as the threshold nears the first [failure]. "
                "Fix the threshold, or choose a curve without one"
            )
        )
    if limit := _limit_neared(coordinates, inner[0].point):
        raise no_maximum(limit)
    model, centre = problem.model, problem.centre
    if kept := [peak for peak in inner if not on_a_spike(model, centre, coordinates.logs(peak.point[:, None]))]:
        return kept
    raise no_maximum(
        say("the only peaks are spikes on a few [failures], where the likelihood is unbounded. Choose a simpler curve")
    )


def _on_the_boundary(problem: Problem, coordinates: Coordinates, best: Peak, tolerance: float) -> Peak:
    """Two Weibulls that have merged into one, or of which one has faded, leave a ridge that one Weibull tops as well.

    That is then the estimate: the curve with its other part at zero.
    """
    pinned: dict[str, float] = {}
    loose = {cause_of(problem.model[name]) for name in flat_parameters(coordinates.free, best)}
    for size, others in parts_of(problem.model).items():
        if (not best.converged or cause_of(problem.model[size]) in loose) and size in coordinates.free:
            trial = pinned | {size: VANISHED} | {name: 0.0 for name in others if name in coordinates.free}
            held = replace(coordinates, pinned=trial)
            density = problem.log_likelihood(held)
            peak = maximise(density, problem.starts(held, density)[:, 0], tolerance)
            if peak.converged and peak.value > best.value - AS_HIGH:
                values = dict(zip(held.free, peak.point, strict=True)) | trial
                point = np.array([values[name] for name in coordinates.free])
                pinned, best = trial, maximise(problem.log_likelihood(coordinates), point, rounds=0)
    return best


def sensible_peaks(problem: Problem, coordinates: Coordinates, start: Logs | None, tolerance: float) -> list[Peak]:
    """Highest first."""
    density = problem.log_likelihood(coordinates)
    starts = problem.starts(coordinates, density) if start is None else coordinates.point(start)
    if problem.model.regular:
        return highest(density, starts, tolerance)
    astray = partial(_astray, coordinates)
    peaks = highest(density, starts, tolerance, astray)
    ordered = [_in_order(coordinates, peak.point) for peak in peaks]
    if any(point is not peak.point for point, peak in zip(ordered, peaks, strict=True)):
        peaks = highest(density, np.transpose(ordered), tolerance, astray)
    best, *others = _inner(problem, coordinates, peaks)
    return [_on_the_boundary(problem, coordinates, best, tolerance), *others]
