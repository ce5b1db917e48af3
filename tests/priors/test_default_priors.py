"""Every distribution's coordinates and default prior: they invert, are proper, and know no unit of time."""

from dataclasses import replace

import numpy as np
import pytest

from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.models.distributions import DISTRIBUTIONS
from tests.support import lifetimes, simulated

pytestmark = [
    pytest.mark.parametrize("name", DISTRIBUTIONS),
    pytest.mark.parametrize("design", ["one lifetime", "effects on time", "other effects", "pairs"]),
]


def posed(name, design, unit=1.0):
    if design == "pairs":
        data, spec = simulated("proschan-sullo", n=40, censor_at=1.5), Spec("proschan-sullo", f"separate-{name}")
    elif design == "one lifetime":
        data, spec = lifetimes(name, censor_at=2.0), Spec("independent", name)
    else:
        effects = {"slope": 1.0, "effect[z]": 0.5}
        data = lifetimes(name, 60, effects, stress_law="power", stresses=(1, 2, 3), covariates={"z": (0, 1)})
        way = "time" if design == "effects on time" else "cured" if "cured" in name else "hazard"
        spec = Spec("independent", name, "power", effects_on=way)
    return Problem(replace(data, time_scale=unit), spec)


def points_of(problem, size=6):
    return 0.5 * np.random.default_rng(0).standard_normal((len(problem.free), size))


def test_coordinates_invert_and_their_jacobian_is_right(name, design):
    problem = posed(name, design)
    coordinates, points = problem.coordinates(straight=True), points_of(problem)
    logs = coordinates.logs(points)
    assert coordinates.point(logs) == pytest.approx(points, abs=1e-9)
    steps, expected = 1e-6 * np.eye(len(points)), []
    for point in points.T:
        up, down = (np.array(list(coordinates.logs(point[:, None] + step).values())) for step in (steps, -steps))
        expected.append(np.linalg.slogdet((up - down) / 2e-6)[1])
    assert coordinates.log_jacobian(logs) + np.zeros(len(expected)) == pytest.approx(expected, abs=1e-6)


def test_the_prior_is_a_chain_of_normal_densities_that_its_draws_follow(name, design):
    """Each is given only those before it, so the product integrates to one."""
    problem = posed(name, design)
    logs, given, total = problem.priors.draw(2000, np.random.default_rng(0)), {}, 0.0
    for each in problem.model.in_order:
        mean, sd = problem.priors.singles[each].moments(given)
        given[each], standard = logs[each], (logs[each] - mean) / sd
        assert [standard.mean(), standard.std()] == pytest.approx([0, 1], abs=0.1)
        total = total - standard**2 / 2 - np.log(sd * np.sqrt(2 * np.pi))
        assert problem.priors.words(each).startswith("default: ")
    assert problem.priors.log_density(logs) == pytest.approx(total)


def test_the_posterior_is_free_of_the_time_unit(name, design):
    """A change of unit multiplies each exact time's density by one constant, and changes nothing else."""
    hours, seconds = (posed(name, design, unit) for unit in (1.0, 1 / 3600))
    points, found = points_of(hours), []
    for problem in (hours, seconds):
        coordinates = problem.coordinates()
        logs = coordinates.logs(points)
        found.append((problem.log_prior(coordinates, logs), problem.likelihood(logs)))
    assert found[1][0] == pytest.approx(found[0][0], abs=1e-6)
    times = hours.sample.tally.failures - hours.sample.exact_ties * (design == "pairs")
    assert found[1][1] + times * np.log(3600) == pytest.approx(found[0][1], rel=1e-6)
