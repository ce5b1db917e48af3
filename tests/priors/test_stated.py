import numpy as np
import pytest

from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.priors.stated import carried, settings_of, stated_in
from tests.support import sample


def moved(spec, data, to_spec, to_data):
    stated = stated_in(spec.priors, spec.fixed, spec.model_for(data), data)
    taken, aside = carried(stated, to_spec.model_for(to_data), to_data)
    return to_spec.changed(**settings_of(taken)), [each.why for each in aside]


def expected_survival(data, spec):
    """At times in the file's unit, for each of the same draws from the prior."""
    problem = Problem(data, spec)
    process = problem.model.process(problem.priors.draw(200, np.random.default_rng(1)), None)
    return process.survival("x", np.array([[5.0], [30.0]]) / data.time_scale)


@pytest.mark.parametrize(
    ("distribution", "name", "value"),
    [
        ("weibull", "lambda1", "life(300,310)"),
        ("lognormal", "lambda1", "hazard(40,0.5,1)"),
        ("weibull", "lambda0", "share(0.1,0.3)"),
        ("weibull", "shape", "gamma(4,2)"),
        ("exponential", "lambda1", "gamma(2,100)"),
        ("exponential", "lambda1", "lognormal(-4,1)"),
        ("exponential", "lambda1", 0.02),
        ("exponential", "rates", "gamma-dirichlet(3,100,1,2,3)"),
        ("threshold-weibull", "threshold", "between(0.5,1.5)"),
        ("threshold-weibull", "threshold", "gamma(20,20)"),
        ("gompertz", "growth", "normal(0.02,0.01)"),
    ],
)
def test_a_prior_expects_the_same_lives_whatever_the_times_are_divided_by(distribution, name, value):
    whole, divided = sample("uefa"), sample("uefa", time_scale=100)
    spec = Spec(distribution=distribution, **{"priors" if isinstance(value, str) else "fixed": {name: value}})
    rescaled, reasons = moved(spec, whole, spec, divided)
    assert not reasons
    assert expected_survival(divided, rescaled) == pytest.approx(expected_survival(whole, spec), abs=1e-8)


@pytest.mark.parametrize(("text", "kept"), [("power(1)", True), ("power(0.5)", False), ("gamma(2,1)", False)])
def test_a_prior_on_a_weibulls_rate_crosses_scales_only_if_it_is_the_same_on_all(text, kept):
    spec = Spec(priors={"lambda1": text})
    assert bool(moved(spec, sample("uefa"), spec, sample("uefa", time_scale=100))[0].priors) == kept


@pytest.mark.parametrize(
    ("spec", "other", "why"),
    [
        (Spec("clayton", priors={"theta": "between(2,3)"}), Spec("gumbel"), "means something else"),
        (Spec(priors={"lambda1": "life(30,60)"}), Spec(alike=True), "means something else"),
        (Spec(priors={"lambda1": "life(30,60)"}), Spec(distribution="gompertz"), "stands for no life"),
        (Spec(priors={"rates": "gamma-dirichlet(3,1,1,1,1)"}), Spec("freund"), "models with a shared rate"),
        (Spec(priors={"shape": "discrete(1:1,2:1)"}), Spec("clayton"), "need the exact method"),
        (Spec(priors={"shape": "between(1,2)"}), Spec(distribution="separate-weibull"), "no such parameter"),
    ],
)
def test_a_prior_is_set_aside_where_it_would_mean_something_else(spec, other, why):
    data = sample("uefa")
    changed, (reason,) = moved(spec, data, other, data)
    assert changed.priors == {} and why in reason
    assert moved(spec, data, spec, data) == (spec, [])


def test_a_life_is_not_moved_to_another_stress_nor_a_slope_to_another_law():
    data = sample("accelerated_45")
    spec = Spec(stress_law="power", priors={"lambda1": "life(30,60)", "slope": "normal(2,1)"})
    assert list(moved(spec, data, spec.changed(reference_stress=0.5), data)[0].priors) == ["slope"]
    assert list(moved(spec, data, spec.changed(stress_law="exponential"), data)[0].priors) == ["lambda1"]
