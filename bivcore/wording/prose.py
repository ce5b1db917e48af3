"""Sentences about an analysis: the methods paragraph, its references, and the checks in words."""

from collections.abc import Mapping

from bivcore.analysis.analysis import Analysis
from bivcore.checks.assumptions import shape_test, stress_law_test
from bivcore.checks.phrases import p_value_words
from bivcore.checks.predictive import predictive_checks
from bivcore.checks.verdict import GRAVE, warnings_of
from bivcore.comparison.candidates import key_named
from bivcore.comparison.ranking import Ranking
from bivcore.errors import Notice, listing, plural
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.level import current_level
from bivcore.models.distributions.choice import choice_of, regular_choices
from bivcore.models.families import family_of
from bivcore.models.model import Model
from bivcore.numerics import as_typed, number
from bivcore.published import PAPERS
from bivcore.version import __version__
from bivcore.words import joined, say

_ACTING = {"hazard": "the hazard", "cured": say("the odds of ever [failing|having the event]")}
_RHAT = "Vehtari and others (2021), Rank-normalization, folding, and localization, Bayesian Analysis 16"
_METHODS = {
    "auto": (
        "The posterior was sampled by independence Metropolis–Hastings from an adapted mixture of t distributions",
        None,
    ),
    "mle": (
        say(
            "The likelihood was maximised; parameters have Wald intervals, on the log scale where they are positive, "
            "and [lives|percentiles] and curves have profile-likelihood intervals"
        ),
        "achcar",
    ),
    "gibbs": ("The posterior was sampled by Metropolis-within-Gibbs, with proposals from the prior", "achcar-leandro"),
    "importance": ("The posterior was estimated by importance sampling from gamma distributions", "kundu-gupta"),
    "exact": ("The posterior was found in closed form, as a mixture of gamma distributions", "lu"),
    "laplace": ("Marginal posteriors were found by Laplace's approximation", "achcar"),
}


def model_and_method(problem: Problem) -> str:
    return problem.model.title + "; " + METHODS[problem.spec.method] + "."


def _effects_clause(model: Model) -> str:
    if not model.terms:
        return ""
    clause = f", and {model.effects} effects of {listing([term.name for term in model.terms])}"
    ways = [_ACTING[way] for way in dict.fromkeys(model.acts_on) if way != "time"]
    return clause + ", acting on " + listing(ways) if ways else clause


def methods_paragraph(analysis: Analysis) -> tuple[str, list[str]]:
    result, problem = analysis.fit, analysis.fit.problem
    spec, model = problem.spec, problem.model
    how, paper = _METHODS["exact" if spec.method == "auto" and result.kind == "independent" else spec.method]
    references = [*model.family.sources] + ([PAPERS[paper].citation] if paper else [])
    law = f", under the {model.law.name} stress law with rates at {as_typed(model.law.reference)}" if model.law else ""
    distribution = model.choice.described
    fitted = say("the {title} distribution", title=model.title)
    if model.modes > 1 or model.clustered:
        fitted = say("the {title} model and {distribution}", title=model.family.title, distribution=distribution)
    words = say(
        "The data were {data} They were fitted with {fitted}{law}{terms}.{alike} {how}",
        data=problem.data.sentence(),
        fitted=fitted,
        law=law,
        terms=_effects_clause(model),
        alike=say(" The two [components] were taken as alike.") if model.alike else "",
        how=how,
    )
    if result.info.get("sampler") == "tempered":
        words += ", found by tempered sequential Monte Carlo"
    if result.kind == "chains":
        words += (
            f", in {spec.chains} chains of {spec.draws:,} draws, "
            "checked by rank-normalised R-hat and effective sample sizes"
        )
        references.append(_RHAT)
    words += (
        f". Priors are as tabled, and the limits are {current_level().named('equal-tailed credible intervals')}."
        if result.bayesian
        else "."
    )
    if "interpolation_error" in result.info:
        error = number(result.info["interpolation_error"], 1)
        words += f" The log-likelihood was interpolated, with a checked error of {error}."
    if problem.data.time_scale != 1:
        words += f" Rates refer to times divided by {number(problem.data.time_scale, 6)}."
    if analysis.models_ranked > 1:
        words += " The answer given first is averaged over the leading models, each weighted by its probability."
    return words + f" The analysis used bivcore {__version__} with seed {spec.seed}.", references


