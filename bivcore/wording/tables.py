"""Tables in plain words, for the dashboard, the report and the terminal."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from bivcore.answers import effects as effect_answers
from bivcore.answers import predict
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.answers.forecast import forecast as forecast_counts
from bivcore.answers.forecast import period_names
from bivcore.answers.predict import label
from bivcore.answers.removal import AS_FITTED, NOW, WHAT_IFS
from bivcore.checks import marginal
from bivcore.checks.misfit import Check, quick_checks
from bivcore.comparison.candidates import key_named, variant_of
from bivcore.comparison.findings import Comparison
from bivcore.comparison.ranking import Ranking
from bivcore.data.sample import Sample
from bivcore.inference.intervals import interval_table
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.inference.summary import summary
from bivcore.models.centre import cause_of
from bivcore.models.distributions.choice import choice_of
from bivcore.models.families import family_of
from bivcore.models.model import Model
from bivcore.wording.cells import (
    BLANK,
    Column,
    Table,
    as_given,
    chance,
    decimals,
    filled,
    interval,
    numbers,
    rough,
    within,
    words,
)
from bivcore.words import b_life, capitalised, edited, life_name, say

# A DataFrame's index keeps only a case's engineering wording, which finds both again here.
CASES: dict[str, str] = {case: case for case in (NOW, AS_FITTED, *WHAT_IFS)}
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


def _band(table: pd.DataFrame, kind: str = "", estimate: str = "estimate") -> list[pd.Series]:
    return [_column(table, name) for name in (estimate, f"{kind}lower", f"{kind}upper")]


def _parameters(result: Result, table: pd.DataFrame) -> Column:
    return words("Parameter", [label(result, name) for name in table.index])


def _whose(targets: Iterable[str], data: Sample) -> list[Column]:
    """One lifetime needs no column to say whose the rows are."""
    return [] if len(data.all_targets) == 1 else [words("Of", map(data.label, targets))]


def _basis(table: pd.DataFrame) -> list[Column]:
    """Says which rows come from the data alone, if any do."""
    if "basis" not in table or (table["basis"] == "models").all():
        return []
    return [words("From", ["The models" if basis == "models" else "Kaplan–Meier" for basis in table["basis"]])]


def counts(data: Sample) -> Table:
    n = data.tally
    rows: list[tuple[str, int]] = [
        (say("[Units]"), n.units - data.earlier_spans),
        (say("[Still running] (censored), wholly or in part"), n.censored - data.earlier_spans),
    ]
    if data.scheme == "single":
        rows.append((say("[Failures]"), n.failures))
    else:
        rows += [("Ties", n.ties)] if len(data.names) == 2 else []
        for k, name in enumerate(data.names, 1):
            rows.append((say("{name} [failed|came] first", name=name), int(data.count @ (data.first == k))))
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
        *interval("Mean" if result.bayesian else "Estimate", _band(table)),
        numbers("True value", [float((truth or {}).get(name, np.nan)) for name in table.index]),
    ]
    more = [numbers("SD" if result.bayesian else "Standard error", _column(table, "sd"), rough)]
    if result.bayesian:
        more += interval("Median", _band(table, "hpd_", "median"), "HPD")
        more += interval("Median", _band(table, "matched_", "median"), "Gamma-matched")[1:]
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
        *interval("Estimate", _band(table, "wald_"), "Wald"),
        *interval("Estimate", _band(table, "log_wald_"), "Log-Wald")[1:],
        *interval("Estimate", _band(table, "profile_"), "Profile")[1:],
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


def life_of(model: Model, rate: str) -> str:
    """What a rate stands for; nothing if it is no life, or if the effects move that life in some other way."""
    distribution = model.distributions[cause_of(model[rate])]
    in_step = model.accelerated and (distribution.regular or distribution.steepness)
    return distribution.life if in_step or not model.coefficients else ""


def meaningful_scales(result: Result, conditions: Conditions) -> pd.DataFrame:
    table = predict.scales_table(result, conditions)
    return table[np.array([bool(life_of(result.problem.model, name)) for name, _ in table.index], dtype=bool)]


def scales(result: Result, conditions: Conditions = USUAL) -> Table:
    """Each rate beside the life that it stands for, and μ and σ for lognormal lives."""
    table, data = meaningful_scales(result, conditions), result.problem.data
    if table.empty:
        return Table([])
    lives, rates = (table.xs(kind, level="quantity") for kind in ("scale", "rate"))
    others = table["estimate"].unstack("quantity").reindex(lives.index)
    kinds = [capitalised(life_of(result.problem.model, name)) for name in lives.index]
    which, heading = ([words("Stands for", kinds)], "Estimate") if len(set(kinds)) > 1 else ([], kinds[0])
    main = [_parameters(result, lives), *which, *interval(in_unit(data, heading), _band(lives))]
    lognormal = [
        numbers(say("μ, the mean log [life]"), _column(others, "mu")),
        numbers("σ, its SD", _column(others, "sigma"), rough),
    ]
    return Table(main, [*interval("Rate", _band(rates), "Rate"), *filled(lognormal)])


def dependence(result: Result, conditions: Conditions = USUAL) -> Table:
    """Empty for one lifetime."""
    data, model = result.problem.data, result.problem.model
    rule = model.family.survivor
    alike = model.regular and len(model.choice.distributions) == 1
    life = model.curve.life if alike else say("typical [life]")
    what, when = rule.factor_on if rule else "", ", at its " + life if rule and rule.factor_varies else ""
    names = {
        "correlation": say("Correlation of the two [lifetimes]"),
        "tie": say("Chance that both [fail|come] at once"),
        "kendall_tau": "Kendall's tau (0 is no link, 1 a perfect one)",
    }
    for target in data.own_targets:
        whose = data.in_sentence(target)
        names[f"{target}_first"] = say("Chance that {whose} [fails|comes] first", whose=whose)
        names[f"load_factor_{target}"] = f"Load factor on the {what} of " + whose + ", once alone" + when
    table = predict.dependence_table(result, conditions)
    if data.scheme == "series" and not result.problem.model.family.mechanisms:
        table = table.drop(index=["correlation", "tie"], errors="ignore")
    if data.terminal:  # the rest depend on what would follow the terminal event
        table = table[table.index.isin(["x_first", "y_first", f"load_factor_{data.terminal}"])]
    return Table([words("Quantity", [names[name] for name in table.index]), *interval("Estimate", _band(table))])


def _reliability(table: pd.DataFrame, data: Sample) -> Table:
    table = table.sort_index(level="time", sort_remaining=False)
    times = numbers(in_unit(data, "Time"), [time for _, time in table.index], as_given)
    whose = _whose([target for target, _ in table.index], data)
    return Table([times, *whose, *interval(say("[Reliability]"), _band(table)), *_basis(table)])


def reliability(result: Result, conditions: Conditions, targets: Sequence[str] = ()) -> Table:
    data, conditions = result.problem.data, predict.with_telling_times(result, conditions)
    return _reliability(
        predict.reliability_table(result, conditions.times(data), conditions, targets or data.shown_targets), data
    )


def _life_explained(life: str) -> str:
    if life == "mean":
        return life_name(life) + say("[ (MTTF)|]")
    return life_name(life) + say("[ ({percent}% failed)|]", percent=life.removeprefix("B"))


def _life_columns(table: pd.DataFrame, data: Sample) -> list[Column]:
    """A mean may be infinite; a share failed is then never reached. Either way, the lower limit is a bound."""
    estimate, lower, upper = _band(table)
    columns = interval(in_unit(data, "Estimate"), [estimate.replace(np.inf, np.nan), lower, upper])
    columns[0] = columns[0]._replace(values=list(estimate))
    for column in columns:
        for i, ((_, life), value) in enumerate(zip(table.index, column.values, strict=True)):
            if value == np.inf:
                column.cells[i] = "infinite" if life == "mean" else "never"
            elif np.isnan(value) and np.isfinite(lower.iloc[i]) and column is columns[0]:
                column.cells[i] = "not known"
    return columns


def _lives(table: pd.DataFrame, data: Sample) -> Table:
    whose = _whose([target for target, _ in table.index], data)
    kinds = words(say("[Life|Measure]"), [_life_explained(life) for _, life in table.index])
    return Table([*whose, kinds, *_life_columns(table, data), *_basis(table)])


def lives(
    result: Result, conditions: Conditions, percents: tuple[float, ...] = (1, 10, 50), targets: Sequence[str] = ()
) -> Table:
    data = result.problem.data
    table = predict.lives_table(result, conditions, percents, targets or data.shown_targets)
    found = _lives(table, data)
    if not result.bayesian and (errors := predict.mttf_errors(result, conditions)):
        of_means = [errors.get(target) if life == "mean" else None for target, life in table.index]
        return Table([*found.columns, numbers("Standard error", of_means, rough)])
    return found


def averaged_lives(
    comparison: Comparison, conditions: Conditions, percents: Sequence[float] = (1, 10, 50), targets: Sequence[str] = ()
) -> Table:
    data = comparison.ranking.data
    return _lives(comparison.lives(conditions, percents, targets or data.shown_targets), data)


def averaged_reliability(comparison: Comparison, conditions: Conditions, targets: Sequence[str] = ()) -> Table:
    data, timed = comparison.ranking.data, predict.with_telling_times(comparison.best, conditions)
    return _reliability(comparison.reliability(timed, targets or data.shown_targets), data)


def averaged(comparison: Comparison, conditions: Conditions) -> tuple[Table, Table]:
    """Lives and reliability, over all the models."""
    return averaged_lives(comparison, conditions), averaged_reliability(comparison, conditions)


def acceleration(result: Result, conditions: Conditions) -> Table:
    table = effect_answers.acceleration_table(result, conditions)
    tested = numbers(f"Tested {result.problem.data.stress_name}", table.index, as_given)
    return Table([tested, *interval("Acceleration factor", _band(table))])


def effects(result: Result) -> Table:
    """Each ratio of lives; and beneath it the hazard or odds ratio, activation energy or exponent, where they exist."""
    rows = [
        (effect, measure, band)
        for effect in effect_answers.effects_of(result)
        for measure, band in (
            (
                say("[Life|Time] ratio") + (", at the " + b_life(effect.percent) if effect.percent else ""),
                effect.life_ratio,
            ),
            (capitalised(effect.ratio_name), effect.ratio),
            (effect.exponent_name, effect.exponent),
        )
        if band is not None
    ]
    if not rows:
        return Table([])
    found, measures, bands = zip(*rows, strict=True)
    columns = [
        words("Comparison", [each.label + (f", where {each.where}" if each.where else "") for each in found]),
        words("Of", [each.of or None for each in found]),
        words("Measure", measures),
        *interval("Estimate", list(np.array(bands, dtype=float).T)),
        numbers("Sure of its direction", [each.probability for each in found], chance),
    ]
    return Table(filled(columns))


def forecast_labels(data: Sample) -> dict[str, str]:
    names = {target: data.label(target) for target in data.all_targets}
    if data.scheme == "single":
        return names | {"x": say("All [units]")}
    return names | {"both": "Both at once", "series": say("All [modes]")}


def worded_forecast(table: pd.DataFrame, data: Sample) -> Table:
    columns = [
        words("Of", [forecast_labels(data)[target] for target, _ in table.index]),
        numbers(say("[Running|Event-free] now"), table["running"].astype(int)),
        words("Period" if "period" in table else in_unit(data, "Period from now"), period_names(table)),
        within(say("[Failures] expected"), table["estimate"], _band(table)),
        numbers("Likely from", table["lower"].astype(int)),
        numbers("Likely to", table["upper"].astype(int)),
    ]
    return Table(columns)


def forecast(result: Result, period: float, periods: int = 4) -> Table:
    return worded_forecast(forecast_counts(result, period, periods), result.problem.data)


def without_mode(table: pd.DataFrame, data: Sample) -> Table:
    """From what `removal.without_mode` gives."""
    cases = words("Case", [CASES[case] for case, _ in table.index])
    kinds = words(say("[Life|Measure]"), [life_name(life) for _, life in table.index])
    return Table([cases, kinds, *_life_columns(table, data)])


def _check_name(check: Check, data: Sample) -> str:
    if check.kind == "curve" and check.about:
        return _CHECKS["curve"] if data.scheme == "single" else _CHECKS["curve"] + ": " + data.label(check.about)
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
        *_whose(table.index, result.problem.data),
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
        *interval("Estimate", _band(table)),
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
