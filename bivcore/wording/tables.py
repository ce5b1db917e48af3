"""Tables in plain words, for the dashboard, the report and the terminal."""

from collections.abc import Mapping

import pandas as pd

from bivcore.answers import predict
from bivcore.answers.predict import Outlook, label
from bivcore.checks import marginal, sensitivity
from bivcore.comparison.ranking import Ranking
from bivcore.data.sample import Sample
from bivcore.inference.intervals import interval_table
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import METHODS
from bivcore.inference.summary import summary
from bivcore.models.families import PARAMETERS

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


def _in_unit(data: Sample, words: str) -> str:
    return f"{words} ({data.unit})" if data.unit else words


def _by_parameter(result: Result, table: pd.DataFrame, columns: list[str], **headings: str) -> pd.DataFrame:
    kept = table.reindex(columns=columns).dropna(axis=1, how="all").rename(columns=_HEADINGS | headings)
    kept.insert(0, "Parameter", [label(result, name) for name in table.index])
    return kept.reset_index(drop=True)


def _banded(table: pd.DataFrame, words: Mapping[str, list[object]]) -> pd.DataFrame:
    return pd.concat([pd.DataFrame(words), table.rename(columns=_BAND).reset_index(drop=True)], axis=1)


def counts(data: Sample) -> pd.DataFrame:
    n, (one, two) = data.tally, data.names
    rows = [("Units", n.units), ("With a lifetime still running (censored)", n.censored), ("Ties", n.ties)]
    rows += [(f"{one} failed first", n.x_first), (f"{two} failed first", n.y_first)]
    rows += [("With one component not observed", n.unobserved)] * bool(n.unobserved)
    return pd.DataFrame(rows, columns=["What", "Count"])


def priors(problem: Problem) -> pd.DataFrame:
    names = problem.model.parameters
    labels = [PARAMETERS[name].label(problem.data.names) for name in names]
    return pd.DataFrame({"Parameter": labels, "Prior": [problem.priors.words(name) for name in names]})


def estimates(result: Result, truth: Mapping[str, float] | None = None) -> pd.DataFrame:
    table = summary(result).assign(truth=pd.Series(truth or {}, dtype=float))
    if not result.bayesian:
        return _by_parameter(
            result, table, ["estimate", "sd", "lower", "upper", "truth"], sd="Standard error", truth="True value"
        )
    columns = ["estimate", "sd", "median", "lower", "upper", "hpd_lower", "hpd_upper", "matched_lower", "matched_upper"]
    return _by_parameter(result, table, [*columns, "truth"], estimate="Mean", truth="True value")


def diagnostics(result: Result) -> pd.DataFrame:
    table = summary(result).loc[list(result.problem.free)]
    return _by_parameter(result, table, ["ess", "ess_tail", "rhat", "mcse", "acceptance", "gelman_rubin"])


def intervals(result: Result) -> pd.DataFrame:
    columns = [f"{kind}_{end}" for kind in ("wald", "log_wald", "profile") for end in ("lower", "upper")]
    return _by_parameter(result, interval_table(result), ["estimate", *columns])


def curvature(result: Result) -> pd.DataFrame:
    columns = ["sd", "sd_expected", "third_natural", "third_log", "skew_natural", "skew_log"]
    return _by_parameter(result, interval_table(result), columns, sd="SE, observed information")


def scales(result: Result, stress: float | None = None) -> pd.DataFrame:
    """Each rate beside the characteristic life that it stands for."""
    table = predict.scales_table(result, stress)
    lives, rates = (table.xs(kind, level="quantity") for kind in ("scale", "rate"))
    rate = {
        "Parameter": [label(result, name) for name in lives.index],
        "Rate" + " (median)" * result.bayesian: rates["estimate"].tolist(),
    }
    if stress is not None:
        rate |= {"Rate from": rates["lower"].tolist(), "Rate to": rates["upper"].tolist()}
    return _banded(lives, rate).rename(columns={"Estimate": _in_unit(result.problem.data, "Characteristic life")})


