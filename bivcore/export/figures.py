"""The figures that go with an answer, for its page and for Python."""

from typing import NamedTuple

import plotly.graph_objects as go

from bivcore.answers.conditions import Conditions, conditions_phrase, member_conditions
from bivcore.answers.effects import effects_of
from bivcore.answers.groups import grouping_columns
from bivcore.answers.incidence import has_incidence
from bivcore.comparison.findings import Comparison
from bivcore.data.empirical import estimator_of
from bivcore.data.sample import SYSTEM
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.plots import chains, densities, effects, reliability
from bivcore.plots.incidence import group_incidence, stacked_incidence
from bivcore.plots.states import state_shares
from bivcore.plots.style import in_vocabulary
from bivcore.wording import incidence, prose
from bivcore.wording.terminal import states_caption


class Captioned(NamedTuple):
    figure: go.Figure
    caption: str


def in_words(figure: go.Figure, words: str) -> go.Figure:
    """For use outside the dashboard, which has a theme of its own."""
    return go.Figure(in_vocabulary(figure, words)).update_layout(template="plotly_white")


def curves_caption(result: Result, conditions: Conditions) -> str:
    at, steps = conditions_phrase(result.problem, conditions), estimator_of(result.problem.data)
    moved = ", moved to these conditions by the fitted effects" if at else ""
    return f"Bands are {current_level().named('intervals')}. Thin steps are the data ({steps}){moved}."


def answer_figure(
    result: Result, conditions: Conditions, column: str, unmodelled: tuple[str, ...], words: str, height: int = 380
) -> Captioned:
    """The picture of a headline. `column` is the one whose groups it compares, whether the fit uses it or not."""
    data = result.problem.data
    by_cause = has_incidence(data) and data.shows.only_the_first and words == "clinical"
    if column in grouping_columns(result):
        if by_cause:
            return Captioned(group_incidence(result, column), incidence.BY_GROUP)
        return Captioned(effects.group_curves(result, column, height), prose.GROUPS)
    if column:
        return Captioned(effects.unfitted_group_curves(data, column, height), prose.UNFITTED_GROUPS)
    if data.shows.competition and data.shows.survivor:
        caption = states_caption(result, conditions_phrase(result.problem, conditions), bool(unmodelled))
        return Captioned(state_shares(result, conditions, bool(unmodelled), height), caption)
    if by_cause:
        asked = result, conditions, bool(unmodelled)
        return Captioned(stacked_incidence(*asked, height), incidence.caption(*asked))
    if SYSTEM not in data.all_targets and (members := member_conditions(data, conditions)):
        caption = f"Bands are {current_level().named('intervals')}."
        return Captioned(reliability.member_curves(result, members, height), caption)
    targets = data.main_targets if data.shows.survivor else data.shown_targets
    if SYSTEM in targets and data.position:  # no one member stands for the others
        targets = (SYSTEM,)
    if unmodelled:
        return Captioned(reliability.unmodelled_curves(result, targets, height), prose.UNMODELLED)
    drawn = reliability.reliability_curves(result, conditions, targets, height - 60)
    return Captioned(drawn, curves_caption(result, conditions))


def further_figures(result: Result, conditions: Conditions, comparison: Comparison | None) -> dict[str, go.Figure]:
    """By name. Curves and effects are averaged if the models were compared; parameters are the one model's."""
    averaged = comparison.ranking.averaged(conditions) if comparison else result
    within, unmodelled = (comparison.ranking.for_effects, comparison.unmodelled) if comparison else (result, ())
    found = {
        "reliability": reliability.unmodelled_curves(averaged, unmodelled)
        if unmodelled
        else reliability.reliability_curves(averaged, conditions)
    }
    if result.problem.data.tally.failures:
        found["hazard"] = reliability.hazard_curves(averaged, conditions)
    if has_incidence(result.problem.data):
        found["incidence"] = stacked_incidence(averaged, conditions, bool(unmodelled))
    if effects_of(within):
        found["effects"] = effects.forest(within)
    if result.bayesian and densities.varying(result):
        found["marginals"] = densities.marginals(result, conditions.truth)
        found |= {"traces": chains.traces(result)} if result.kind == "chains" else {}
    return found
