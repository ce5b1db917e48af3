"""Warnings that the model may not describe the data."""

from collections.abc import Iterator

from bivcore.checks.assumptions import WARNING_LEVEL, shape_test, stress_law_test
from bivcore.checks.mending import mending_spec
from bivcore.checks.misfit import GROSS, quick_checks
from bivcore.checks.ties import ties_by_rounding, time_grain
from bivcore.checks.unused import suggestions
from bivcore.errors import Notice, listing, plural
from bivcore.inference.result import Result
from bivcore.numerics import number

_CONSEQUENCES = {
    "curve-misfit": "The curve does not fit. Lives, above all the earliest, may lie outside their intervals",
    "dependence-misfit": "The dependence does not fit. System lives, and any claim of a mechanism, may be wrong",
    "effect-misfit": "An effect does not fit: it bends, or changes with age, so one ratio does not describe it",
}
_CODES = {
    "early": "curve-misfit",
    "curve": "curve-misfit",
    "dependence": "dependence-misfit",
    "effect": "effect-misfit",
}


def _remedy(result: Result) -> str:
    spec = mending_spec(result)
    if spec is None:
        return "No single change of model mends it. Compare the models, and where the data reach trust Kaplan–Meier."
    flags = f"--model {spec.model} --distribution {spec.distribution}" + (
        " --effects separate" if spec.effects == "separate" else ""
    )
    return f"This model fits: {spec.model_for(result.problem.data).title} ({flags})."


def misfits(result: Result, mend: bool = True) -> Iterator[Notice]:
    failed = sorted((check for check in quick_checks(result) if check.failed), key=lambda check: -abs(check.size))
    for code, consequence in _CONSEQUENCES.items():
        if checks := [check for check in failed if _CODES.get(check.kind) == code]:
            remedy = _remedy(result) if mend else ""
            if code == "effect-misfit":
                remedy = f"Try {checks[0].about} as a category, or fit its groups apart."
            found = (
                f"the data have {checks[0].words} than this model allows ({abs(checks[0].size):.1f} standard errors)"
            )
            grave = abs(checks[0].size) > GROSS and code != "effect-misfit"
            yield Notice("gross-misfit" if grave else code, f"{consequence}: {found}. {remedy}".strip())
    if names := [check.about for check in failed if check.kind == "separate-effects"]:
        yield Notice(
            "separate-effects",
            f"The causes do not respond alike to {listing(names)}, and this fit gives them one effect. "
            "Give each cause its own (--effects separate).",
        )


def _assumptions(result: Result, shapes: bool) -> Iterator[Notice]:
    data, model = result.problem.data, result.problem.model
    if shapes and not model.separate_shapes and (test := shape_test(result)) and test.p_value < WARNING_LEVEL:
        found = ", ".join(f"{number(shape)} for {name}" for shape, name in zip(test.shapes, data.names, strict=True))
        yield Notice(
            "unequal-shapes",
            f"The data reject a common shape ({found}; p = {test.p_value:.2g}), so the curves may mislead, most of "
            f"all in the tails. Give each cause a shape of its own (--distribution {model.with_separate_shapes}).",
        )
    if (law := stress_law_test(result)) and law.p_value < WARNING_LEVEL:
        yield Notice(
            "stress-law-rejected",
            f"The data reject this stress law (p = {law.p_value:.2g}), so answers at other stresses may be far off. "
            "Look at the residuals by stress level: try another law, or leave out a level that fails differently.",
        )


def _columns(result: Result) -> Iterator[Notice]:
    data = result.problem.data
    as_covariate = any(covariate.name == data.stress_name for covariate in data.covariates)
    if result.problem.model.law is None and data.levels.size > 1 and not as_covariate:
        message = f"The data have {data.levels.size} levels of {data.stress_name}, which this fit pools."
        yield Notice("stress-ignored", f"{message} Choose a stress law.")
    for each in suggestions(result):
        if each.is_stress:
            lead = f"The column {each.column} varies and looks like a stress, but this fit does not use it"
        else:
            chance = "p < 0.0001" if each.p_value < 1e-4 else f"p = {each.p_value:.2g}"
            tried = plural(len(data.spare), "unused column")
            lead = (
                f"The column {each.column} plainly predicts life ({chance}, "
                f"allowing for {tried}), and this fit pools it"
            )
        code = "unused-stress" if each.is_stress else "unused-predictor"
        yield Notice(code, f"{lead}. That can distort the other answers. Use it with --covariate {each.text}.")


def _ties(result: Result) -> Iterator[Notice]:
    data = result.problem.data
    if not data.exact_ties or data.tie_step:
        return
    ties, (step, sign, _) = plural(data.exact_ties, "tie"), time_grain(data)
    if sign:
        source = f"{sign.capitalize()}, as when failures are found at inspections"
    else:
        source = f"The times lie on a grid of {number(step, 6)}"
    if result.problem.model.family.has_shock:
        if step:
            remedy = "give the inspection interval" if sign else "give that"
            message = (
                f"This fit takes {ties} as truly simultaneous. {source}, so ties could come from rounding: {remedy}"
            )
            yield Notice("ties-may-be-rounding", f"{message} as the resolution to allow for it.")
        return
    lead = f"This model has no common shock, so it takes {ties} as failures close together, and rounded."
    remedy = "Try a model with a shock (marshall-olkin), or give a coarser resolution."
    if step is None:
        yield Notice("ties-unexplained", f"{lead} But the times show no rounding that could give any. {remedy}")
        return
    expected, chance = ties_by_rounding(result, step)
    found = f"{lead} {source}, which would give about {number(expected, 2)}"
    if chance > 0.01:
        yield Notice("ties-as-rounding", f"{found}.")
    else:
        gross = chance < 1e-6 and data.exact_ties > 0.1 * data.tally.both_failed + expected and not sign
        yield Notice("ties-unexplained" if gross else "too-many-ties", f"{found}: too few to explain them. {remedy}")


def fit_warnings(result: Result, compared: bool = False) -> Iterator[Notice]:
    """Where other models were `compared`, separate shapes and other remedies have had their say already."""
    yield from _assumptions(result, shapes=not compared)
    yield from misfits(result, not compared)
    yield from _columns(result)
    yield from _ties(result)
    yield from result.problem.data.cautions
