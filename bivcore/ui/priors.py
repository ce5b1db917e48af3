"""The prior editor: a row for each parameter, redrawn as it is edited."""

import contextlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.spec import Spec
from bivcore.models.centre import cause_of, find_centre
from bivcore.models.model import Model
from bivcore.models.parameters import SHARE, Parameter
from bivcore.plots.densities import prior_figure
from bivcore.plots.reliability import prior_curves
from bivcore.priors import parse
from bivcore.priors.mixture import SHOCK_RATES
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.words import say

# Each family in plain words, in the order offered, with the values that it starts from.
_FAMILIES: dict[str, tuple[str, tuple[float, ...]]] = {
    "life": (say("90% sure of its [characteristic (or median) life|Weibull scale (or median)]"), ()),
    "share": (say("90% sure of its share of first [failures]"), (0.05, 0.4)),
    "defective": (say("90% sure of the share that [is defective|ever has the event]"), (0.01, 0.5)),
    "between": ("90% sure of its value", (0.7, 3)),
    "fixed": ("Known exactly", (1,)),
    "gamma": ("Gamma", (2, 1)),
    "lognormal": ("Lognormal", (0, 1)),
    "normal": ("Normal", (0, 5)),
    "life-exponent": ("Normal, for slope ÷ shape", (0, 2)),
    "life-ratio": (say("90% sure of its [life|time] ratio"), (0.5, 2)),
    "hazard": ("Lognormal cumulative hazard at a time", (1, 0.5, 2)),
    "discrete": ("A few possible values", ()),
    "power": ("Vague power (Park; improper)", (1,)),
    "flat": ("Flat (improper)", ()),
    "gamma-dirichlet": ("Gamma–Dirichlet (Kundu & Gupta)", (3, 1, 1, 1, 1)),
    "jeffreys": ("Jeffreys (Achcar; improper)", ()),
    "component-tests": (say("From [tests|studies] of single [components] (Lu)"), ()),
}
_OF_A_SHARE = {"between": (0.2, 0.8), "fixed": (0.5,)}  # starting values; a threshold's are shares of the first failure
MOST_DRAWN = 12  # with more parameters, only the priors that the user has set are drawn
_ABOUT_EFFECTS = say(
    "A [life|time] ratio is for one level against the first, or for one more of a number. For a stress, "
    "a prior on the exponent or the activation energy is easier: that is slope ÷ shape."
)
_WEIGHTINGS = {"size": "Sample size", "variance": "Variance"}


def _start(parameter: Parameter | None, family: str, data: Sample, typical: float) -> Sequence[float]:
    """Values that the parameter can take."""
    if parameter and family in _OF_A_SHARE and parameter.domain is SHARE:
        return _OF_A_SHARE[family]
    if parameter and family in _OF_A_SHARE and parameter.role == "threshold":
        first = min(times.upper.min() for times in data.bounds) / data.time_scale
        return [float(f"{min(first, typical) * share:.2g}") for share in _OF_A_SHARE[family]]
    return _FAMILIES[family][1] or [float(f"{typical * factor:.1g}") / data.time_scale for factor in (0.5, 8)]


def _offered(parameter: Parameter | None, model: Model) -> dict[str, str]:
    """The forms that this parameter takes, on its own curve."""
    forms = {family: words for family, (words, _) in _FAMILIES.items() if family in parse.forms_for(parameter)}
    if parameter is None:
        return forms
    curve, on_time = model.distributions[cause_of(parameter)], parameter.acts_on == "time"
    if "life" in forms and not curve.regular:
        forms["life"] = "90% sure of its " + curve.life
    suits = {"life": curve.life, "hazard": curve.regular, "discrete": curve.regular}
    suits |= {"life-ratio": on_time, "life-exponent": on_time}
    return {family: words for family, words in forms.items() if suits.get(family, True)}


