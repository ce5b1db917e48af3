"""Which nearby model would mend a failed check."""

import contextlib

import numpy as np

from bivcore.checks.misfit import MOST_UNITS, check_fit, quick_checks
from bivcore.errors import InputError
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result, remembered
from bivcore.inference.screening import LaplaceFit, laplace_fit
from bivcore.inference.spec import Spec
from bivcore.models.distributions.choice import regular_choices
from bivcore.models.families import family_of
from bivcore.schemes import scheme_for

# Gains in log evidence: odds of about 7 to 1 for the whole change, and of about 3 to 1 for each step of it.
WORTHWHILE, WORTH_A_STEP = 2.0, 1.0


@remembered
def mending_spec(result: Result) -> Spec | None:
    """The best change of distribution, then of dependence, then of effects, if it leads to a model that passes."""
    problem = result.problem
    failed = {check.kind for check in quick_checks(result) if check.failed}
    data = problem.data.thinned(MOST_UNITS, np.random.default_rng(problem.spec.seed))
    base = problem.spec.changed(method="auto", priors={}, fixed={})
    try:
        best = first = laplace_fit(Problem(data, base, problem.model))
    except InputError:  # a what-if, whose dependence has to be fixed
        return None
    # A likelihood that takes ties as real cannot be set against one that takes them as rounding.
    shock = problem.model.family.has_shock
    remedies = scheme_for(data).candidates(data).remedies
    models = [name for name in remedies if not data.exact_ties or family_of(name).has_shock == shock]
    options = {
        "distribution": regular_choices(problem.model.modes),
        "model": models,
        "effects": ["separate"] if "separate-effects" in failed else [],
    }
    for setting, values in options.items():
        fits: list[LaplaceFit] = [best]
        for value in values:
            with contextlib.suppress(InputError):
                spec = best.problem.spec.changed(**{setting: value})
                if spec != best.problem.spec:
                    fits.append(laplace_fit(Problem(data, spec, spec.model_for(problem.data)), best, best.log_evidence))
        best = max(fits, key=lambda fit: fit.log_evidence - (0 if fit is best else WORTH_A_STEP))
    if best.log_evidence < first.log_evidence + WORTHWHILE or any(c.failed for c in check_fit(best.problem, best.logs)):
        return None
    return best.problem.spec
