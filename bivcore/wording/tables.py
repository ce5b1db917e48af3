"""Tables in plain words, for the dashboard, the report and the terminal."""

from collections.abc import Mapping, Sequence

import pandas as pd

from bivcore.answers import effects as effect_answers
from bivcore.answers import predict
from bivcore.answers.conditions import USUAL, Conditions
from bivcore.answers.forecast import forecast as forecast_counts
from bivcore.answers.predict import label
from bivcore.checks import marginal, sensitivity
from bivcore.checks.misfit import quick_checks
from bivcore.comparison.findings import Comparison
from bivcore.comparison.ranking import Ranking
from bivcore.data.sample import Sample
from bivcore.inference.intervals import interval_table
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.inference.summary import summary
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.families import family_of

_BAND = {"estimate": "Estimate", "lower": "95% from", "upper": "95% to"}
_HEADINGS = _BAND | {
    "sd": "SD",
    "median": "Median",
    "hpd_lower": "HPD from",
    "hpd_upper": "HPD to",
    "matched_lower": "Gamma-matched from",
    "matched_upper": "Gamma-matched to",
    "ess": "Effective draws",
    "ess_tail": "In the tails",
    "rhat": "R-hat",
    "mcse": "Monte Carlo error",
    "acceptance": "Acceptance rate",
    "gelman_rubin": "Gelman–Rubin",
    "wald_lower": "Wald from",
    "wald_upper": "Wald to",
    "log_wald_lower": "Log-Wald from",
    "log_wald_upper": "Log-Wald to",
    "profile_lower": "Profile from",
    "profile_upper": "Profile to",
    "sd_expected": "SE, expected information",
    "third_natural": "Third derivative",
    "third_log": "Third derivative, log scale",
    "skew_natural": "Standardised",
    "skew_log": "Standardised, log scale",
}


def in_unit(data: Sample, words: str) -> str:
    return f"{words} ({data.unit})" if data.unit else words


def _by_parameter(result: Result, table: pd.DataFrame, columns: list[str], **headings: str) -> pd.DataFrame:
    kept = table.reindex(columns=columns).dropna(axis=1, how="all").rename(columns=_HEADINGS | headings)
    kept.insert(0, "Parameter", [label(result, name) for name in table.index])
    return kept.reset_index(drop=True)


def _banded(table: pd.DataFrame, words: Mapping[str, list[object]]) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(words), table[list(_BAND)].rename(columns=_BAND).reset_index(drop=True)], axis=1)


def _with_basis(shown: pd.DataFrame, table: pd.DataFrame, data: Sample) -> pd.DataFrame:
    """Says which rows come from the data alone, if any do. One lifetime needs no column to say whose they are."""
    shown = shown.drop(columns="Of") if data.scheme == "single" else shown
    if "basis" not in table or (table["basis"] == "models").all():
        return shown
    return shown.assign(From=[{"models": "The models"}.get(basis, "Kaplan–Meier") for basis in table["basis"]])


def counts(data: Sample) -> pd.DataFrame:
    n = data.tally
    rows = [("Units", n.units), ("Still running (censored), wholly or in part", n.censored)]
    if data.scheme == "single":
        rows.append(("Failures", n.failures))
    else:
        rows += [("Ties", n.ties)] if len(data.names) == 2 else []
        rows += [(f"{name} failed first", int(data.count @ (data.first == k))) for k, name in enumerate(data.names, 1)]
    if data.entry is not None:
        rows.append(("Came under observation late", int(data.count @ (data.entry > 0))))
    if n.unobserved:
        rows.append(("With one component not observed", n.unobserved))
    return pd.DataFrame(rows, columns=["What", "Count"])


def priors(problem: Problem) -> pd.DataFrame:
    names = problem.model.parameters
    labels = [problem.model[name].label for name in names]
    return pd.DataFrame({"Parameter": labels, "Prior": [problem.priors.words(name) for name in names]})


def estimates(result: Result, truth: Mapping[str, float] | None = None) -> pd.DataFrame:
    table = summary(result).assign(truth=pd.Series(truth or {}, dtype=float))
    if not result.bayesian:
        return _by_parameter(
            result, table, ["estimate", "lower", "upper", "truth", "sd"], sd="Standard error", truth="True value"
        )
    rest = ["sd", "median", "hpd_lower", "hpd_upper", "matched_lower", "matched_upper"]
    return _by_parameter(result, table, [*_BAND, "truth", *rest], estimate="Mean", truth="True value")


def diagnostics(result: Result) -> pd.DataFrame:
    table = summary(result).loc[list(result.problem.free)]
    return _by_parameter(result, table, ["ess", "ess_tail", "rhat", "mcse", "acceptance", "gelman_rubin"])


def intervals(result: Result) -> pd.DataFrame:
    columns = [f"{kind}_{end}" for kind in ("wald", "log_wald", "profile") for end in ("lower", "upper")]
    return _by_parameter(result, interval_table(result), ["estimate", *columns])


def curvature(result: Result) -> pd.DataFrame:
    columns = ["sd", "sd_expected", "third_natural", "third_log", "skew_natural", "skew_log"]
    return _by_parameter(result, interval_table(result), columns, sd="SE, observed information")


