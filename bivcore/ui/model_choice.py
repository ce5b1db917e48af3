"""Choosing the kind of dependence: by its story first, and then among the models that tell it."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import why_not_model
from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import STORIES, cluster_models, combined, families, family_of
from bivcore.models.model import Model
from bivcore.plots.diagram import model_picture
from bivcore.schemes import scheme_for
from bivcore.studies.archetypes import typical_values
from bivcore.ui import widgets as w
from bivcore.ui.workspace import Workspace
from bivcore.words import joined, lowered, say

_MEANINGS = {
    "none": say("Each [fails|has the event] on its own, whatever happens to the other."),
    "shock": say("Some [events|shocks] take both at the same instant."),
    "load-sharing": say("Once one has [failed|had the event], the other's risk changes."),
    "shared-cause": say("Something about each [unit], or its setting, acts on both."),
}
PICTURE_WIDTH = 250


def _variants() -> dict[str, list[str]]:
    """Each story's models, the usual one first. Load sharing by a shared rate is the least usual."""
    found: dict[str, list[str]] = {story: [] for story in STORIES}
    for family in sorted(families().values(), key=lambda each: each.has_shared_rate):
        found[next(iter(family.mechanisms), "none")].append(family.name)
    return found


def _what_if(name: str, data: Sample) -> dict[str, float]:
    """Series data cannot show a shared cause's strength, so it starts as a known value."""
    dependence = family_of(name).dependence
    if dependence is None or not data.shows.only_the_first:
        return {}
    strength = dependence.strength.name
    return {strength: typical_values(Model(name.rpartition("+")[2], "weibull"), 0.4, 1)[strength]}


def why_not(name: str, distribution: str, data: Sample) -> str | None:
    try:
        return why_not_model(data, Spec(name, distribution).model_for(data), frozenset(_what_if(name, data)))
    except InputError as error:
        return error.message


def not_offered(reasons: Mapping[str, str]) -> None:
    """Choices that these data rule out are named, with the reasons a hover away."""
    if reasons:
        hint = "\n\n".join(f"**{w.md(name)}:** {w.md(w.without_flags(reason))}" for name, reason in reasons.items())
        st.caption(w.md("Not offered for these data: " + joined("; ", map(lowered, reasons)) + "."), help=hint)


def _take(work: Workspace, data: Sample, name: str) -> None:
    for strength, value in _what_if(work.spec.model, data).items():
        if work.spec.fixed.get(strength) == value:  # it was not the user's
            work.state(strength, None)
    work.choose(model=name)
    for strength, value in _what_if(name, data).items():
        if strength not in {*work.spec.fixed, *work.spec.priors}:
            work.state(strength, value)
    st.rerun()


def _base(spec: Spec) -> str:
    return spec.model.removeprefix("independent+").partition("+")[0]


def added_frailty(work: Workspace, data: Sample) -> None:
    base = _base(work.spec)
    options = {base: "None"} | {
        name: str(family.dependence and family.dependence.title)
        for name, family in combined().items()
        if name.startswith(f"{base}+")
    }
    if len(options) > 1:
        name = w.choose("A shared cause as well", options, work.spec.model, f"frailty on {base}", width=230)
        if name != work.spec.model:
            _take(work, data, name)


def cluster_titles() -> dict[str, str]:
    def title(name: str) -> str:
        family = family_of(name)
        return f"{family.dependence.cluster_gist if family.dependence else 'Clusters do not matter'} ({family.title})"

    return {name: title(name) for name in cluster_models()}


def cluster_model(work: Workspace) -> None:
    cured = choice_of(work.spec.distribution).of(1).feature == "cure"
    titles = {name: title for name, title in cluster_titles().items() if cured or not family_of(name).spares_the_cured}
    name = w.choose("How clusters differ", titles, work.spec.model, width=400)
    if name != work.spec.model:
        work.choose(model=name)
        st.rerun()


def card_button(title: str, chosen: bool) -> bool:
    """The chosen one has a tick as well as a colour."""
    icon = ":material/check:" if chosen else None
    return st.button(w.md(title), type="primary" if chosen else "secondary", icon=icon, width="stretch") and not chosen


def _card(story: str, name: str, chosen: bool) -> bool:
    """Whether it was pressed."""
    pressed = card_button(STORIES[story], chosen)
    st.image(model_picture(name), width=PICTURE_WIDTH)
    w.aside(_MEANINGS[story])
    return pressed


def _variant(allowed: Sequence[str], base: str) -> str:
    if len(allowed) == 1:
        return base
    options = {name: f"{family_of(name).gist} ({family_of(name).title})" for name in allowed}
    with st.container(horizontal=True, vertical_alignment="center"):
        name = w.choose("Which model", options, base, label_visibility="collapsed", width=420)
        w.aside(family_of(base).story)
    return name


def _reasons(data: Sample, distribution: str) -> dict[str, str]:
    """For each model that these data rule out."""
    found = {name: why_not(name, distribution, data) for name in families()}
    return {name: reason for name, reason in found.items() if reason}


def model_cards(work: Workspace, data: Sample) -> None:
    """Of the models that the data allow, and the one that is chosen."""
    base, distribution, variants = _base(work.spec), work.spec.distribution, _variants()
    reasons = work.keep("why not", (data, distribution), partial(_reasons, data, distribution))
    allowed = {story: [n for n in names if n == base or n not in reasons] for story, names in variants.items()}
    present = next(story for story in STORIES if base in allowed[story])
    for story, column in zip(filter(allowed.get, STORIES), st.columns(len(STORIES)), strict=False):
        name = base if story == present else allowed[story][0]
        with column, st.container(border=True, gap="xsmall", height="stretch"):
            if _card(story, name, story == present):
                _take(work, data, name)
    if (name := _variant(allowed[present], base)) != base:
        _take(work, data, name)
    ruled_out = {STORIES[story]: variants[story][0] for story in STORIES if not allowed[story]}
    ruled_out |= {family_of(name).gist: name for name in variants[present] if name not in allowed[present]}
    not_offered({label: reasons[name] for label, name in ruled_out.items()})


def guidance(work: Workspace, data: Sample) -> None:
    suggested, why = scheme_for(data).suggested_model(data)
    story = next(STORIES[story] for story, variants in _variants().items() if suggested in variants)
    advice = f"Suggested: {story.lower()} ({family_of(suggested).title}), because " + why + "."
    if comparison := work.present_comparison:
        advice = "The comparison ranks this first: " + work.average_of(comparison).leader.problem.model.title + "."
    key = say(
        " In a diagram, a blue arrow is [a failure] of {x}, an orange one of {y}, and a thick one has a changed rate. "
        "Beside it, one [lifetime] is plotted against the other.",
        x=data.in_sentence("x"),
        y=data.in_sentence("y"),
    )
    w.aside(advice + key)
