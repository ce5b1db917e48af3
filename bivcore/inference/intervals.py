"""Around a maximum of the likelihood: profiles, expected information, and Achcar's third derivatives."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from bivcore.data.layouts import layout_for
from bivcore.inference.machinery import profile
from bivcore.inference.machinery.coordinates import Coordinates
from bivcore.inference.machinery.optimise import Peak, derivatives
from bivcore.inference.methods.mle import Maximum, find_maximum, wald_summary
from bivcore.inference.problem import Problem
from bivcore.inference.region import Region
from bivcore.inference.result import Result, remembered, remembered_by_level
from bivcore.level import USUAL_LEVEL, current_level
from bivcore.models.centre import find_centre
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.models.proportional.information import rate_information
from bivcore.numerics import Array
from bivcore.schemes import likelihood_of, simulate
from bivcore.schemes.design import Design
from bivcore.schemes.replication import Replicator

SIMULATED_UNITS = 40_000


class Profile(NamedTuple):
    values: Array  # on the working scale
    drops: Array  # how far the best log-likelihood there is below the maximum
    lower: float
    upper: float


@remembered
def maximum_of(result: Result) -> Maximum:
    return find_maximum(result.problem)


@remembered
def region_of(result: Result) -> Region:
    return Region(result.problem, maximum_of(result))


def critical_z(problem: Problem) -> float:
    """The limits lie where the log-likelihood has fallen by z²/2.

    With no failures the likelihood is the chance of seeing none, and the one bound lies where that is 1 − level.
    """
    level = current_level()
    return level.z if problem.sample.tally.failures else float(np.sqrt(-2 * np.log(1 - level.share)))


def known_of(result: Result, name: str) -> dict[str, float]:
    """What the method knows of a parameter. It stored the usual limits; a posterior's others come from its draws."""
    known, level = result.known.get(name, {}), current_level()
    if level == USUAL_LEVEL or "lower" not in known:
        return known
    if result.bayesian:
        return {key: value for key, value in known.items() if not key.endswith(("lower", "upper"))}
    return wald_summary(maximum_of(result), name, level.z)


def profile_of(problem: Problem, maximum: Maximum, name: str) -> Profile:
    """ℓ_p(v) = max ℓ with the parameter held at v; its interval is where ℓ_p is within z²/2 of the maximum.

    A limit that the trace never reaches is the end of the parameter's range.
    """
    whole = replace(maximum.coordinates, pinned={})
    index, top = whole.free.index(name), float(problem.likelihood(maximum.logs)[0])
    rates, parameter = np.isin(whole.free, problem.model.rates), problem.model[name]
    strengths, cut = np.isin(whole.free, problem.model.of_kind("strength")), critical_z(problem) ** 2 / 2
    # Quadrature is costly, and good to no more than a search that takes its last step on trust.
    tolerance = 2e-3 if not problem.classic and problem.likelihood.approximate else 1e-7
    plain = profile.parameter_section(
        problem.log_likelihood, lambda value: replace(whole, fixed={**whole.fixed, name: value}), tolerance
    )

    def lifted(point: Array, among: Array) -> Array:
        """A rate left far out by a boundary has no gradient to come back on."""
        return np.where(among, np.maximum(point, np.max(point[among], initial=-np.inf) - 7), point)

    def section(value: float, start: Array) -> Peak:
        return plain(value, lifted(start, np.delete(rates, index)))

    point = whole.point(maximum.logs)[:, 0]
    if name in maximum.at_zero:
        point = np.where(strengths, np.maximum(point, -5), lifted(point, rates))
        point = point if problem.sample.tally.failures else np.maximum(point, -12)
    middle = float(whole.logs(point[:, None])[name][0])
    step = 0.5 if name in maximum.at_zero else min(maximum.standard_error(maximum.nudged[name]) / 3, 2.0)
    found = profile.trace(section, middle, np.delete(point, index), step, depth=cut + 2.6)
    drops = np.maximum(top - found.heights, 0.0)
    inside = np.flatnonzero(drops <= cut)

    def crossing(near: int, far: int) -> float:
        if not 0 <= far < drops.size:
            return np.inf * (far - near)
        ends = {found.values[i]: drops[i] for i in (near, far)}

        def excess(value: float) -> float:
            share = (value - found.values[near]) / (found.values[far] - found.values[near])
            start = (1 - share) * found.peaks[near].point + share * found.peaks[far].point
            drop = ends[value] if value in ends else top - section(value, start).value
            return np.sqrt(max(drop, 0.0)) - np.sqrt(cut)  # nearly straight, so that few steps do

        return brentq(excess, *ends, xtol=step * 1e-4)

    limits = [crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)] if inside.size else [np.nan] * 2
    lower, upper = parameter.natural(np.array(limits))
    return Profile(
        found.values, drops, (parameter.domain.floor or 0.0) if name in maximum.at_zero else float(lower), float(upper)
    )


@remembered_by_level
def profiles(result: Result) -> dict[str, Profile]:
    names = [name for name in result.problem.free if name not in result.unidentified]
    return {name: profile_of(result.problem, maximum_of(result), name) for name in names}


