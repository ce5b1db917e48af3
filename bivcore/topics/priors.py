"""How much of an answer is the prior: the user's own against the default, or else the default by power-scaling."""

from collections.abc import Sequence
from typing import Any

from bivcore.analysis.analysis import Analysis
from bivcore.answers.bands import Band
from bivcore.answers.predict import label
from bivcore.checks.influence import Influence, Row, own_priors
from bivcore.checks.phrases import sentences
from bivcore.checks.sensitivity import power_scaling
from bivcore.errors import Notice, listing
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.topics.topic import Records, Screen, Topic, rows_of
from bivcore.wording import tables
from bivcore.wording.cells import BLANK, Table, numbers, rough, words
from bivcore.words import joined, say

HEADINGS = ("Answer", "Your prior alone", "With the default prior", "With your prior", "Does yours decide it?")
NOT_JUDGED = "The computation failed, so what your prior does cannot be told. Use the default method."
POWER_SCALING = (
    "The prior, and then the likelihood, is given slightly more weight. Below 0.05, the answer hardly moves."
)
FLAGS = {
    "data": "Driven by the data",
    "conflict": "The prior and the data pull apart",
    "prior": "Rests on the prior",
    "shared": "The prior has some say",
}
# The warnings that say that something rests on the default prior.
_LEANING = ("vague-prior", "scale-unseen", "prior-only", "weakly-identified", "boundary", "empty-level", "few-failures")


def _cell(band: Band) -> str:
    estimate, lower, upper = band.figures()
    if lower == upper == BLANK or lower == upper == "infinite":
        return estimate
    return f"{estimate} ({lower} to {upper})" if estimate != BLANK else f"{lower} to {upper}"


def _finding(row: Row) -> str:
    share = "Yes" if row.decided else "In part" if row.swayed else "No"
    return share + "; the data conflict" * row.conflict


def _table(influence: Influence) -> Table:
    rows = [(row.label, *map(_cell, row.bands), _finding(row)) for row in influence.rows]
    rows += [(each.question, BLANK, each.default, each.posterior, "Yes") for each in influence.turned]
    return Table([words(heading, cells) for heading, cells in zip(HEADINGS, zip(*rows, strict=True), strict=True)])


def _caption(influence: Influence) -> str:
    prior, default, posterior = influence.lives[0].sides
    unit = posterior.problem.data.unit
    whole = [trial.name for trial in influence.trials if trial.whole_only]
    alone = "An improper prior gives no figures of its own."
    if prior is not None:
        alone = say("The prior's own [lives|percentiles] take the default for whatever you left unsaid")
        alone += ", under " + prior.problem.model.title + "." if posterior.is_average else "."
    return sentences(
        f"Medians, with {current_level().named('intervals')}" + (f"; times are in {unit}." if unit else "."),
        "Your prior decides an answer if one interval rules out most of what the other allows, or if only one of "
        "them settles a question.",
        alone,
        "What you stated is averaged over the models that have it." if posterior.is_average else "",
        f"For {listing(whole)}, that leaves out frailties and curves of several parts." if whole else "",
        "These data give no answer without your prior." if default is None else "",
    )


def _summary(found: Influence) -> str:
    """In brief, for a page that shows the warnings already."""
    conflict, answers = "conflicts" if found.conflict else "does not conflict", len(found.rows) + len(found.turned)
    return f"Your prior {conflict} with the data, and decides {found.decided or 'none'} of these {answers} answers."


def by_power_scaling(result: Result) -> bool:
    """Whether that is how this fit's prior is judged. It would mislead about one of the user's own."""
    return result.bayesian and not own_priors(result.problem.spec)


def sensitivity_table(result: Result) -> Table:
    found = power_scaling(result)
    columns = [
        words("Quantity", [label(result, name) for name in found.index]),
        words("Finding", [FLAGS[flag] for flag in found["flag"]]),
        numbers("Sensitivity to the prior", found["prior"], rough),
        numbers("To the data", found["likelihood"], rough),
    ]
    return Table(columns)


def sensitivity_sentence(result: Result, notices: Sequence[Notice]) -> str:
    """Under the default prior. It calls nothing a conflict, and nothing harmless, that the `notices` do not."""
    flags, codes = power_scaling(result)["flag"], {notice.code for notice in notices}
    conflict, resting, shared = (
        joined("; ", [label(result, name) for name in flags.index[flags == flag]])
        for flag in ("conflict", "prior", "shared")
    )
    leaning = bool(codes & {*_LEANING})
    if not (conflict or resting or shared or leaning):
        return "No answer rests on the prior, and the prior does not conflict with the data."
    opposed = "The default prior and the data conflict for: " + conflict + ". Give a wider one."
    return sentences(
        opposed if conflict else "The default prior does not conflict with the data.",
        resting and "The data say little of these, which the default prior then shapes: " + resting + ".",
        shared and "The default prior has some say in: " + shared + ".",
        "The warnings say what rests on the prior." if leaning else "",
    )


def _found(analysis: Analysis) -> Influence:
    found = analysis.prior_influence()
    assert found is not None
    return found


class Priors(Topic):
    name, title, view, page = "prior_influence", "What your prior does", "How much is the prior", "Checks"

    def applies(self, analysis: Analysis) -> bool:
        return analysis.leader.bayesian

    def is_asked_for(self, analysis: Analysis) -> bool:
        return analysis.prior_influence() is not None

    is_given = is_asked_for  # the default prior's table is among one model's checks

    def records(self, analysis: Analysis) -> Records:
        found = _found(analysis)
        priors = [
            {"name": trial.name, "prior": trial.text, "log_bayes_factor": trial.log_bayes_factor}
            | dict(zip(("default_weight", "weight"), trial.weights, strict=True))
            for trial in found.trials
        ]
        turned = [each._asdict() for each in found.turned]
        return {"prior_influence": {"priors": priors, "quantities": rows_of(found.frame()), "findings": turned}}

    def table(self, analysis: Analysis) -> Table:
        return _table(_found(analysis))

    def sentences(self, analysis: Analysis) -> list[str]:
        return [_caption(_found(analysis))]

    def reported(self, analysis: Analysis) -> list[Any]:
        return [_summary(_found(analysis)), self.table(analysis), *self.sentences(analysis)]

    def show(self, analysis: Analysis, screen: Screen) -> None:
        leader = analysis.leader
        if found := analysis.prior_influence():
            screen.paragraph(_summary(found))
            screen.table(_table(found), self.name)
            screen.aside(_caption(found))
        elif by_power_scaling(leader):
            screen.paragraph(sensitivity_sentence(leader, analysis.warnings))
            screen.table(screen.kept(leader, sensitivity_table), "prior_sensitivity")
            screen.aside(POWER_SCALING)
        else:
            screen.paragraph(NOT_JUDGED)
        screen.table(tables.priors(leader.problem), "priors")


PRIORS = Priors()
