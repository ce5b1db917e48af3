"""The findings that follow the lives in an answer: any feature of the curve, wear-out, and dependence."""

from bivcore.analysis.analysis import Analysis
from bivcore.comparison.ageing import wear_out
from bivcore.comparison.clusters import likeness_finding
from bivcore.comparison.finding import Finding, as_ruled
from bivcore.comparison.findings import Comparison
from bivcore.comparison.rules import worth_a_mention
from bivcore.errors import listing
from bivcore.words import edited

MOST_CURVES = 3  # that a sentence names


def _curve(comparison: Comparison) -> Finding:
    ranking, question = comparison.ranking, "Which curve describes them?"
    weights: dict[str, float] = {}
    for entry, weight in zip(ranking.entries, ranking.weights, strict=True):
        title = "flexible curve" if entry.model.curve.knots else entry.model.choice.title
        if not ranking.data.tally.censored:  # with all failed, a cured curve is its plain one
            title = title.removeprefix("cured ")
        weights[title] = weights.get(title, 0.0) + weight
    near = [title for title in sorted(weights, key=lambda title: -weights[title]) if worth_a_mention(weights[title])]
    if comparison.no_model_fits:
        return Finding("curve", question, "no", f"None of those tried. The {near[0]} comes nearest.")
    if len(near) == 1:
        return Finding("curve", question, "yes", f"The {near[0]}, clearly.")
    named = f"Several fit alike, led by the {near[0]}" if len(near) > MOST_CURVES else f"The {listing(near, 'or')}"
    return Finding("curve", question, "unclear", f"{named}; the answer allows for each.")


def _of_one_model(analysis: Analysis) -> list[Finding]:
    """What it says, if it is right."""
    fit, found = analysis.fit, list[Finding]()
    model = fit.problem.model
    if fit.bayesian and {*model.of_kind("shape", "form")} & {*fit.problem.free}:
        found += as_ruled(lambda: [wear_out(fit)])
    if model.family.mechanisms and analysis.data.shows.own_lives:
        tau = analysis.kendall_tau().words(digits=2)
        words = f"Under this model Kendall's tau, where 0 is no link and 1 a perfect one, is {tau}."
        found.append(Finding("dependence", "How strongly are they linked?", "unclear", words))
    if model.members_depend:
        found.append(likeness_finding(fit))
    return found


def _of_comparison(comparison: Comparison) -> list[Finding]:
    features = [each for each in comparison.features if each.evidence]
    by_topic = {finding.topic: finding for finding in comparison.standing}
    found = [*features, by_topic["wear-out"]]
    if not comparison.ranking.data.shows.causes and not features:
        found.append(_curve(comparison))
    if "mechanism" not in by_topic:
        return found + [by_topic[topic] for topic in ("dependence", "load-sharing") if topic in by_topic]
    whether, how = by_topic["dependence"], by_topic["mechanism"]
    words = edited(how.words, lambda each: each.replace("They are dependent, but these", "These"))
    return [*found, whether._replace(words=whether.words + " " + words) if whether.answer == "yes" else whether]


def main_findings(analysis: Analysis) -> list[Finding]:
    return _of_comparison(analysis.comparison) if analysis.comparison else _of_one_model(analysis)


def covariate_findings(analysis: Analysis) -> list[Finding]:
    """On each covariate that is not a stress, with those that matter first. One model rules on none."""
    if analysis.comparison is None:
        return []
    found = [analysis.comparison.on_effect(each.name) for each in analysis.data.covariates if not each.transform]
    return sorted(found, key=lambda each: each.answer != "yes")
