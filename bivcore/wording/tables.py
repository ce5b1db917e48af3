"""Tables in plain words, for the dashboard, the report and the terminal."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from bivcore.answers.conditions import USUAL, Conditions, label_under
from bivcore.answers.predict import label, life_of, meaningful_scales
from bivcore.checks import marginal
from bivcore.checks.misfit import Check, quick_checks
from bivcore.comparison.candidates import key_named, variant_of
from bivcore.comparison.ranking import Ranking
from bivcore.data.sample import Sample
from bivcore.inference.intervals import interval_table
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.inference.summary import summary
from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import family_of
from bivcore.wording.cells import BLANK, Column, Table, chance, decimals, filled, interval, numbers, rough, words
from bivcore.words import capitalised, edited, say

_CHECKS = {
    "curve": "The curve",
    "early": say("Early [failures]"),
    "dependence": "The dependence",
    "effect": "The effect",
    "separate-effects": "One effect for all causes",
}


def in_unit(data: Sample, heading: str) -> str:
    return heading + f" ({data.unit})" if data.unit else heading


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    """Blank where this method does not give it."""
    return table[name] if name in table else pd.Series(np.nan, table.index)


def band_columns(table: pd.DataFrame, kind: str = "", estimate: str = "estimate") -> list[pd.Series]:
    return [_column(table, name) for name in (estimate, f"{kind}lower", f"{kind}upper")]


def _parameters(result: Result, table: pd.DataFrame) -> Column:
    return words("Parameter", [label(result, name) for name in table.index])


def whose_column(targets: Iterable[str], data: Sample, conditions: Conditions = USUAL) -> list[Column]:
    """One lifetime needs no column to say whose the rows are."""
    labels = [label_under(data, conditions, target) for target in targets]
    return [] if len(data.all_targets) == 1 else [words("Of", labels)]


def basis_column(table: pd.DataFrame) -> list[Column]:
    """Says which rows come from the data alone, if any do."""
    if "basis" not in table or (table["basis"] == "models").all():
        return []
    sources = {"models": "The models", "kaplan-meier": "Kaplan–Meier", "none": "No sound estimate"}
    return [words("From", [sources[basis] for basis in table["basis"]])]


def counts(data: Sample) -> Table:
    n = data.tally
    rows: list[tuple[str, int]] = [
        (say("[Units]"), n.units - data.earlier_spans),
        (say("[Still running] (censored), wholly or in part"), n.censored - data.earlier_spans),
    ]
    if not data.shows.causes:
        rows.append((say("[Failures]"), n.failures))
    else:
        rows += [("Ties", n.ties)] if len(data.names) == 2 else []
        for k, name in enumerate(data.names, 1):
            rows.append((say("{name} [failed|came] first", name=name), int(data.count @ (data.first == k))))
        rows += [(say("Unknown [mode]"), data.masked)] if data.masked else []
    if data.earlier_spans:
        rows.append(("Spans", n.units))
    elif data.entry is not None:
        rows.append(("Came under observation late", int(data.count @ (data.entry > 0))))
    if n.unobserved:
        rows.append((say("With one [component] not observed"), n.unobserved))
    return Table([words("What", [what for what, _ in rows]), numbers("Count", [count for _, count in rows])])


def priors(problem: Problem) -> Table:
    names = problem.model.parameters
    labels = [problem.model[name].label for name in names]
    scale = problem.data.time_scale
    heading = "Prior" if scale == 1 else f"Prior, for times divided by {scale:g}"
    return Table([words("Parameter", labels), words(heading, map(problem.priors.words, names))])


def estimates(result: Result, truth: Mapping[str, float] | None = None) -> Table:
    table = summary(result)
    main = [
        _parameters(result, table),
        *interval("Mean" if result.bayesian else "Estimate", band_columns(table)),
        numbers("True value", [float((truth or {}).get(name, np.nan)) for name in table.index]),
    ]
    more = [numbers("SD" if result.bayesian else "Standard error", _column(table, "sd"), rough)]
    if result.bayesian:
        more += interval("Median", band_columns(table, "hpd_", "median"), "HPD")
        more += interval("Median", band_columns(table, "matched_", "median"), "Gamma-matched")[1:]
    return Table(filled(main), filled(more))


def diagnostics(result: Result) -> Table:
    table = summary(result).loc[list(result.problem.free)]
    columns = [
        _parameters(result, table),
        numbers("Effective draws", _column(table, "ess")),
        numbers("In the tails", _column(table, "ess_tail")),
        numbers("R-hat", _column(table, "rhat"), decimals(3)),
        numbers("Monte Carlo error", _column(table, "mcse"), rough),
        numbers("Acceptance rate", _column(table, "acceptance")),
        numbers("Gelman–Rubin", _column(table, "gelman_rubin")),
    ]
    return Table(filled(columns))


def intervals(result: Result) -> Table:
    table = interval_table(result)
    columns = [
        _parameters(result, table),
        *interval("Estimate", band_columns(table, "wald_"), "Wald"),
        *interval("Estimate", band_columns(table, "log_wald_"), "Log-Wald")[1:],
        *interval("Estimate", band_columns(table, "profile_"), "Profile")[1:],
    ]
    return Table(filled(columns))


def curvature(result: Result) -> Table:
    table = interval_table(result)
    columns = [
        _parameters(result, table),
        numbers("SE, observed information", _column(table, "sd"), rough),
        numbers("SE, expected information", _column(table, "sd_expected"), rough),
        numbers("Third derivative", _column(table, "third_natural")),
        numbers("Third derivative, log scale", _column(table, "third_log")),
        numbers("Standardised", _column(table, "skew_natural")),
        numbers("Standardised, log scale", _column(table, "skew_log")),
    ]
    return Table(filled(columns))


def scales(result: Result, conditions: Conditions = USUAL) -> Table:
    """Each rate beside the life that it stands for, and μ and σ for lognormal lives."""
    table, data = meaningful_scales(result, conditions), result.problem.data
    if table.empty:
        return Table([])
    lives, rates = (table.xs(kind, level="quantity") for kind in ("scale", "rate"))
    others = table["estimate"].unstack("quantity").reindex(lives.index)
    kinds = [capitalised(life_of(result.problem.model, name)) for name in lives.index]
    which, heading = ([words("Stands for", kinds)], "Estimate") if len(set(kinds)) > 1 else ([], kinds[0])
    main = [_parameters(result, lives), *which, *interval(in_unit(data, heading), band_columns(lives))]
    lognormal = [
        numbers(say("μ, the mean log [life]"), _column(others, "mu")),
        numbers("σ, its SD", _column(others, "sigma"), rough),
    ]
    return Table(main, [*interval("Rate", band_columns(rates), "Rate"), *filled(lognormal)])


def _check_name(check: Check, data: Sample) -> str:
    if check.kind == "curve" and check.about:
        return _CHECKS["curve"] + ": " + data.label(check.about) if data.shows.causes else _CHECKS["curve"]
    return _CHECKS[check.kind] + ": " + check.about if check.about else _CHECKS[check.kind]


def checks_of_fit(result: Result) -> Table:
    checks = quick_checks(result)
    columns = [
        words("Check", [_check_name(check, result.problem.data) for check in checks]),
        words("Finding", ["Does not fit" if check.failed else "Passes" for check in checks]),
        words("Largest departure", [capitalised(check.words) for check in checks]),
        numbers("Standard errors", [abs(check.size) for check in checks], rough),
        numbers("p-value", [check.p_value for check in checks], rough),
    ]
    return Table(columns)


def kolmogorov_smirnov(result: Result) -> Table:
    table = marginal.ks_table(result)
    columns = [
        *whose_column(table.index, result.problem.data),
        numbers("Distance", table["distance"], rough),
        numbers("p-value (optimistic)", table["p_value"], rough),
    ]
    return Table(filled(columns))


def methods(results: Mapping[str, Result]) -> Table:
    """Each parameter's rows stand together."""
    parts = [summary(result).rename_axis("name").reset_index().assign(method=key) for key, result in results.items()]
    table = pd.concat(parts).sort_index(kind="stable")
    rows = list(zip(table["method"], table["name"], strict=True))
    columns = [
        words("Parameter", [label(results[method], name) for method, name in rows]),
        words("Method", [METHODS[method] for method, _ in rows]),
        *interval("Estimate", band_columns(table)),
        numbers("SD", _column(table, "sd"), rough),
    ]
    return Table(filled(columns))


