import numpy as np
import pytest

from bivcore.answers.groups import group_lifetimes, group_survival, grouping_columns, groups_of
from bivcore.data.empirical import kaplan_meier
from bivcore.studies.scenario import Scenario
from tests.support import fit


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
