"""Do the members of a cluster fare alike, and how much?"""

from bivcore.answers import predict
from bivcore.checks.phrases import sentences
from bivcore.comparison import rules
from bivcore.comparison.dependence import cannot_tell, grounds_of, mechanism_finding, tested
from bivcore.comparison.evidence import evidence_of
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.ranking import Ranking
from bivcore.data.sample import SYSTEM
from bivcore.inference.result import Result
from bivcore.models.load_likelihood import why_load_is_not_compared
from bivcore.words import edited, say

NEW_MEMBER = say("[Lives|Percentiles] and curves are for a new [unit] in a new cluster.")
_MECHANISMS = {
    "load-sharing": (
        say("Does one member's [failure] change the others' risk (load sharing)?"),
        say("Yes: the risk of those that are left changes with each [failure]."),
    ),
    "shared-cause": (
        "Do the members answer to a shared cause?",
        "Yes: some clusters are frailer than others from the start.",
    ),
}


def _question(result: Result) -> str:
    if "member1" in result.problem.data.columns:
        return say("Do one [unit]'s [components] fare alike?")
    title = result.problem.data.columns.get("cluster", "cluster")
    return say(
        "Do [units] {tied} the same {title} fare alike?", tied="in" if title == "cluster" else "with", title=title
    )


def _how_alike(result: Result) -> str:
    tau = predict.kendall_tau(result).words(digits=2)
    at_risk = sum(weight for part, weight in result.parts if part.problem.model.family.spares_the_cured) > 0.5
    return f"Kendall's tau between two members{' at risk' * at_risk}, where 0 is no link and 1 a perfect one, is {tau}."


def likeness_finding(result: Result) -> Finding:
    """Of one model, which assumes that they do."""
    words = sentences("This model assumes so.", _how_alike(result), NEW_MEMBER)
    return Finding("dependence", _question(result), "unclear", words)


def _whether(ranking: Ranking, evidence: rules.Evidence) -> Finding:
    ruling = rules.dependence(evidence)
    allowed_for = any(part.problem.model.members_depend for part, _ in ranking.blend.blend)
    if ruling.answer == "no":
        words = "No sign of it, though a weak likeness cannot be ruled out."
    elif ruling.answer == "unclear" and ruling.reason:
        words = cannot_tell(ruling, evidence, "dependence") + " The answers allow for both." * allowed_for
    elif ruling.answer == "unclear":
        words = f"{CANNOT}; the answers allow for both." if allowed_for else f"{CANNOT}."
    elif allowed_for:
        how = "though not as any model here has it" if evidence.dependence_misfit else "and the intervals allow for it"
        words = sentences(f"Yes, {how}.", _how_alike(ranking.blend))
    else:
        words = "Yes, but in a way that no model here describes, so the intervals are too narrow."
    test = tested("A test of the residuals, which assumes no kind of frailty,", ruling, evidence)
    grounds = sentences(grounds_of(ruling, evidence, "dependence"), test)
    return Finding("dependence", _question(ranking.blend), ruling.answer, sentences(words, NEW_MEMBER), grounds)


def cluster_findings(ranking: Ranking) -> list[Finding]:
    """Whether the members depend on each other; and how, where a shared load could be set against a shared cause."""
    evidence = evidence_of(ranking)
    found = [_whether(ranking, evidence)]
    data, compared = ranking.data, any(entry.model.family.cluster_load for entry in ranking.entries)
    if not compared and (reason := why_load_is_not_compared(data)):
        if SYSTEM in data.all_targets or data.position:  # of a system, the question is a natural one
            words = edited(reason, lambda each: each.partition(" For other")[0])
            found.append(Finding("load-sharing", _MECHANISMS["load-sharing"][0], "unclear", f"{CANNOT}. " + words))
        return found
    for name, (question, meaning) in _MECHANISMS.items():
        each = mechanism_finding(evidence, name)._replace(question=question)
        found.append(each._replace(words=meaning) if each.answer == "yes" else each)
    return found
