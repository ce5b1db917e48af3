"""Illness and death: the share in each state, over time."""

from typing import Any

from bivcore import plots
from bivcore.analysis.analysis import Analysis
from bivcore.answers.incidence import has_incidence
from bivcore.data.empirical import why_no_steps
from bivcore.topics.topic import Figure, Records, Topic
from bivcore.words import say

HEIGHT = 400  # on a page


class States(Topic):
    """A picture of numbers that the reliability and the incidence give, and so with no records or table of its own."""

    name, title = "states", "States"
    needs_no_model = True

    def applies(self, analysis: Analysis) -> bool:
        """Where the data answer in place of the models, they must give both of its edges."""
        data = analysis.data
        return data.shows.survivor and has_incidence(data) and analysis.quoted(data.targets) == data.targets

    def records(self, analysis: Analysis) -> Records:
        return {}

    def sentences(self, analysis: Analysis) -> list[str]:
        lead = say("The share of the [units] in each state{at}.", at=analysis.at)
        if analysis.unmodelled:
            return [lead + " This is the data alone (Kaplan–Meier)."]
        if why := why_no_steps(analysis.data, analysis.data.targets):
            return [lead + " The data are not drawn. " + why]
        return [lead if analysis.leader.problem.model.conditional else lead + " Steps are the data (Kaplan–Meier)."]

    def figure(self, analysis: Analysis, height: int = HEIGHT) -> Figure:
        return plots.states.state_shares(analysis.predictions, analysis.conditions, bool(analysis.unmodelled), height)

    def reported(self, analysis: Analysis) -> list[Any]:
        """Its figure stands beneath the incidence."""
        return []


STATES = States()