def simulated_units(model: Model) -> int:
    """Fewer where every unit must be worked out afresh for each of many derivatives."""
    return model.by_cost(SIMULATED_UNITS, int(np.clip(2e5 / len(model.parameters) ** 2, 1000, 10_000)))


def expected_information(
    model: Model, logs: Logs, design: Design, rng: np.random.Generator, time_scale: float = 1.0
) -> Array:
    """One unit's expected information about every parameter on the working scale.

    It is exact for complete pairs with exponential lives; otherwise it is the observed information of
    the design simulated at these values, so the design should be large.
    """
    complete = (
        all(np.all(end == np.inf) for end in design.ends) and not design.resolution and design.inspections is None
    )
    classic = model.proportional and model.distribution == "exponential" and design.entry is None
    if classic and layout_for(design).shows.waits and complete and not design.stops_at_first:
        if model.law is None:
            return rate_information(model, logs)[0]
        regressors, counts = np.unique(model.law.regressor(design.stress), return_counts=True)
        return np.average(
            [rate_information(model, logs, regressor)[0] for regressor in regressors], axis=0, weights=counts
        )
    sample = replace(simulate(model, logs, design, rng, time_scale), time_scale=time_scale)
    size = len(model.parameters)
    if not sample.tally.failures:
        return np.zeros((size, size))
    # In centred coordinates the simulation's noise is not magnified by the choice of time unit.
    likelihood, coordinates = likelihood_of(sample, model), Coordinates(model, find_centre(sample, model))
    middle = coordinates.point(logs)
    curvature = derivatives(lambda at: likelihood(coordinates.logs(at)), middle[:, 0], np.full(size, 1e-3))[2]
    up, down = (np.array(list(coordinates.logs(middle + step * np.eye(size)).values())) for step in (1e-5, -1e-5))
    jacobian = np.linalg.inv((up - down) / 2e-5)
    return jacobian.T @ curvature @ jacobian / design.units


@remembered
def _expected_errors(result: Result) -> dict[str, float]:
    problem, maximum = result.problem, maximum_of(result)
    if maximum.at_zero or maximum.unidentified:
        return {}
    rng = np.random.default_rng(problem.spec.seed)
    units = simulated_units(problem.model)
    sample = problem.sample.thinned(units, rng)
    design = Replicator(sample).design(rng, units // sample.tally.units)
    information = expected_information(problem.model, maximum.logs, design, rng, sample.time_scale)
    free = np.isin(problem.model.parameters, problem.free)
    variances = np.diag(np.linalg.pinv(problem.sample.tally.units * information[np.ix_(free, free)], rcond=1e-14))
    sizes = [problem.model[name].stretch(maximum.logs[name][0]) for name in problem.free]
    return {n: size * np.sqrt(v) for n, size, v in zip(problem.free, sizes, variances, strict=True) if v > 0}


def _third_derivatives(result: Result, name: str) -> dict[str, float]:
    """Along one parameter with the others held, on both scales; also divided by the curvature to the power 3/2."""
    problem, logs = result.problem, maximum_of(result).logs
    parameter = problem.model[name]
    rates = [logs[rate][0] for rate in problem.model.rates if rate not in result.info["at_zero"]]
    largest = max((abs(rate) for rate in rates if rate > -1e50), default=0.0)
    step = 2e-3 if parameter.is_rate else 2e-3 / (1 + largest)
    if parameter.kind == "effect":
        step /= problem.centre.spreads[parameter.column]
    moved = {other: value + step * np.arange(-2, 3) * (other == name) for other, value in logs.items()}
    values = problem.likelihood(moved)
    second = (values[1] - 2 * values[2] + values[3]) / step**2
    third = (values[4] - 2 * values[3] + 2 * values[1] - values[0]) / (2 * step**3)
    size = abs(second) ** 1.5
    if parameter.kind == "form" or parameter.domain.ceiling:  # Achcar's comparison is for rates, shapes and effects
        return {}
    if not parameter.logged:
        return {"third_natural": third, "skew_natural": third / size}
    # The first derivative is zero at the maximum, so the chain rule leaves only these terms.
    on_natural = third - 3 * second
    with np.errstate(over="ignore"):
        raw = on_natural * np.exp(-3 * logs[name][0])
    return {"third_natural": raw, "third_log": third, "skew_natural": on_natural / size, "skew_log": third / size}


@remembered_by_level
def interval_table(result: Result) -> pd.DataFrame:
    """Three kinds of interval side by side, both standard errors, and the third derivatives."""
    expected, rows = _expected_errors(result), {}
    for name, found in profiles(result).items():
        known = known_of(result, name)
        rows[name] = {key: known.get(key, np.nan) for key in ("estimate", "sd", "wald_lower", "wald_upper")}
        logged = not result.problem.model[name].signed
        rows[name] |= {f"log_wald_{end}": known.get(end, np.nan) if logged else np.nan for end in ("lower", "upper")}
        rows[name] |= {
            "profile_lower": found.lower,
            "profile_upper": found.upper,
            "sd_expected": expected.get(name, np.nan),
        }
        rows[name] |= dict.fromkeys(("third_natural", "third_log", "skew_natural", "skew_log"), np.nan)
        if name not in result.info["at_zero"]:
            rows[name] |= _third_derivatives(result, name)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
