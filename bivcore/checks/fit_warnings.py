"""Warnings that the model may not describe the data."""

from collections.abc import Iterator

import numpy as np

from bivcore.answers.groups import grouping_columns
from bivcore.answers.incidence import cause_label
from bivcore.checks import rules
from bivcore.checks.against_cox import cox_warnings
from bivcore.checks.agreement import disagreements
from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.checks.clusters import cluster_warnings
from bivcore.checks.hindsight import hindsight_warnings
from bivcore.checks.marginal import not_shown
from bivcore.checks.mending import mending_spec
from bivcore.checks.misfit import quick_checks
from bivcore.checks.phrases import p_value_words, sentences
from bivcore.checks.stress_shapes import stress_shape_warnings
from bivcore.checks.ties import Grain, ties_by_rounding, time_grain
from bivcore.checks.unused import suggestions
from bivcore.data.sample import heaped_at_limit
from bivcore.errors import Notice, listing, plural
from bivcore.inference.result import Result
from bivcore.models.splines import FEWEST_VALUES
from bivcore.numerics import number
from bivcore.words import capitalised, joined, say

_CONSEQUENCES = {
    "curve-misfit": say("The curve does not fit. [Lives], above all the earliest, may lie outside their intervals"),
    "dependence-misfit": say(
        "The dependence does not fit. [System lives|Times to the first and second events], "
        "and any claim of a mechanism, may be wrong"
    ),
    "effect-misfit": say(
        "An effect does not fit: it bends, or changes with [age|time], so one ratio does not describe it"
    ),
}
_ROUNDED_CLAIMS = (
    "Rounding can be the whole cause: many times equal their limit, which no smooth curve allows. "
    "Give the step that they are rounded to (--resolution), and look again."
)
_CODES = {
    "early": "curve-misfit",
    "curve": "curve-misfit",
    "dependence": "dependence-misfit",
    "effect": "effect-misfit",
}


def _remedy(result: Result) -> str:
    spec = mending_spec(result)
    if spec is None:
        data = result.problem.data
        sound = not any(map(data.layout.why_no_estimate, data.main_targets))
        steps = ", and where the data reach trust Kaplan–Meier" if sound else ""
        return f"No single change of model mends it. Compare the models{steps}."
    flags = f"--model {spec.model} --distribution {spec.distribution}" + (
        " --effects separate" if spec.effects == "separate" else ""
    )
    return say("This model fits: {title} ({flags}).", title=spec.model_for(result.problem.data).title, flags=flags)


def _effect_remedy(result: Result, name: str) -> str:
    model = result.problem.model
    own = next((each for each in result.problem.data.covariates if each.name == name and not each.transform), None)
    if own is None or name in (model.own_curve, *model.curved):
        return f"Try {name} as a category, or fit its groups apart."
    if own.levels or np.unique(own.values).size < FEWEST_VALUES:
        return f"Give each value of {name} a curve of its own (--own-curve {name})."
    return f"Let {name} act along a curve (--covariate {name}:curved)."


def misfits(result: Result, mend: bool = True) -> Iterator[Notice]:
    data = result.problem.data
    failed = sorted((check for check in quick_checks(result) if check.failed), key=lambda check: -abs(check.size))
    for code, consequence in _CONSEQUENCES.items():
        if worst := next((check for check in failed if _CODES.get(check.kind) == code), None):
            found = say(
                "{consequence}: the data have {departure} than {model} allows ({size:.1f} standard errors).",
                consequence=consequence,
                departure=worst.words,
                model="this model" if mend else "even the best model",
                size=abs(worst.size),
            )
            remedy = _remedy(result) if mend and code != "effect-misfit" else ""
            remedy = _effect_remedy(result, worst.about) if code == "effect-misfit" else remedy
            if data.seen_by is not None and heaped_at_limit(data.bounds[0].lower == data.seen_by, data.count):
                remedy = _ROUNDED_CLAIMS
            yield Notice("gross-misfit" if rules.is_gross(code, worst.size) else code, sentences(found, remedy))
    if not failed and any(check.slight for check in quick_checks(result)):
        message = say(
            "The curve is not exact, as when times are heaped on round numbers, "
            "but it is too close to the data for that to move an answer."
        )
        yield Notice("slight-misfit", message)
    if names := [check.about for check in failed if check.kind == "separate-effects"]:
        yield Notice(
            "separate-effects",
            f"The causes do not respond alike to {listing(names)}, and this fit gives them one effect. "
            "Give each cause its own (--effects separate).",
        )


def _assumptions(result: Result, shapes: bool) -> Iterator[Notice]:
    data, model = result.problem.data, result.problem.model
    if shapes and not model.separate_shapes and (test := shape_test(result)) and rules.rejects(test.p_value):
        each = zip(test.shapes, data.own_targets, strict=True)
        message = say(
            "The data reject a common shape ({shapes}; {p}), so the curves may mislead, most of "
            "all in the tails. Give each cause a shape of its own (--distribution {distribution}).",
            shapes=joined(", ", (f"{number(shape)} for " + data.in_sentence(target) for shape, target in each)),
            p=p_value_words(test.p_value),
            distribution=model.with_separate_shapes,
        )
        yield Notice("unequal-shapes", message)
    if (law := stress_law_test(result)) and rules.rejects(law.p_value):
        message = say(
            "The data reject this stress law ({p}), so answers at other stresses may be far off. Look at the "
            "residuals by stress level: try another law, or leave out a level that [fails|behaves] differently.",
            p=p_value_words(law.p_value),
        )
        yield Notice("stress-law-rejected", message)


