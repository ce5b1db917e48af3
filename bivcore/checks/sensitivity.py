"""How much of an answer is the default prior: power-scaling, and the prior's own predictions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band, process_of
from bivcore.answers.conditions import USUAL, regressors_at
from bivcore.checks import rules
from bivcore.checks.influence import Influence
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.models.joint import partner
from bivcore.numerics import Array, normalised
from bivcore.priors.parse import JOINT
from bivcore.words import say

_POWERS = (0.99, 1.01)
_DRAWS, _FEWEST_DRAWS = 4000, 200
_BUDGET = 2e7  # the likelihood's cost times the draws, so that a large sample takes fewer


def unseen_rates(problem: Problem) -> Iterator[tuple[str, str]]:
    """Rates that no failure speaks for, with the reason."""
    sample, model = problem.sample, problem.model
    if model.family.has_shock and not sample.tally.ties and not sample.layout.targets.what_ifs:
        yield "lambda0", "there are no ties"
    for k, name in enumerate(() if model.alike else map(sample.in_sentence, sample.own_targets), 1):
        later = sample.shows.survivor and np.any(sample.failures_of(k) & (sample.first == partner(k)))
        if not np.any(sample.first == k) and not (
            later and not model.family.has_shared_rate and not model.family.shares_load
        ):
            yield model.rate_name(k), say("{name} is never seen to [fail|come] first", name=name)
        if not later and model.survivor_name(k) not in problem.after_the_end:
            yield model.survivor_name(k), say("{name} is never seen to [fail|come] second", name=name)


def far_out_effects(result: Result) -> list[str]:
    """Most default priors are centred on the data, and cannot be at odds with them. Those on effects can."""
    priors, found = result.problem.priors, []
    for name in (name for name in result.problem.model.coefficients if name in priors.defaulted):
        prior, logs = priors.singles[name], result.central
        if rules.far_out_in_prior(prior.log_density(logs[name], logs)[0], prior.log_density(0 * logs[name], logs)[0]):
            found.append(name)
    return found if priors.proper and not priors.discrete_shape and result.problem.data.tally.failures else []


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
    far_out = far_out_effects(result)
    flags = {name: rules.prior_flag(row.prior, row.likelihood, name in far_out) for name, row in table.iterrows()}
    # Where no failure speaks for a rate, the data only push it down: that is not a conflict.
    resting = [*problem.uninformed, *(name for name, _ in unseen_rates(problem) if flags.get(name, "data") != "data")]
    return table.assign(flag=["prior" if name in resting else flag for name, flag in flags.items()])


def judged_sensitivity(result: Result, influence: Influence | None) -> pd.DataFrame:
    """Power-scaling's figures, with flags that give way to the judgement of the user's own priors."""
    table = power_scaling(result)
    if influence is None:
        return table
    flags = table["flag"].to_dict()
    if any(row.decided for row in influence.rows):  # whatever goes with a decided quantity may have moved with it
        flags = {name: "shared" if flag == "data" else flag for name, flag in flags.items()}
    for row in (*influence.stated, *(row for row in influence.lives if row.key == "B50")):
        for name in result.problem.model.rates if row.subject == JOINT else [row.subject]:
            if name in flags and (row.conflict or row.decided) and flags[name] != "conflict":
                flags[name] = "conflict" if row.conflict else "prior"
    return table.assign(flag=[*flags.values()])


def prior_survival(problem: Problem, target: str, times: Array) -> Band:
    """The reliability that the prior alone expects: its median and 90% band, in the usual conditions."""
    logs = problem.priors.draw(problem.model.by_cost(600, 200), np.random.default_rng(problem.spec.seed))
    process = problem.model.process(logs, regressors_at(problem, USUAL)).rescaled(problem.data.time_scale)
    curves = process.survival(target, times[:, None])
    return Band(*np.quantile(curves, [0.5, 0.05, 0.95], axis=1))
