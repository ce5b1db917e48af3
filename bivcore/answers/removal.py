"""What designing out a failure mode would gain, and how far that depends on the modes being independent."""

from functools import partial

import numpy as np
import pandas as pd

from bivcore.answers.bands import Band, band_of
from bivcore.answers.conditions import USUAL, Conditions, regressors_at
from bivcore.answers.predict import LIFE_DRAWS, band_frame
from bivcore.answers.reach import drifting, promised
from bivcore.errors import InputError, listing
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, Progress, part_of, silent
from bivcore.priors.single import Discrete
from bivcore.words import say

NOW, AS_FITTED = say("With every [mode]"), "Without it"
# Series data cannot show these, so each is a what-if: a copula, and its strength.
WHAT_IFS: dict[str, tuple[str, float]] = {
    say("Without it, if early [failures] went together (Gumbel, tau 0.5)"): ("gumbel", 2.0),
    say("Without it, if long [lives] went together (Clayton, tau 0.5)"): ("clayton", 2.0),
    say("Without it, if the [modes] were opposed (Frank, tau −0.3)"): ("frank", -2.92),
}
LIVES = ("mean", "B10", "B50")


def _priors_under_a_copula(result: Result) -> dict[str, str]:
    """The user's, so that a what-if differs from the fit by its copula alone; but for those of the papers' methods."""
    problem = result.problem
    singles = problem.priors.singles if result.bayesian else {}
    usable = (name for name, prior in singles.items() if prior.proper and not isinstance(prior, Discrete))
    return {name: problem.spec.priors[name] for name in usable if name in problem.spec.priors and name != "theta"}


def drops_a_prior(result: Result) -> bool:
    """Whether the what-ifs take the default in place of a prior that the user gave."""
    return result.bayesian and bool(
        result.problem.spec.priors.keys() - _priors_under_a_copula(result).keys() - {"theta"}
    )


def _lives(cause: int | None, conditions: Conditions, result: Result, logs: Logs) -> Array:
    process = result.problem.model.general_process(logs, regressors_at(result.problem, conditions)).without(cause)
    lives = [process.mean_life("series"), *process.life("series", np.array([[0.9], [0.5]]))]
    return np.array(lives) * result.problem.data.time_scale


def without_mode(
    result: Result, mode: str, conditions: Conditions = USUAL, progress: Progress = silent, what_ifs: bool = True
) -> pd.DataFrame:
    """The system's lives, indexed by case and life. Each what-if is fitted afresh, on the best model's curve."""
    data, spec = result.problem.data, result.problem.spec
    if not data.shows.only_the_first or len(data.names) < 2:
        raise InputError(
            say(
                "[Designing out|Eliminating] a [mode] needs [series|competing-risks] data with two or more [failure "
                "modes|causes]."
            )
        )
    known = {name.casefold(): k for names in (data.own_targets, data.names) for k, name in enumerate(names, 1)}
    if mode.casefold() not in known:
        raise InputError(
            say('There is no [failure mode] "{mode}". Choose {names}.', mode=mode, names=listing(data.names, "or"))
        )
    cause = known[mode.casefold()]
    if not any(data.failures_of(k).any() for k in range(1, len(data.names) + 1) if k != cause):
        raise InputError(
            say(
                "Only {mode} has been seen to [fail|occur], so these data cannot say how long [units] would "
                "[last|stay event-free] without it.",
                mode=mode,
            )
        )
    cases: dict[str, tuple[Result, int | None]] = {NOW: (result, None), AS_FITTED: (result, cause)}
    drifts = any(part.problem.model.reach for part, _ in result.blend)
    for done, (words, (copula, theta)) in enumerate(WHAT_IFS.items()):
        if what_ifs and not data.exact_ties and (theta > 0 or len(data.names) == 2):
            what_if = spec.changed(model=copula, method="auto", draws=500, fixed={**spec.fixed, "theta": theta})
            told = part_of(progress, done / len(WHAT_IFS), 1 / len(WHAT_IFS))
            fitted = run(data, what_if.changed(priors=_priors_under_a_copula(result)).suited_to(data), told)
            cases[words] = drifting(fitted) if drifts else fitted, cause
    rows: dict[tuple[str, str], Band] = {}
    for words, (fitted, gone) in cases.items():
        found = promised(
            band_of(fitted, partial(_lives, gone, conditions), draws=LIFE_DRAWS), fitted, "series", conditions
        )
        rows |= {(words, life): found.part(i) for i, life in enumerate(LIVES)}
    return band_frame(rows, ["case", "life"])
