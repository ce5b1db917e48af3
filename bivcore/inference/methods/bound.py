"""With no failures and a known shape: the one-sided bound on life that engineers call Weibayes."""

import numpy as np

from bivcore.errors import InputError, Notice
from bivcore.inference.methods.mle import NO_RATE
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.words import say


def applies(problem: Problem) -> bool:
    """Proper priors of the user's own on every rate give an ordinary posterior instead."""
    informed = (
        problem.spec.method != "mle" and problem.priors.proper and not problem.priors.defaulted & {*problem.model.rates}
    )
    return not problem.sample.tally.failures and not informed


def sample(problem: Problem) -> Result:
    model = problem.model
    if unknown := [name for name in problem.free if model[name].kind != "rate" or model.family.mechanisms]:
        remedy = "use the model independent" if model.family.mechanisms else f"fix it, as with --fix {unknown[0]}=2"
        raise InputError(
            say(
                "No [failures] were found: every [lifetime|subject] is [still running]. Check the status columns, "
                "where 1 means [failed|an event] and 0 [still running]. If that is right, the data cannot settle "
                "{unknown}: {remedy}, to get a lower bound on [life].",
                unknown=problem.in_words(unknown),
                remedy=remedy,
            )
        )
    at_zero = problem.coordinates().logs(np.full((len(problem.free), 1), NO_RATE))
    message = say(
        "[Nothing failed|No event occurred], so there are no estimates, only one-sided bounds: [lives] are at "
        "least their lower limits. The bounds hold only if the shape that you gave is right."
    )
    return Result.of(
        problem,
        "likelihood",
        {name: np.repeat(value, problem.spec.kept) for name, value in at_zero.items()},
        known={name: {"estimate": 0.0} for name in problem.free},
        info={"log_likelihood": 0.0, "at_zero": list(problem.free), "unidentified": []},
        arrays={"maximum": np.concatenate(list(at_zero.values()))},
        notices=(Notice("no-failures", message),),
    )