def _arguments(name: str, family: str, text: str | None, data: Sample, start: Sequence[float]) -> str:
    """The prior as text. `text` is what it was, if it was of this family."""
    key, parts = f"prior:{name}:{family}", parse.split(text)[1] if text else []
    if family == "component-tests":
        was = "".join(parts) or "size"
        now = w.choose("Weigh the two shapes by", _WEIGHTINGS, was, key=key)
    elif family == "discrete":
        was = ",".join(parts) or "1:1,2:1"
        now = w.words("Values, as value:weight", was, key=key)
    else:
        # A life is typed in the file's units, and stored in the divided times that priors refer to.
        scale, unit = (data.time_scale, f" ({data.unit})" if data.unit else "") if family == "life" else (1.0, "")
        values, labels = [float(part) for part in parts] or start, parse.FORMS[family].arguments
        values = values[: len(labels)]
        typed = [
            w.quantity(label + unit, v * scale, key=f"{key}:{label}") for label, v in zip(labels, values, strict=False)
        ]
        was, now = (",".join(f"{v / by:.12g}" for v in each) for each, by in ((values, 1), (typed, scale)))
    return text if text and now == was else f"{family}({now})"


def _editor(parameter: Parameter | None, model: Model, text: str | None, data: Sample, typical: float) -> str | None:
    name, label = (parameter.name, parameter.label) if parameter else (parse.JOINT, "Priors for the rates")
    was = parse.split(text)[0] if text else None
    options: dict[str | None, str] = {None: "One for each, below" if name == parse.JOINT else "Default (weak)"}
    options.update(_offered(parameter, model).items())
    if was in _FAMILIES:  # one that no longer suits the curve stays, and is refused, until the user changes it
        options.setdefault(was, _FAMILIES[was][0])
    with st.container(horizontal=True):
        family = w.choose(label, options, was, key=f"prior:{name}", width=330)
        if family is None:
            return None
        return _arguments(name, family, text if family == was else None, data, _start(parameter, family, data, typical))


def _rows(spec: Spec, data: Sample, typical: float) -> tuple[Spec, dict[str, Any]]:
    """The settings as edited, and the space beside each parameter's row."""
    model, shared = spec.model_for(data), spec.priors.get(parse.JOINT)
    if shared or model.proportional:
        shared = _editor(None, model, shared, data, typical)
    covered = set(SHOCK_RATES) - set(spec.fixed) if shared and not shared.startswith("power") else set()
    texts, fixed, spaces = {parse.JOINT: shared} if shared else {}, {}, {}
    for name in model.parameters:
        if name in covered:
            continue
        if model.coefficients[:1] == (name,) and "time" in model.acts_on:
            w.aside(_ABOUT_EFFECTS)
        left, spaces[name] = st.columns([3, 2], vertical_alignment="center")
        was = f"fixed({spec.fixed[name]!r})" if name in spec.fixed else spec.priors.get(name)
        with left:
            text = _editor(model[name], model, was, data, typical)
        if text and text.startswith("fixed") and text != spec.priors.get(name):
            fixed[name] = parse.numbers(name, text)[0]
        elif text:
            texts[name] = text
    return spec.changed(priors=texts, fixed=fixed), spaces


def _pictures(work: Workspace, spaces: dict[str, Any]) -> None:
    problem = work.problem()
    for name, space in spaces.items():
        with space:
            listed = len(spaces) > MOST_DRAWN and name not in work.spec.priors
            if name in problem.free and problem.priors.proper and not listed:
                w.chart(work.keep(f"prior:{name}", problem, partial(prior_figure, problem, name)), f"prior_{name}")
            else:
                w.aside(problem.priors.words(name))
    if problem.priors.proper:
        w.lead(say("The [reliability] that these priors expect, before any data: the median and a 90% band"))
        w.chart(work.keep("prior curves", problem, lambda: prior_curves(problem)), "prior_reliability")


def prior_editor(work: Workspace, data: Sample) -> None:
    centre = work.keep("typical", data, lambda: find_centre(data, Spec("independent").model_for(data)).time)
    work.spec, spaces = _rows(work.spec, data, centre * data.time_scale)
    with contextlib.suppress(InputError):  # shown once, beside the Fit button
        _pictures(work, spaces)
