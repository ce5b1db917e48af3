"""Each cluster's own frailty, as a table with its caption."""

from bivcore.answers.clusters import cluster_frailties, with_frailty
from bivcore.checks.phrases import sentences
from bivcore.inference.result import Result
from bivcore.wording.cells import Table, interval, numbers, words
from bivcore.words import say

TITLE = "Each cluster's frailty"


def table(result: Result) -> Table:
    found = cluster_frailties(result)
    if not len(found):
        return Table([])
    return Table(
        [
            words(result.problem.data.columns.get("cluster", "Cluster"), found.index),
            numbers(say("[Units]"), found["units"]),
            numbers(say("[Failures]"), found["failures"]),
            *interval("Frailty", [found[name] for name in ("estimate", "lower", "upper")]),
        ]
    )


def caption(result: Result) -> str:
    fit = with_frailty(result)
    if fit is None:
        return ""
    return sentences(
        say(
            "A frailty of 2 means twice the hazard of the average cluster, for like [units]. Small clusters are drawn "
            "towards 1. Where intervals overlap, the order may be chance."
        ),
        "These come from one model, which assumes that clusters differ: " + fit.problem.model.title + ".",
        "" if fit.bayesian else "The intervals take the parameters as known.",
    )