def dependence(result: Result) -> pd.DataFrame:
    one, two = result.problem.data.names
    words = ["Correlation of the two lifetimes", f"Chance that {one} fails first", f"Chance that {two} fails first"]
    return _banded(predict.dependence_table(result), {"Quantity": [*words, "Chance that both fail at once"]})


def reliability(result: Result, outlook: Outlook) -> pd.DataFrame:
    data = result.problem.data
    table = predict.reliability_table(result, outlook.times(data), outlook.use_stress).sort_index(
        level="time", sort_remaining=False
    )
    words = {_in_unit(data, "Time"): [time for _, time in table.index], "Of": [data.label(t) for t, _ in table.index]}
    return _banded(table, words).rename(columns={"Estimate": "Reliability"})


def lives(result: Result, outlook: Outlook, percents: tuple[float, ...] = (1, 10, 50)) -> pd.DataFrame:
    data, table = result.problem.data, predict.lives_table(result, outlook.use_stress, percents)
    kinds = ["Mean life (MTTF)" if kind == "mean" else f"{kind} life ({kind[1:]}% failed)" for _, kind in table.index]
    found = _banded(table, {"Of": [data.label(target) for target, _ in table.index], "Life": list(kinds)})
    if not result.bayesian:
        errors = predict.mttf_errors(result, outlook.use_stress)
        found["Standard error"] = [
            errors.get(t, float("nan")) if kind == "mean" else float("nan") for t, kind in table.index
        ]
    return found.rename(columns={"Estimate": _in_unit(data, "Estimate")})


def acceleration(result: Result, outlook: Outlook) -> pd.DataFrame:
    table = predict.acceleration_table(result, outlook.use_stress)
    found = _banded(table, {f"Tested {result.problem.data.stress_name}": list(table.index)})
    return found.rename(columns={"Estimate": "Acceleration factor"})


def kolmogorov_smirnov(result: Result) -> pd.DataFrame:
    table = marginal.ks_table(result)
    labels = [result.problem.data.label(target) for target in table.index]
    return pd.DataFrame(
        {"Lifetime": labels, "Distance": table["distance"].tolist(), "p-value (optimistic)": table["p_value"].tolist()}
    )


def prior_sensitivity(result: Result) -> pd.DataFrame:
    table = sensitivity.power_scaling(result)
    names = [label(result, name) for name in table.index]
    flags = [sensitivity.FLAGS[flag] for flag in table["flag"]]
    moves = {"Sensitivity to the prior": table["prior"].tolist(), "To the data": table["likelihood"].tolist()}
    return pd.DataFrame({"Quantity": names, "Finding": flags} | moves)


def methods(results: Mapping[str, Result]) -> pd.DataFrame:
    parts = [
        _by_parameter(result, summary(result), ["estimate", "sd", "lower", "upper"]).assign(Method=METHODS[method])
        for method, result in results.items()
    ]
    table = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
    return table[["Parameter", "Method", *(name for name in table if name not in ("Parameter", "Method"))]]


def ranking(ranked: Ranking) -> pd.DataFrame:
    headings = {
        "elpd_loo": "LOO score",
        "elpd_loo_se": "Its SE",
        "elpd_diff": "Behind the best",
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


def published(lines: pd.DataFrame) -> pd.DataFrame:
    """A reason is given once, and not again on the rows below it."""
    why = lines["why"].mask((lines["why"] == lines["why"].shift()) & (lines["why"] != ""), "As above.")
    printed = [f"{value:g}" if value == value else "–" for value in lines["printed"]]
    computed = [f"{value:.{6 if abs(value) > 100 else 5}g}" for value in lines["computed"]]
    return pd.DataFrame(
        {
            "Quantity": lines["quantity"],
            "Printed in the paper": printed,
            "Computed here": computed,
            "Why they differ": why,
        }
    )
