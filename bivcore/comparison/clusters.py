"""Do the members of a cluster fare alike, and how much?"""

from bivcore.answers import predict
from bivcore.checks.phrases import p_value_words, sentences
from bivcore.comparison import rules
from bivcore.comparison.dependence import grounds_of
from bivcore.comparison.evidence import evidence_of
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.ranking import Ranking
from bivcore.inference.result import Result
from bivcore.words import say

NEW_MEMBER = say("[Lives|Percentiles] and curves are for a new [unit] in a new cluster.")


def _question(result: Result) -> str:
    return say(
        "Do [units] with the same {title} fare alike?", title=result.problem.data.columns.get("cluster", "cluster")
    )


def _how_alike(result: Result) -> str:
    tau = predict.kendall_tau(result).words(digits=2)
    return f"Kendall's tau between two members, where 0 is no link and 1 a perfect one, is {tau}."


def likeness_finding(result: Result) -> Finding:
    """Of one model, which assumes that they do."""
    words = sentences("This model assumes so.", _how_alike(result), NEW_MEMBER)
    return Finding("dependence", _question(result), "unclear", words)


def cluster_finding(ranking: Ranking) -> Finding:
    evidence = evidence_of(ranking)
    ruling = rules.dependence(evidence)
    allowed_for = any(part.problem.model.shares_frailty for part, _ in ranking.blend.blend)
    if ruling.answer == "no":
        words = "No sign of it, though a weak likeness cannot be ruled out."
    elif ruling.answer == "unclear":
        words = f"{CANNOT}; the answers allow for both." if allowed_for else f"{CANNOT}."
    elif allowed_for:
        words = sentences("Yes, and the intervals allow for it.", _how_alike(ranking.blend))
    else:
        words = "Yes, but in a way that no model here describes, so the intervals are too narrow."
    tested = f"A test of the residuals, which assumes no kind of frailty, gives {p_value_words(evidence.rank_p)}."
    grounds = sentences(grounds_of(ruling, evidence, "dependence"), tested)
    return Finding("dependence", _question(ranking.blend), ruling.answer, sentences(words, NEW_MEMBER), grounds)