def shapes_sentence(result: Result) -> str:
    test = shape_test(result)
    if result.problem.model.modes == 1 or result.problem.model.alike:
        return "There is one shape, and so no test of equal shapes."
    model = result.problem.model
    if test is None and (model.choice.distributions[1:] or not (model.regular or model.of_kind("shape"))):
        return "These curves have no shape in common, and so no test of equal shapes."
    if test is None:
        return say(
            "Equal shapes cannot be tested: that needs three or more [failures] of each [component], seen apart."
        )
    finding = {
        "held": "There is no evidence against a common shape",
        "doubted": "There is some evidence against a common shape",
        "rejected": "The data reject a common shape",
    }[test.ruling]
    data = result.problem.data
    names = map(data.in_sentence, data.own_targets)
    shapes = [f"{number(shape)} for " + name for shape, name in zip(test.shapes, names, strict=True)]
    ratio = f" (likelihood ratio {number(test.statistic)}, {p_value_words(test.p_value)})."
    return say("{finding}: {shapes}, from {basis}", finding=finding, shapes=listing(shapes), basis=test.basis) + ratio


def law_sentence(result: Result) -> str:
    if result.problem.data.history is not None:
        return "Where the stress changes, its law has no test of its own: the check of the curve covers it."
    test = stress_law_test(result)
    if test is None:
        return say(
            "The stress law cannot be tested: that needs from 3 to 12 stress levels, "
            "three or more of them with [failures]{nested}.",
            nested=", and each cluster at one level" if result.problem.model.shares_frailty else "",
        )
    finding = "There is no evidence against the stress law"
    if test.rejects:
        finding = "The data reject this stress law; try another"
    ratio = f"likelihood ratio {number(test.statistic)} against a free rate at each level"
    return f"{finding} ({ratio}, {p_value_words(test.p_value)})."


def averaged_sentence(analysis: Analysis) -> str:
    """Over what the answer is averaged, and which of the two averaged answers it is."""
    beyond = (
        "is taken to go on as it began"
        if analysis.conditions.as_it_began
        else "may change course, and the intervals allow for that"
    )
    models = "come nearest" if analysis.no_model_fits else "fit"
    lead = "What the data alone do not give is averaged" if analysis.unmodelled else "Averaged"
    return f"{lead} over the models that {models}. Beyond the data, the curve {beyond}."


def papers(model: Model) -> str:
    """That the probability plots are drawn on."""
    return listing(list(dict.fromkeys(model.distributions[k].paper for k in model.own_causes))) + " paper"


def left_out_sentences(ranking: Ranking) -> list[str]:
    """One for each reason. Those that fell out in screening are only counted."""
    reasons: dict[str, dict[str, list[str]]] = {}
    for entry in ranking.left_out:
        if key_named(entry) not in ranking.screened and not key_named(entry)[2:]:
            distributions = reasons.setdefault(entry["reason"], {}).setdefault(family_of(entry["model"]).title, [])
            distributions.append(choice_of(entry["clock"]).title)

    def named(title: str, distributions: list[str]) -> str:
        if len(distributions) >= len(regular_choices(2)):
            return title
        return f"{title} ({', '.join(distributions) if len(distributions) < 3 else f'on {len(distributions)} curves'})"

    found = [
        f"Left out: {listing([named(*each) for each in models.items()])}. " + reason
        for reason, models in reasons.items()
    ]
    if ranking.screened:
        found.insert(0, f"Screening put {plural(len(ranking.screened), 'more model')} behind those that were sampled.")
    return found


def fit_figures(result: Result) -> list[str]:
    found = []
    if "log_likelihood" in result.info:
        found.append(f"Maximum log-likelihood: {result.info['log_likelihood']:.3f}.")
    if "log_evidence" in result.info:
        error = f" ± {result.info['log_evidence_mcse']:.3f}" if "log_evidence_mcse" in result.info else ""
        found.append(f"Log evidence: {result.info['log_evidence']:.3f}{error}.")
    return found


def method_warnings(_: Result, results: Mapping[str, Result]) -> list[Notice]:
    grave = (
        (method, notice) for method, result in results.items() for notice in warnings_of(result) if notice.code in GRAVE
    )
    return [Notice(notice.code, METHODS[method] + ": " + notice.message) for method, notice in grave]


def predictive_sentence(result: Result) -> str:
    odd = [check.label for check in predictive_checks(result)[0] if check.stands_out]
    lead = "New data were simulated from the fit, and censored as yours were."
    if not odd:
        return f"{lead} Yours look like them in every respect below."
    return f"{lead} Yours stand out in: " + joined("; ", odd) + "."