def scales(result: Result, conditions: Conditions = USUAL) -> pd.DataFrame:
    """Each rate beside the life that it stands for, and μ and σ for lognormal lives."""
    table, life = predict.scales_table(result, conditions), result.problem.model.curve.life.capitalize()
    lives, rates = (table.xs(kind, level="quantity") for kind in ("scale", "rate"))
    found = _banded(lives, {"Parameter": [label(result, name) for name in lives.index]})
    found = found.rename(columns={"Estimate": in_unit(result.problem.data, life)})
    for end, heading in zip(_BAND, ("Rate", "Rate from", "Rate to"), strict=True):
        found[heading] = rates[end].tolist()
    for kind, heading in (("mu", "μ, the mean log life"), ("sigma", "σ, its SD")):
        if kind in table.index.get_level_values("quantity"):
            found[heading] = table.xs(kind, level="quantity")["estimate"].reindex(lives.index).tolist()
    return found


def dependence(result: Result, conditions: Conditions = USUAL) -> pd.DataFrame:
    """Empty for one lifetime."""
    data, model = result.problem.data, result.problem.model
    what = "ageing" if model.family.survivor == "ageing" else "hazard"
    when = f", at its {model.curve.life}" if model.family.survivor == "added" else ""  # that factor changes with age
    words = {"correlation": "Correlation of the two lifetimes", "tie": "Chance that both fail at once"}
    words["kendall_tau"] = "Kendall's tau (0 is no link, 1 a perfect one)"
    for target, name in zip(data.own_targets, data.names, strict=True):
        words[f"{target}_first"] = f"Chance that {name} fails first"
        words[f"load_factor_{target}"] = f"Load factor on the {what} of {name}, once alone{when}"
    table = predict.dependence_table(result, conditions)
    if data.scheme == "series" and not result.problem.model.family.mechanisms:
        table = table.drop(index=["correlation", "tie"], errors="ignore")
    return _banded(table, {"Quantity": [words[name] for name in table.index]})


def worded_reliability(table: pd.DataFrame, data: Sample) -> pd.DataFrame:
    table = table.sort_index(level="time", sort_remaining=False)
    words = {in_unit(data, "Time"): [time for _, time in table.index], "Of": [data.label(t) for t, _ in table.index]}
    return _with_basis(_banded(table, words).rename(columns={"Estimate": "Reliability"}), table, data)


def reliability(result: Result, conditions: Conditions, targets: Sequence[str] = ()) -> pd.DataFrame:
    data, conditions = result.problem.data, predict.with_telling_times(result, conditions)
    return worded_reliability(
        predict.reliability_table(result, conditions.times(data), conditions, targets or data.shown_targets), data
    )


def worded_lives(table: pd.DataFrame, data: Sample) -> pd.DataFrame:
    kinds = ["Mean life (MTTF)" if kind == "mean" else f"{kind} life ({kind[1:]}% failed)" for _, kind in table.index]
    found = _banded(table, {"Of": [data.label(target) for target, _ in table.index], "Life": list(kinds)})
    return _with_basis(found.rename(columns={"Estimate": in_unit(data, "Estimate")}), table, data)


def lives(
    result: Result, conditions: Conditions, percents: tuple[float, ...] = (1, 10, 50), targets: Sequence[str] = ()
) -> pd.DataFrame:
    data = result.problem.data
    table = predict.lives_table(result, conditions, percents, targets or data.shown_targets)
    found = worded_lives(table, data)
    if not result.bayesian and (errors := predict.mttf_errors(result, conditions)):
        found["Standard error"] = [
            errors.get(t, float("nan")) if kind == "mean" else float("nan") for t, kind in table.index
        ]
    return found


