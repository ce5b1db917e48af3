import numpy as np
import pytest

from bivcore.answers.conditions import Conditions, outside_the_data
from bivcore.answers.groups import group_lifetimes, group_survival, grouping_columns, groups_of
from bivcore.data.empirical import kaplan_meier
from bivcore.inference.problem import Problem
from bivcore.inference.spec import Spec
from bivcore.studies.scenario import Scenario
from tests.support import fit, read


def test_each_groups_curve_follows_its_own_kaplan_meier():
    """The other covariate is strong, so a curve at its usual value would not."""
    truth = {"lambda1": 1, "lambda2": 2, "shape": 2, "effect[trt]": -1.5, "effect[dose]": 0.1}
    covariates = {"trt": ["0/1", "1/0"], "dose": range(30)}
    data = Scenario(truth, 1500, "independent", covariates=covariates, entry=0.1).simulate(np.random.default_rng(0))
    result = fit(data, "independent", draws=100)
    for name, labels in (("trt", ["trt = 0", "trt = 1"]), ("dose", ["dose 0 to 9", "dose 10 to 19", "dose 20 to 29"])):
        groups = groups_of(data, grouping_columns(result)[name])
        assert [group.label for group in groups] == labels
        for group in groups:
            steps = kaplan_meier(group_lifetimes(data, group))
            rows = np.searchsorted(-steps.survival, [-0.7, -0.4, -0.1])
            fitted = group_survival(result, group, steps.time[rows]).estimate
            assert fitted == pytest.approx(steps.survival[rows], abs=0.04)


def test_an_untested_corner_of_two_stresses_is_an_extrapolation():
    cells = ((20, 60), (80, 60), (80, 30))
    rows = "".join(f"{t + volts},1,{celsius},{volts}\n" for celsius, volts in cells for t in (5, 40))
    data = read(f"time,failed,celsius,volts\n{rows}", columns={"stress": "celsius"}, covariates=["volts:power"])
    problem = Problem(data, Spec("independent", stress_law="arrhenius"))
    assert list(outside_the_data(problem, Conditions())) == ["No test came near celsius = 20 and volts = 30 together."]
    assert list(outside_the_data(problem, Conditions(60, at={"volts": 50}))) == []
