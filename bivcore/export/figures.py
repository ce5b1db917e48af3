"""The figures that go with an answer, for its page and for Python."""

from typing import NamedTuple

import plotly.graph_objects as go

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import member_conditions
from bivcore.answers.groups import grouping_columns
from bivcore.data.sample import SYSTEM
from bivcore.level import current_level
from bivcore.plots import chains, densities, effects, reliability
from bivcore.plots.style import in_vocabulary
from bivcore.topics.effects import EFFECTS, groups_caption, of_which_event
from bivcore.topics.incidence import BY_GROUP, INCIDENCE
from bivcore.topics.reliability import RELIABILITY
from bivcore.topics.states import STATES

UNFITTED_GROUPS = "Each group as it is in the data (Kaplan–Meier), with its limits. No other column is allowed for."


class Captioned(NamedTuple):
    figure: go.Figure
    caption: str


def in_words(figure: go.Figure, words: str) -> go.Figure:
    """For use outside the dashboard, which has a theme of its own."""
    return go.Figure(in_vocabulary(figure, words)).update_layout(template="plotly_white")


def answer_figure(analysis: Analysis, column: str, words: str, height: int = 380, target: str = "") -> Captioned:
    """The picture of a headline. `column` is the one whose groups it compares, whether the fit uses it or not."""
    data, event = analysis.data, of_which_event(analysis.data, target)
    by_cause = INCIDENCE.applies(analysis) and data.shows.only_the_first and words == "clinical"
    if column in grouping_columns(analysis.leader):
        if by_cause:
            return Captioned(INCIDENCE.by_group(analysis, column), BY_GROUP)
        return Captioned(EFFECTS.by_group(analysis, column, height, target), groups_caption(data, target))
    if column:
        return Captioned(effects.unfitted_group_curves(data, column, height, target), UNFITTED_GROUPS + event)
    if STATES.applies(analysis):
        return Captioned(STATES.figure(analysis, height), *STATES.sentences(analysis))
    if by_cause:
        return Captioned(INCIDENCE.figure(analysis, height), INCIDENCE.caption(analysis))
    if SYSTEM not in data.all_targets and (members := member_conditions(data, analysis.conditions)):
        caption = f"Bands are {current_level().named('intervals')}."
        return Captioned(reliability.member_curves(analysis.predictions, members, height), caption)
    targets = data.main_targets if data.shows.survivor else data.shown_targets
    if SYSTEM in targets and data.position:  # no one member stands for the others
        targets = (SYSTEM,)
    drawn = RELIABILITY.figure(analysis, targets, height=height if analysis.unmodelled else height - 60)
    return Captioned(drawn, RELIABILITY.caption(analysis, targets))


def further_figures(analysis: Analysis) -> dict[str, go.Figure]:
    """By name. Those of parameters are the one model's."""
    found, fit = {"reliability": RELIABILITY.figure(analysis)}, analysis.fit
    if analysis.data.tally.failures:
        found["hazard"] = reliability.hazard_curves(analysis.predictions, analysis.conditions)
    found |= {topic.name: topic.figure(analysis) for topic in (INCIDENCE, EFFECTS) if topic.applies(analysis)}
    if fit.bayesian and densities.varying(fit):
        found["marginals"] = densities.marginals(fit, analysis.conditions.truth)
        found |= {"traces": chains.traces(fit)} if fit.kind == "chains" else {}
    return found