def ranking(ranked: Ranking) -> Table:
    table = ranked.table
    columns = [
        words("Model", [entry.model.title for entry in ranked.entries]),
        numbers("Weight", table["weight"], chance),
        numbers("LOO score", table["elpd_loo"], decimals(1)),
        numbers("Its SE", table["elpd_loo_se"], rough),
        numbers("Behind the highest", table["elpd_diff"], decimals(1)),
        numbers("SE of that", table["elpd_diff_se"], rough),
        numbers("Largest Pareto k", table["pareto_k_max"], rough),
        numbers("AICc over the lowest", table["aicc"] - table["aicc"].min(), decimals(1)),
        numbers("BIC over the lowest", table["bic"] - table["bic"].min(), decimals(1)),
        numbers("Bayes factor", table["bayes_factor"], rough),
    ]
    return Table(columns)


def left_out(ranked: Ranking) -> Table:
    columns = [
        words("Model", [family_of(each["model"]).title for each in ranked.left_out]),
        words("Curve", [choice_of(each["clock"]).title for each in ranked.left_out]),
        *filled([words("Effects", [variant_of(key_named(each)).words for each in ranked.left_out])]),
        words("Why it is not ranked", [each["reason"] for each in ranked.left_out]),
    ]
    return Table(columns)


def _with_symbols(quantity: str) -> str:
    return quantity.replace("lambda0", "λ₀").replace("lambda1", "λ₁").replace("lambda2", "λ₂")


def published(lines: pd.DataFrame) -> Table:
    """A reason is given once, and not again on the rows below it."""
    reasons = list(lines["why"])
    said = ["As above." if why and why == above else why for why, above in zip(reasons, ["", *reasons], strict=False)]
    columns = [
        words("Quantity", [edited(quantity, _with_symbols) for quantity in lines["quantity"]]),
        words("Printed in the paper", [BLANK if np.isnan(value) else f"{value:g}" for value in lines["printed"]]),
        words("Computed here", [f"{value:.{6 if abs(value) > 100 else 5}g}" for value in lines["computed"]]),
        words("Why they differ", said),
    ]
    return Table(columns)
