"""The difference that an answer states: between which two groups or components, in what, and how surely.

Each is at one time, since curves may cross.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.answers import contrasts, gaps
from bivcore.answers.bands import Band
from bivcore.answers.compared import covariate_named, curved_covariates
from bivcore.answers.effects import Effect
from bivcore.answers.gaps import Gap
from bivcore.answers.groups import group_lifetimes, groups_of
from bivcore.answers.incidence import has_incidence
from bivcore.answers.uneven import main_unevenness
from bivcore.checks.unused import Suggestion, groups_worth_stating, names_a_treatment
from bivcore.comparison import rules
from bivcore.data.covariates import names_a_control
from bivcore.data.sample import Sample

FIRM = 1 - rules.DOUBT  # how sure a difference must be, at the least, to be stated flatly
MUCH_WIDER = 1.5  # a gap in deaths this many times that in either event does not come from putting off the illness


class Difference(NamedTuple):
    gap: Gap  # in the shares that last; or that have the event, where the layout or a `cause` tells it so
    these: str
    those: str
    ruling: str  # on whether they differ at all, at any time
    column: str = ""  # whose values they are
    leads: bool = False  # whether it is the headline, though nobody asked about it
    target: str = ""
    cause: bool = False  # whether it is in the target's incidence
    ratio: Effect | None = None  # of lives, where one describes it
    unevenness: str = ""  # how it changes, where none does

    @property
    def claim(self) -> str:
        """How flatly it may be stated."""
        _, lower, upper = self.gap.difference
        return rules.gap(self.ruling, self.gap.sure, clear=lower > 0 or upper < 0)


def _as_told(gap: Gap, data: Sample) -> Gap:
    return gap.complement if data.layout.words.reaching else gap


def _on_the_event(data: Sample, target: str, in_target: Callable[[str], Difference | None]) -> Difference | None:
    """Illness and death are about the illness, so either event counts; unless the gap lies mostly in the deaths."""
    if not data.layout.words.reaching:
        return in_target(target)
    first, last = map(in_target, data.layout.targets.compared)
    if not (first and last):
        return first or last
    wider = abs(last.gap.difference.estimate) > MUCH_WIDER * abs(first.gap.difference.estimate)
    return last if wider and last.gap.sure > rules.SURE else first


def _turned_round(effect: Effect) -> Effect:
    estimate, lower, upper = effect.life_ratio
    with np.errstate(divide="ignore"):
        return effect._replace(life_ratio=Band(*map(float, np.reciprocal([estimate, upper, lower]))))


def _widest(analysis: Analysis, name: str, cause: bool, target: str) -> Difference:
    """Against the control, if there is one."""
    data, result, times = analysis.data, analysis.differences, np.array([analysis.telling_time])
    measure = (contrasts.incidence if cause else contrasts.reliability)(target, times, data)
    pairs = [each for each in contrasts.compared(result, analysis.conditions) if each.covariate == name]
    control = covariate_named(data, name).control
    pairs = [each for each in pairs if control in each.contrast.values] or pairs
    widest = max(pairs, key=lambda each: abs(each.difference(measure, result, result.central).item()))
    own = [e for e in analysis.effects() if e.contrasts == (widest.contrast,) and e.target in (None, target)]
    own = [effect for effect in own if not effect.where]
    if widest.contrast.values[0] == control:
        widest, own = widest._replace(contrast=widest.contrast.turned_round), list(map(_turned_round, own))

    gap = _as_told(gaps.between_values(result, widest, measure), data)
    found = Difference(gap, *widest.contrast[:2], analysis.effect_ruling(name), name, target=target, cause=cause)
    if unevenness := main_unevenness(analysis.ratios, name):
        return found._replace(unevenness=unevenness)
    steady = len(own) == 1 and not data.layout.targets.what_ifs and name not in curved_covariates(analysis.ratios)
    return found._replace(ratio=own[0]) if steady else found


def by_covariate(analysis: Analysis, name: str) -> Difference | None:
    """Of the two values that differ most, in whatever it acts on most plainly. None if its effect was not estimated."""
    if analysis.leader.unidentified or not any(name in each.covariates for each in analysis.effects()):
        return None
    data = analysis.data
    effects = [each for each in analysis.effects() if each.covariates == (name,)]
    plainest = max(effects, key=lambda each: each.probability).target if effects else None
    cause = bool(plainest) and has_incidence(data) and data.shows.only_the_first
    target = str(plainest) if cause or plainest in data.main_targets else data.main_targets[0]
    return _on_the_event(data, target, partial(_widest, analysis, name, cause))


def _pair_gap(analysis: Analysis, targets: str) -> Gap | None:
    """Where no model fits it is Kaplan–Meier's, as if they were independent, which is cautious if they fare alike."""
    time = analysis.telling_time
    if not analysis.unmodelled:
        return gaps.between_components(analysis.predictions, targets, time, analysis.conditions)
    these, those = map(analysis.data.lifetimes, targets)
    watched = min(these.time.max(initial=0), those.time.max(initial=0)) >= time
    return gaps.between_samples(these, those, time) if watched and {*targets} <= {*analysis.unmodelled} else None


