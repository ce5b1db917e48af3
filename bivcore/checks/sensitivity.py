"""How much of an answer is the prior: power-scaling (Kallioinen and others), and the prior's own predictions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band, process_of
from bivcore.answers.conditions import USUAL, regressors_at
from bivcore.checks import rules
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.models.joint import partner
from bivcore.numerics import Array, normalised
from bivcore.words import say

FLAGS = {
    "data": "Driven by the data",
    "conflict": "The prior and the data pull apart",
    "prior": "Rests on the prior",
    "shared": "The prior has some say",
}
_POWERS = (0.99, 1.01)
_DRAWS, _FEWEST_DRAWS = 4000, 200
_BUDGET = 2e7  # the likelihood's cost times the draws, so that a large sample takes fewer


def unseen_rates(problem: Problem) -> Iterator[tuple[str, str]]:
    """Rates that no failure speaks for, with the reason."""
    sample, model = problem.sample, problem.model
    if model.family.has_shock and not sample.tally.ties and not sample.terminal:
        yield "lambda0", "there are no ties"
    for k, name in enumerate(() if model.alike else map(sample.in_sentence, sample.own_targets), 1):
        later = sample.scheme in ("paired", "parallel") and np.any(sample.failures_of(k) & (sample.first == partner(k)))
        if not np.any(sample.first == k) and not (
            later and not model.family.has_shared_rate and not model.family.shares_load
        ):
            yield model.rate_name(k), say("{name} is never seen to [fail|come] first", name=name)
        if not later and model.survivor_name(k) not in problem.after_the_end:
            yield model.survivor_name(k), say("{name} is never seen to [fail|come] second", name=name)


@remembered
def power_scaling(result: Result) -> pd.DataFrame:
    """How far each parameter and median life moves when the prior, or the likelihood, is given a little more weight.

    Raising either to a power α reweights each draw by its density to the power α − 1. The sensitivity is the
    cumulative Jensen–Shannon distance that this moves a quantity's posterior, for each unit of log₂ α, averaged over
    the two _POWERS (Kallioinen, Paananen, Bürkner and Vehtari, 2024, Statistics and Computing 34).
    The table has a row a quantity, and the columns prior, likelihood and flag.
    """
    from arviz_stats.base import array_stats  # slow to import, and not every command needs it

    problem = result.problem
    logs = result.flat(max(min(_DRAWS, int(_BUDGET // (problem.likelihood.cost + 1))), _FEWEST_DRAWS))
    coordinates = problem.coordinates()
    points = coordinates.point(logs)
    # Rates are judged at the central time, so that the verdict does not depend on the time unit.
    quantities = {name: points[i] if name in problem.model.rates else logs[name] for i, name in enumerate(problem.free)}
    process = process_of(result, logs)
    systems = problem.data.all_targets[problem.model.modes :] or ("x",)
    quantities |= {t: np.log(np.clip(process.life(t, 0.5), 1e-300, 1e300)) for t in systems}
    sources = {
        "prior": problem.priors.log_density(logs),
        "likelihood": problem.evaluate(problem.log_likelihood(coordinates), points),
    }
    table = pd.DataFrame(index=pd.Index(quantities, name="quantity"))
    with np.errstate(all="ignore"):
        for source, density in sources.items():
            lower, upper = (normalised((power - 1) * density)[None] for power in _POWERS)
            moves = [array_stats.power_scale_sense(v[None], lower, upper, *_POWERS) for v in quantities.values()]
            table[source] = np.nan_to_num(np.array(moves, dtype=float))
    flags = {name: rules.prior_flag(row.prior, row.likelihood) for name, row in table.iterrows()}
    # Where no failure speaks for a rate, the data only push it down: that is not a conflict.
    resting = [*problem.uninformed, *(name for name, _ in unseen_rates(problem) if flags.get(name, "data") != "data")]
    return table.assign(flag=["prior" if name in resting else flag for name, flag in flags.items()])


def prior_survival(problem: Problem, target: str, times: Array) -> Band:
    """The reliability that the prior alone expects: its median and 90% band, in the usual conditions."""
    logs = problem.priors.draw(problem.model.by_cost(600, 200), np.random.default_rng(problem.spec.seed))
    process = problem.model.process(logs, regressors_at(problem, USUAL)).rescaled(problem.data.time_scale)
    curves = process.survival(target, times[:, None])
    return Band(*np.quantile(curves, [0.5, 0.05, 0.95], axis=1))
