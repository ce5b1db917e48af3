"""The answer in a few sentences, which every page, report and printout opens with."""

from typing import NamedTuple

from bivcore.answers import predict
from bivcore.answers.conditions import Conditions
from bivcore.checks.verdict import REMARKS, Verdict, all_warnings, verdict
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.clusters import likeness_finding
from bivcore.comparison.finding import Finding, as_ruled
from bivcore.comparison.findings import Comparison
from bivcore.comparison.rules import worth_a_mention
from bivcore.data.sample import Sample
from bivcore.errors import Notice, listing
from bivcore.inference.result import Result
from bivcore.wording.differences import components_differ, groups_differ
from bivcore.wording.effects import effect_findings, ruled_effects
from bivcore.wording.headline import Basis, headline
from bivcore.wording.lead import Headline
from bivcore.wording.lives import life_findings, mode_findings
from bivcore.words import edited

MOST_CURVES = 3  # that a sentence names


def _curve(comparison: Comparison) -> Finding:
    ranking, question = comparison.ranking, "Which curve describes them?"
    weights: dict[str, float] = {}
    for entry, weight in zip(ranking.entries, ranking.weights, strict=True):
        title = "flexible curve" if entry.model.curve.knots else entry.model.choice.title
        weights[title] = weights.get(title, 0.0) + weight
    near = [title for title in sorted(weights, key=lambda title: -weights[title]) if worth_a_mention(weights[title])]
    if comparison.no_model_fits:
        return Finding("curve", question, "no", f"None of those tried. The {near[0]} comes nearest.")
    if len(near) == 1:
        return Finding("curve", question, "yes", f"The {near[0]}, clearly.")
    if len(near) > MOST_CURVES:
        return Finding(
            "curve", question, "unclear", f"Several fit alike, led by the {near[0]}; the answer allows for each."
        )
    return Finding("curve", question, "unclear", f"The {listing(near, 'or')}; the answer allows for each.")


def fit_answer(result: Result, conditions: Conditions) -> list[Finding]:
    """What one model says, if it is right."""
    problem = result.problem
    found = [*life_findings(result, conditions), *mode_findings(result, conditions)]
    if result.bayesian and {*problem.model.of_kind("shape", "form")} & {*problem.free}:
        found += as_ruled(lambda: [wear_out(result)])
    if problem.model.family.mechanisms and problem.data.shows.own_lives:
        tau = predict.kendall_tau(result, conditions)
        words = f"Under this model Kendall's tau, where 0 is no link and 1 a perfect one, is {tau.words(digits=2)}."
        found.append(Finding("dependence", "How strongly are they linked?", "unclear", words))
    if problem.model.members_depend:
        found.append(likeness_finding(result))
    return [*found, *effect_findings(result)]


def comparison_answer(comparison: Comparison, conditions: Conditions) -> list[Finding]:
    """How long they last, any feature that was found, wear-out, dependence and effects."""
    data = comparison.ranking.data
    averaged, named = comparison.ranking.averaged(conditions), [each for each in comparison.features if each.evidence]
    by_topic = {finding.topic: finding for finding in comparison.standing}
    found = [
        *life_findings(averaged, conditions, comparison.unmodelled),
        *mode_findings(averaged, conditions, comparison.unmodelled),
        *named,
    ]
    found.append(by_topic["wear-out"])
    if not data.shows.causes and not named:
        found.append(_curve(comparison))
    if "mechanism" not in by_topic:
        found += [by_topic[topic] for topic in ("dependence", "load-sharing") if topic in by_topic]
    else:
        whether, how = by_topic["dependence"], by_topic["mechanism"]
        words = edited(how.words, lambda each: each.replace("They are dependent, but these", "These"))
        found.append(whether._replace(words=whether.words + " " + words) if whether.answer == "yes" else whether)
    return [*found, *ruled_effects(comparison)]


class Opening(NamedTuple):
    verdict: Verdict
    notices: list[Notice]
    findings: list[Finding]
    headline: Headline

    @property
    def rest(self) -> list[Finding]:
        """The findings but for those that the headline gives whole: the first on each of its topics."""
        given = [next((each for each in self.findings if each.topic == topic), None) for topic in self.headline.topics]
        return [each for each in self.findings if each not in given]

    def lines(self) -> list[str]:
        """As plain text. A verdict that is not good goes before the answer that it qualifies."""
        lead = [self.headline.sentence, *("  " + figure.words() for figure in self.headline.figures), ""]
        rest = [line for finding in self.rest for line in (finding.question, "  " + finding.words)]
        warnings = ["- " + notice.message for notice in self.notices if notice.code not in REMARKS]
        remarks = ["- " + notice.message for notice in self.notices if notice.code in REMARKS]
        judged = [self.verdict.message, *warnings, ""]
        first = [*lead, *judged] if self.verdict.level == "good" else [*judged, *lead]
        return [*first, *rest, *([""] if remarks else []), *remarks]


def opening(
    result: Result, conditions: Conditions, comparison: Comparison | None = None, about: str | None = None
) -> Opening:
    """Of the comparison, if there is one, and otherwise of the fit. `about` is as for `headline`."""
    if comparison is None:
        judged, findings = (
            (verdict(result, conditions), all_warnings(result, conditions)),
            fit_answer(result, conditions),
        )
    else:
        judged = comparison.verdict(conditions), comparison.warnings(conditions)
        result, findings = comparison.ranking.averaged(conditions), comparison_answer(comparison, conditions)
    basis = Basis(result, conditions, findings, comparison)
    stated = []
    if basis.data.tally.failures:
        stated = components_differ(result, conditions, basis.unmodelled) + groups_differ(result, conditions)
    return Opening(
        *judged, [findings[0], *(each.finding for each in stated), *findings[1:]], headline(basis, stated, about)
    )


def what_was_read(data: Sample) -> str:
    return f"{data.file_name}: " + data.sentence() if data.source else data.sentence()