def between_components(analysis: Analysis) -> Difference | None:
    """It leads if it is sure, or if a column such as the treatment names the components."""
    data, leader = analysis.data, analysis.leader
    if not data.tally.failures or not data.shows.own_lives or leader.problem.model.alike or leader.unidentified:
        return None
    column = data.columns.get("component", "")
    coded = bool(column) and all(name.startswith(f"{column} ") for name in data.names)
    # The higher code against the lower, as for a covariate; and a treatment against its control.
    targets = "yx" if coded or names_a_control(data.names[0]) else "xy"
    if (gap := _pair_gap(analysis, targets)) is None:
        return None
    these, those = (f"{column} = {data.label(t)[len(column) + 1 :]}" if coded else data.in_sentence(t) for t in targets)
    ruling = "yes" if rules.surely_differ(gap.sure) else "unclear"
    return Difference(gap, these, those, ruling, column if coded else "", ruling == "yes" or names_a_treatment(column))


def _unused_groups(data: Sample, suggestion: Suggestion, time: float, target: str) -> Difference | None:
    """Of the two groups that differ most, among those that were watched that long; one is the control, if any is."""
    covariate = next(each for each in data.spare if each.name == suggestion.column)
    lives = {group.label: group_lifetimes(data, group) for group in groups_of(data, covariate, target)}
    watched = [label for label, each in lives.items() if each.time.size and each.time.max() >= time]
    if len(watched) < 2:
        return None
    shares = {label: gaps.share_lasting(lives[label], time).estimate for label in watched}
    order = sorted(watched, key=shares.__getitem__)
    those, these = sorted((order[0], order[-1]), key=watched.index)
    control = 0.0 if names_a_treatment(covariate.name) and not covariate.levels else covariate.control
    if control is not None and (label := f"{covariate.name} = {covariate.shown(control)}") in watched:
        others = (each for each in watched if each != label)
        those, these = label, max(others, key=lambda each: abs(shares[each] - shares[label]))
    gap = _as_told(gaps.between_samples(lives[these], lives[those], time), data)
    ruling = "yes" if suggestion.predicts else "unclear"
    return Difference(gap, these, those, ruling, covariate.name, names_a_treatment(covariate.name), target)


def between_unused_groups(analysis: Analysis) -> list[Difference]:
    """By the data alone, for each column that the fit does not use. One named like a treatment leads."""
    suggestions = groups_worth_stating(analysis.leader) if analysis.data.tally.failures else []
    data, time = analysis.data, analysis.telling_time
    found = (_on_the_event(data, "", partial(_unused_groups, data, each, time)) for each in suggestions)
    return [each for each in found if each]
