"""The form for one prior: which kind it is, and its boxes."""

from collections.abc import Sequence

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.inference.first_values import first_values
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.numerics import as_typed, number
from bivcore.priors import parse
from bivcore.priors.stated import Stated, times_among
from bivcore.priors.suits import why_not_joint, why_unsuited
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.wording import stated as wording
from bivcore.words import joined, say

_ABOUT_EFFECTS = say(
    "A [life|time] ratio is for one level against the first, or for one more of a number. For a stress, "
    "a prior on the exponent or the activation energy is easier: that is slope ÷ shape."
)
_WEIGHTINGS = {"size": "Sample size", "variance": "Variance"}


def _offered(parameter: Parameter | None, model: Model, data: Sample) -> list[str]:
    """The forms that this parameter takes on its own curve, or that the rates take in this model."""
    forms = [family for family in wording.FORMS if family in parse.forms_for(parameter)]
    if parameter is None:
        return [family for family in forms if not why_not_joint(family, model, data)]
    exact = model.proportional  # a discrete shape needs the exact method
    return [each for each in forms if not why_unsuited(each, parameter, model) and (exact or each != "discrete")]


def _boxes(prior: Stated, values: Sequence[float], data: Sample, key: str) -> list[float]:
    """A time is typed in the file's unit, and stored in the divided times that priors refer to."""
    times, typed = times_among(prior.family, prior.parameter), []
    for argument, value in zip(parse.FORMS[prior.family].arguments, values, strict=True):
        scale, unit = (data.time_scale, data.unit) if argument in times else (1.0, "")
        label = wording.box_label(argument, data) + (f" ({unit})" if unit else "")
        shown = float(f"{value * scale:.11g}")
        number = w.quantity(label, shown, key=f"{key}:{argument}", width=170)
        typed.append(value if number == shown else number / scale)
    return typed


def _edited(work: Workspace, prior: Stated, data: Sample, key: str) -> str | float:
    """`prior` has no arguments if its form has only just been chosen."""
    family, parts = parse.split(prior.text)
    if family == "component-tests":
        was = "".join(parts) or "size"
        now = w.choose("Weigh the two shapes by", _WEIGHTINGS, was, key=key, width=220)
        return prior.value if now == was else f"{family}({now})"
    if family == "discrete":
        now = w.words("Values, as value:weight", ",".join(parts) or "1:1,2:1", key=key, width=330)
        return prior.value if parts and now == ",".join(parts) else f"{family}({now})"
    typed = _boxes(prior, prior.numbers or first_values(family, prior.parameter, data, work.spec), data, key)
    if typed == prior.numbers:
        return prior.value
    return typed[0] if family == "fixed" else parse.written(family, typed)


def _explain(prior: Stated, data: Sample) -> None:
    if prior.family == "gamma-dirichlet":
        w.aside(wording.gamma_dirichlet_help(data))
    if prior.model.law and prior.parameter and prior.parameter.is_rate:
        w.aside(
            f"This is at {data.stress_name} = {as_typed(prior.model.law.reference)}, the stress that rates refer to."
        )
    if data.time_scale != 1 and prior.in_divided_times:
        w.aside(f"These numbers refer to the times divided by {number(data.time_scale, 6)}.")


def prior_form(work: Workspace, data: Sample, name: str) -> None:
    model = work.spec.model_for(data)
    parameter = None if name == parse.JOINT else model[name]
    was = next((each for each in work.stated if each.name == name), None)
    forms = dict.fromkeys([*_offered(parameter, model, data), *([was.family] if was else [])])
    options: dict[str | None, str] = {None: wording.default_words(name)}
    options |= {family: wording.form_words(family, parameter, model) for family in forms}
    held = was.value if was else None
    left, resets = st.session_state.get(f"prior form:{name}", (held, 0))
    resets += left != held  # the prior was set aside, or came back, so the boxes must take it afresh
    key = f"prior:{name}:{resets}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label, chosen = wording.subject(parameter), was.family if was else None
        family = w.choose(label, options, chosen, key=key, width=400, label_visibility="collapsed")
        prior = was if was and was.family == family else Stated(name, family or "", model, data.time_scale)
        boxes = st.container(horizontal=True, vertical_alignment="bottom", width="content")
    with boxes:
        value = _edited(work, prior, data, f"{key}:{family}") if family else None
    st.session_state[f"prior form:{name}"] = value, resets
    if value != held:
        work.state(name, value)
    if family:
        _explain(prior, data)
    if parameter is None and family is None:
        refusals = (why_not_joint(each, model, data) for each in parse.forms_for(None))
        w.aside(joined(" ", dict.fromkeys(refusal[0] for refusal in refusals if refusal)))
    elif parameter and parameter.acts_on == "time":
        w.aside(_ABOUT_EFFECTS)