def averaged(comparison: Comparison, conditions: Conditions) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lives and reliability, over all the models."""
    data, timed = comparison.ranking.data, predict.with_telling_times(comparison.best, conditions)
    return (
        worded_lives(comparison.lives(conditions, targets=data.shown_targets), data),
        worded_reliability(comparison.reliability(timed, data.shown_targets), data),
    )


def acceleration(result: Result, conditions: Conditions) -> pd.DataFrame:
    table = effect_answers.acceleration_table(result, conditions)
    found = _banded(table, {f"Tested {result.problem.data.stress_name}": list(table.index)})
    return found.rename(columns={"Estimate": "Acceleration factor"})


def effects(result: Result) -> pd.DataFrame:
    """Each ratio of lives; and beneath it the hazard or odds ratio, activation energy or exponent, where they exist."""
    rows = []
    for effect in effect_answers.effects_of(result):
        where = f", where {effect.where}" if effect.where else ""
        measures = {"Life ratio": effect.life_ratio, effect.ratio_name.capitalize(): effect.ratio}
        for name, found in (measures | {effect.exponent_name: effect.exponent}).items():
            if found is not None:
                row = {"Comparison": effect.label + where, "Of": effect.of or None, "Measure": name}
                numbers = dict(zip(_BAND.values(), map(float, found), strict=True))
                rows.append(row | numbers | {"Sure of its direction": effect.probability})
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def forecast_labels(data: Sample) -> dict[str, str]:
    names = {"x": "All units"} if data.scheme == "single" else {"both": "Both at once", "series": "All modes"}
    return {target: data.label(target) for target in data.all_targets} | names


def worded_forecast(table: pd.DataFrame, data: Sample) -> pd.DataFrame:
    period = table.index[0][1]
    words = {
        "Of": [forecast_labels(data)[target] for target, _ in table.index],
        "Running now": table["running"].astype(int).tolist(),
        in_unit(data, "Period from now"): [f"{end - period:g} to {end:g}" for _, end in table.index],
    }
    found = _banded(table.astype({"lower": int, "upper": int}), words)
    return found.rename(columns={"Estimate": "Failures expected", "95% from": "Likely from", "95% to": "Likely to"})


def forecast(result: Result, period: float, periods: int = 4) -> pd.DataFrame:
    return worded_forecast(forecast_counts(result, period, periods), result.problem.data)


def without_mode(table: pd.DataFrame, data: Sample) -> pd.DataFrame:
    """From what `removal.without_mode` gives."""
    words = {
        "Case": [case for case, _ in table.index],
        "Life": ["Mean life" if k == "mean" else f"{k} life" for _, k in table.index],
    }
    return _banded(table, words).rename(columns={"Estimate": in_unit(data, "Estimate")})


def checks_of_fit(result: Result) -> pd.DataFrame:
    data = result.problem.data
    kinds = {"curve": "The curve", "early": "Early failures", "dependence": "The dependence", "effect": "The effect"}
    kinds["separate-effects"] = "One effect for all causes"
    rows = [
        {
            "Check": kinds[check.kind]
            + (f": {data.label(check.about) if check.kind == 'curve' else check.about}" if check.about else ""),
            "Finding": "Does not fit" if check.failed else "Passes",
            "Largest departure": f"{check.words[0].upper()}{check.words[1:]}",
            "Standard errors": abs(check.size),
            "p-value": check.p_value,
        }
        for check in quick_checks(result)
    ]
    return pd.DataFrame(rows)


def kolmogorov_smirnov(result: Result) -> pd.DataFrame:
    table = marginal.ks_table(result)
    labels = [result.problem.data.label(target) for target in table.index]
    return pd.DataFrame(
        {"Lifetime": labels, "Distance": table["distance"].tolist(), "p-value (optimistic)": table["p_value"].tolist()}
    ).dropna(axis=1, how="all")


def prior_sensitivity(result: Result) -> pd.DataFrame:
    table = sensitivity.power_scaling(result)
    names = [label(result, name) for name in table.index]
    flags = [sensitivity.FLAGS[flag] for flag in table["flag"]]
    moves = {"Sensitivity to the prior": table["prior"].tolist(), "To the data": table["likelihood"].tolist()}
    return pd.DataFrame({"Quantity": names, "Finding": flags} | moves)


def methods(results: Mapping[str, Result]) -> pd.DataFrame:
    parts = [
        _by_parameter(result, summary(result), [*_BAND, "sd"]).assign(Method=METHODS[method])
        for method, result in results.items()
    ]
    table = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
    return table[["Parameter", "Method", *(name for name in table if name not in ("Parameter", "Method"))]]


def ranking(ranked: Ranking) -> pd.DataFrame:
    headings = {
        "weight": "Weight",
        "elpd_loo": "LOO score",
        "elpd_loo_se": "Its SE",
        "elpd_diff": "Behind the highest",
        "elpd_diff_se": "SE of that",
    }
    headings |= {
        "pareto_k_max": "Largest Pareto k",
        "aicc": "AICc over the lowest",
        "bic": "BIC over the lowest",
        "bayes_factor": "Bayes factor",
    }
    gaps = {name: ranked.table[name] - ranked.table[name].min() for name in ("aicc", "bic")}
    table = ranked.table.assign(**gaps)[list(headings)].rename(columns=headings)
    table.insert(0, "Model", [entry.model.title for entry in ranked.entries])
    return table


def left_out(ranked: Ranking) -> pd.DataFrame:
    rows = [
        (family_of(each["model"]).title, DISTRIBUTIONS[each["clock"]].title, each["reason"]) for each in ranked.left_out
    ]
    return pd.DataFrame(rows, columns=["Model", "Curve", "Why it is not ranked"])


def published(lines: pd.DataFrame) -> pd.DataFrame:
    """A reason is given once, and not again on the rows below it."""
    why = lines["why"].mask((lines["why"] == lines["why"].shift()) & (lines["why"] != ""), "As above.")
    printed = [f"{value:g}" if value == value else "–" for value in lines["printed"]]
    computed = [f"{value:.{6 if abs(value) > 100 else 5}g}" for value in lines["computed"]]
    return pd.DataFrame(
        {
            "Quantity": lines["quantity"].replace({rf"\blambda{k}\b": f"λ{'₀₁₂'[k]}" for k in range(3)}, regex=True),
            "Printed in the paper": printed,
            "Computed here": computed,
            "Why they differ": why,
        }
    )
