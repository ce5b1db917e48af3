"""Gathers from a ranking what the rules on dependence need."""

from collections.abc import Mapping

import numpy as np

from bivcore.checks.clusters import homogeneity_test
from bivcore.checks.misfit import quick_checks
from bivcore.checks.ties import time_grain
from bivcore.comparison.candidates import Key, PriorWeight
from bivcore.comparison.rank_test import rank_test
from bivcore.comparison.ranking import Ranking
from bivcore.comparison.rules import Evidence, Odds
from bivcore.models.families import family_of
from bivcore.numerics import log_sum

MECHANISMS = ("shock", "load-sharing", "shared-cause")


def _has(key: Key, feature: str) -> bool:
    mechanisms = family_of(key[0]).mechanisms
    return bool(mechanisms) if feature == "dependence" else feature in mechanisms


def odds_of(
    feature: str, log_evidences: Mapping[Key, float], priors: Mapping[Key, PriorWeight], by_loo: bool = False
) -> Odds:
    """With each model's prior probability π and evidence Z, and sums over the models with the feature or without:

        posterior odds = Σ_with π·Z / Σ_without π·Z
        Bayes factor   = posterior odds / (Σ_with π / Σ_without π)

    Each family stands once in the prior odds, however many of its curves the search reached.
    Models that were ranked `by_loo` have no evidence to compare.
    """
    having = [key for key in log_evidences if _has(key, feature)]
    lacking = [key for key in log_evidences if not _has(key, feature)]
    if not having or not lacking:
        return Odds(only="with" if having else "without")
    if by_loo:
        return Odds()

    def log_masses(keys: list[Key]) -> tuple[float, float]:
        families = {key[0]: priors[key].family for key in keys}
        posteriors = [priors[key].total + log_evidences[key] for key in keys]
        return float(log_sum(np.array([*families.values()]))), float(log_sum(np.array(posteriors)))

    (prior_with, posterior_with), (prior_without, posterior_without) = log_masses(having), log_masses(lacking)
    log_odds = posterior_with - posterior_without
    return Odds(log_odds, log_odds - (prior_with - prior_without))


def _on_equal_terms(log_evidences: Mapping[Key, float]) -> dict[Key, float]:
    """Without the variants that were tried under only a few kinds of dependence, and so would favour those."""
    families: dict[Key, set[str]] = {}
    for key in log_evidences:
        families.setdefault(key[2:], set()).add(key[0])
    most = max(map(len, families.values()))
    return {key: value for key, value in log_evidences.items() if 2 * len(families[key[2:]]) >= most}


def evidence_of(ranking: Ranking) -> Evidence:
    data, best = ranking.data, ranking.entries[0].result
    failed = {check.kind for check in quick_checks(best) if check.failed}
    evidences = _on_equal_terms(ranking.evidences)
    by_loo = bool(best.info.get("by_loo"))
    return Evidence(
        shows=data.shows,
        rows=data.distinct,
        odds={
            feature: odds_of(feature, evidences, ranking.prior_weights, by_loo)
            for feature in ("dependence", *MECHANISMS)
        },
        rank_p=rank_test(best) if data.shows.waits else homogeneity_test(best) if data.grouped else np.nan,
        misfit=bool(failed),
        dependence_misfit="dependence" in failed,
        first_failures=data.tally.x_first + data.tally.y_first,
        ties=data.tally.ties,
        exact_ties=data.exact_ties,
        has_step=bool(data.tie_step),
        inspected=bool(time_grain(data).sign),
    )