def _columns(result: Result) -> Iterator[Notice]:
    data = result.problem.data
    as_covariate = any(covariate.name == data.stress_name for covariate in data.covariates)
    if result.problem.model.law is None and data.levels.size > 1 and not as_covariate:
        message = f"The data have {data.levels.size} levels of {data.stress_name}, which this fit pools."
        yield Notice("stress-ignored", f"{message} Choose a stress law.")
    for each in suggestions(result):
        if each.is_stress:
            lead = f"The column {each.column} varies and looks like a stress, but this fit does not use it."
        else:
            lead = say(
                "The column {column} plainly predicts [life] ({chance}, allowing for {tried}), and this fit pools it.",
                column=each.column,
                chance=p_value_words(each.p_value),
                tried=plural(len(data.spare), "unused column"),
            )
        remedy = (
            "That can distort the other answers. Leave it out if it was settled after time 0; if it was known then, "
            f"it belongs in the fit. Use it with --covariate {each.text}."
        )
        yield Notice("unused-stress" if each.is_stress else "unused-predictor", sentences(lead, remedy))


def _recording(grain: Grain) -> str:
    if grain.sign:
        return say("{sign}, as when [failures] are found at inspections", sign=capitalised(grain.sign))
    return f"The times lie on a grid of {number(grain.step, 6)}"


def _ties_with_a_shock(ties: str, grain: Grain) -> Notice:
    message = say(
        "This fit takes {ties} as truly simultaneous. {recording}, so ties could come from rounding: "
        "give {step} as the resolution to allow for it.",
        ties=ties,
        recording=_recording(grain),
        step="the inspection interval" if grain.sign else "that",
    )
    return Notice("ties-may-be-rounding", message)


def _ties_with_no_shock(result: Result, ties: str, grain: Grain) -> Notice:
    data = result.problem.data
    lead = say(
        "This model has no common shock, so it takes {ties} as [failures] close together, and rounded.", ties=ties
    )
    remedy = "Try a model with a shock (marshall-olkin), or give a coarser resolution."
    if grain.step is None:
        return Notice(
            "ties-unexplained", sentences(lead, "But the times show no rounding that could give any.", remedy)
        )
    expected, chance = ties_by_rounding(result, grain.step)
    code = rules.ties_warning(data.exact_ties, expected, chance, data.tally.both_failed, inspected=bool(grain.sign))
    found = sentences(lead, _recording(grain)) + f", which would give about {number(expected, 2)}"
    return Notice(code, found + ("." if code == "ties-as-rounding" else f": too few to explain them. {remedy}"))


def _ties(result: Result) -> Iterator[Notice]:
    data = result.problem.data
    if not data.exact_ties or data.tie_step:
        return
    ties, grain = plural(data.exact_ties, "tie"), time_grain(data)
    if not result.problem.model.family.has_shock:
        yield _ties_with_no_shock(result, ties, grain)
    elif grain.step:
        yield _ties_with_a_shock(ties, grain)


def disagreement_warnings(result: Result) -> Iterator[Notice]:
    """On the widest gap between an answer's shares and those of the data alone."""
    data = result.problem.data
    for claim, row, start, time, fitted, seen in disagreements(result)[:1]:
        what = data.whose(" for ", claim.target)
        if claim.cause:
            what = say(" [by|with] {cause} first", cause=cause_label(data, claim.target))
        columns = grouping_columns(result).items()
        where = [f"{name} = {each.shown(each.values[0, row])}" for name, each in columns]
        message = say(
            "The answer disagrees with the data. By {time}, it puts the share [failed|with the event]{what}{where}"
            "{among} at {fitted}%, and the data alone ({method}) at {seen}%. Where they differ, trust the data.",
            time=f"{number(time)} {data.unit}" if data.unit else f"time {number(time)}",
            what=what,
            where=f", where {listing(where)}," if where else "",
            among=say(" among those [still running] at {start}", start=number(start)) if start else "",
            fitted=number(100 * fitted),
            method="Aalen–Johansen" if claim.cause else "Kaplan–Meier",
            seen=number(100 * seen),
        )
        yield Notice("data-disagree", message)


def fit_warnings(result: Result, compared: bool = False) -> Iterator[Notice]:
    """Where other models were `compared`, separate shapes and other remedies have had their say already."""
    yield from hindsight_warnings(result.problem.data)
    yield from stress_shape_warnings(result)
    yield from _assumptions(result, shapes=not compared)
    yield from misfits(result, not compared)
    yield from _columns(result)
    yield from () if compared else cox_warnings(result)  # a comparison holds its averaged effects against Cox's
    yield from _ties(result)
    yield from cluster_warnings(result, compared)
    if unchecked := not_shown(result):
        yield Notice("no-direct-check", unchecked)
    yield from result.problem.data.cautions
