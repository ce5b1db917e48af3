"""Each cluster's own frailty, given its data."""

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band
from bivcore.inference.result import Result, remembered_by_level
from bivcore.level import current_level
from bivcore.models.clusters import ClusterLikelihood
from bivcore.numerics import Array
from bivcore.schemes import likelihood_of

DRAWS, EACH = 200, 10  # of the parameters, and of the frailty for each: a 2.5% tail then has 50
MOST_VALUES = 100_000  # clusters times draws; among many clusters the parameters are sure, and fewer draws do
FEWEST_DRAWS = 20


def with_frailty(result: Result) -> Result | None:
    """The fit itself or, of a blend, its leading model in which clusters differ."""
    parts = (part for part, _ in result.parts)
    return next((part for part in parts if part.problem.model.shares_frailty), None)


def _draws(result: Result) -> Array:
    """Under maximum likelihood, the parameters are held at their estimates."""
    problem = result.problem
    draws = int(np.clip(MOST_VALUES // problem.data.cases, FEWEST_DRAWS, DRAWS))
    logs, each = (result.flat(draws), EACH) if result.bayesian else (result.central, EACH * FEWEST_DRAWS)
    rng = np.random.default_rng(problem.spec.seed)
    likelihood = likelihood_of(problem.data, problem.model)
    assert isinstance(likelihood, ClusterLikelihood)
    found = likelihood.frailties(logs, each, rng)
    return found.reshape(len(found), -1)


@remembered_by_level
def cluster_frailties(result: Result) -> pd.DataFrame:
    """A row a cluster, frailest first: the factor on its members' hazard, where the mean cluster has 1."""
    fit, data = with_frailty(result), result.problem.data
    if fit is None or not data.tally.failures:
        return pd.DataFrame(columns=["units", "failures", *Band._fields]).rename_axis("cluster")
    names = pd.Index(data.named_clusters, name="cluster")
    columns = {"units": data.count, "failures": data.count * data.times[0].failed}
    counts = {name: np.bincount(data.cluster_index, each).astype(int) for name, each in columns.items()}
    band = dict(zip(Band._fields, np.quantile(_draws(fit), [0.5, *current_level().tails], axis=1), strict=True))
    return pd.DataFrame(counts | band, names).sort_values("estimate", ascending=False, kind="stable")
