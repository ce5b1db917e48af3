"""The rules of docs/comparison.md as tables. The numbers are written out, so that a changed threshold fails."""

import numpy as np
import pytest

from bivcore.comparison import rules
from bivcore.comparison.rules import Change, Evidence, Odds, Ruling
from bivcore.data.layouts import Modes, Pairs, Parallel


def odds(to_one, factor=None):
    return Odds(np.log(to_one), np.log(factor or to_one))


FOR, EVEN, AGAINST = odds(1000), odds(1), odds(0.001)
TIED = {"ties": 5, "exact_ties": 5, "has_step": True}


def evidence(dependence=EVEN, shock=EVEN, other=EVEN, **changes):
    """By default, 50 pairs with no ties that say nothing."""
    each = {"dependence": dependence, "shock": shock, "load-sharing": other, "shared-cause": other}
    plain = Evidence(Pairs.shows, 50, each, 0.5, False, False, 50, 0, 0, False, False)
    return plain._replace(**changes)


def said(ruling):
    return f"{ruling.answer} {ruling.reason}".strip()


@pytest.mark.parametrize(
    ("given", "changes", "expected"),
    [
        (odds(20.1), {}, "yes"),
        (odds(19.9), {}, "unclear"),
        (odds(1 / 20.1), {}, "no"),
        (odds(1 / 19.9), {}, "unclear"),
        (odds(100, 10.1), {}, "yes"),
        (odds(100, 9.9), {}, "unclear"),
        (odds(0.01, 1 / 10.1), {}, "no"),
        (odds(0.01, 1 / 9.9), {}, "unclear"),
        (Odds(), {}, "unclear improper-prior"),
        (Odds(only="with"), {"rows": 2001}, "yes"),
        (Odds(only="without"), {"rows": 2001}, "no"),
        (Odds(only="with"), {"rows": 2000}, "unclear one-sided"),
        (Odds(only="without"), {"rows": 2000}, "unclear one-sided"),
        (Odds(only="with"), {"rows": 2001, "exact_ties": 1}, "unclear one-sided"),
    ],
)
def test_the_odds_alone(given, changes, expected):
    assert said(rules.by_odds(evidence(other=given, **changes), "load-sharing")) == expected


@pytest.mark.parametrize(("given", "expected"), [(odds(3), 0.75), (Odds(only="with"), 1), (Odds(only="without"), 0)])
def test_the_probability_of_a_feature(given, expected):
    assert rules.by_odds(evidence(other=given, rows=3000), "load-sharing").probability == pytest.approx(expected)


@pytest.mark.parametrize(
    ("given", "rank_p", "misfit", "expected"),
    [
        (odds(20.1), 0.01, False, "yes"),
        (odds(19.9), 0.01, False, "unclear"),
        (odds(1 / 5.1, 0.05), 0.5, False, "no"),
        (odds(1 / 4.9, 0.05), 0.5, False, "unclear"),
        (FOR, 0.05, False, "yes"),
        (FOR, 0.051, False, "unclear rank-test-silent"),
        (FOR, 0.005, True, "yes"),
        (FOR, 0.0051, True, "unclear rank-test-silent"),
        (AGAINST, 0.02, False, "no"),
        (AGAINST, 0.0199, False, "unclear rank-test-objects"),
        (AGAINST, 0.2, True, "no"),
        (AGAINST, 0.199, True, "unclear rank-test-objects"),
        (EVEN, 0.000099, False, "yes"),
        (EVEN, 0.0001, False, "unclear"),
        (EVEN, 0.5, False, "unclear"),
        (Odds(), 0.000099, True, "yes"),
        (AGAINST, 1e-9, False, "unclear rank-test-objects"),
    ],
)
def test_dependence_in_pairs(given, rank_p, misfit, expected):
    assert said(rules.dependence(evidence(given, rank_p=rank_p, misfit=misfit))) == expected


@pytest.mark.parametrize("given", [FOR, AGAINST])
@pytest.mark.parametrize(("layout", "reason"), [(Modes, "series"), (Parallel, "parallel-shape")])
def test_systems_show_dependence_only_by_a_shock(given, layout, reason):
    assert said(rules.dependence(evidence(given, shows=layout.shows, rank_p=np.nan))) == f"unclear {reason}"
    assert said(rules.dependence(evidence(given, shows=layout.shows, ties=1, exact_ties=1))) == "yes"


@pytest.mark.parametrize(
    ("given", "changes", "expected"),
    [
        (AGAINST, {"ties": 1, "exact_ties": 1, "misfit": True}, "yes"),
        (EVEN, {"ties": 5}, "unclear"),
        (FOR, {"first_failures": 59}, "unclear"),
        (FOR, {"first_failures": 60}, "no"),
        (AGAINST, {"first_failures": 10}, "no"),
        (AGAINST, {"first_failures": 60, "misfit": True}, "no"),
        (AGAINST, {"first_failures": 60, "misfit": True, "dependence_misfit": True}, "unclear slow-shock"),
        (FOR, TIED, "yes"),
        (EVEN, TIED, "unclear"),
        (AGAINST, TIED, "no"),
        (FOR, TIED | {"inspected": True}, "unclear inspections"),
        (AGAINST, TIED | {"inspected": True}, "no"),
        (FOR, TIED | {"misfit": True, "rank_p": 0.0049}, "yes"),
        (FOR, TIED | {"misfit": True, "rank_p": 0.005}, "unclear misfit"),
        (AGAINST, TIED | {"misfit": True}, "unclear misfit"),
        (FOR, TIED | {"misfit": True, "shows": Modes.shows, "rank_p": np.nan}, "unclear misfit"),
    ],
)
def test_a_shock(given, changes, expected):
    assert said(rules.mechanism(evidence(shock=given, **changes), "shock")) == expected


@pytest.mark.parametrize("name", ["load-sharing", "shared-cause"])
@pytest.mark.parametrize(
    ("given", "changes", "expected"),
    [
        (odds(20.1), {}, "yes"),
        (odds(19.9), {}, "unclear"),
        (odds(1 / 20.1), {}, "no"),
        (odds(1 / 19.9), {}, "unclear"),
        (FOR, {"misfit": True}, "unclear misfit"),
        (AGAINST, {"misfit": True}, "unclear misfit"),
        (EVEN, {"misfit": True}, "unclear"),
        (FOR, {"rank_p": 0.5}, "unclear maybe-independent"),
        (AGAINST, {"rank_p": 0.5}, "no"),
        (FOR, {"shows": Modes.shows}, "unclear series"),
        (FOR, {"shows": Parallel.shows, "ties": 1, "exact_ties": 1}, "unclear parallel-order"),
        (AGAINST, {"shows": Parallel.shows}, "unclear parallel-order"),
        (EVEN, {"shows": Parallel.shows}, "unclear"),
    ],
)
def test_load_sharing_and_a_shared_cause(name, given, changes, expected):
    assert said(rules.mechanism(evidence(FOR, other=given, **{"rank_p": 0.001} | changes), name)) == expected


@pytest.mark.parametrize(
    ("dependent", "each", "expected"),
    [
        ("yes", ["no", "yes"], "yes"),
        ("yes", ["no", "no"], "unclear"),
        ("unclear", ["no", "no"], "unclear"),
        ("no", ["no", "unclear"], "no"),
    ],
)
def test_any_mechanism(dependent, each, expected):
    assert rules.any_mechanism(Ruling(dependent), dict(zip("ab", map(Ruling, each), strict=True))) == expected


def test_with_no_ties_a_shock_is_no_rival():
    found = rules.shock(evidence(shock=FOR))
    assert found.answer == "unclear" and rules.rivals({"shock": found}) == []


def test_rivals_are_undecided_and_not_improbable():
    chances = {"likely": 0.05, "unlikely": 0.049, "unknown": np.nan}
    each = {name: Ruling("unclear", probability=chance) for name, chance in chances.items()}
    assert rules.rivals(each | {"excluded": Ruling("no", probability=0.1)}) == ["likely", "unknown"]


@pytest.mark.parametrize(
    ("given", "changes", "expected"),
    [
        (FOR, {}, "no"),
        (FOR, {"ties": 5, "exact_ties": 5}, "unclear no-resolution"),
        (FOR, {"ties": 5}, "yes"),
        (FOR, TIED, "yes"),
        (EVEN, TIED, "unclear"),
        (AGAINST, TIED, "no"),
        (FOR, TIED | {"inspected": True}, "unclear inspections"),
        (EVEN, TIED | {"inspected": True}, "unclear inspections"),
        (AGAINST, TIED | {"inspected": True}, "no"),
    ],
)
def test_whether_ties_are_real(given, changes, expected):
    assert said(rules.ties(evidence(shock=given, **changes))) == expected


@pytest.mark.parametrize(
    ("errors", "dependent", "expected"),
    [
        ([(-0.1, 0.1), (1.1e-9, 0.1)], True, "yes"),
        ([(-0.1, -1.1e-9), (-0.1, 0.1)], True, "yes"),
        ([(0.9e-9, 0.1), (-0.1, -0.9e-9)], True, "unclear"),
        ([(0.1, 0.2)], False, "unclear"),
    ],
)
def test_whether_independence_misleads(errors, dependent, expected):
    assert rules.independence_misleads(errors, dependent) == expected


@pytest.mark.parametrize(
    ("early", "late", "overall", "expected"),
    [
        ((0.976, 0), (0.51, 0.49), (0.976, 0), "rising"),
        ((0.976, 0), (0.5, 0.5), (0.976, 0), "peak"),
        ((0.976, 0), (0, 1), (0.976, 0), "peak"),
        ((0.975, 0), (0.976, 0), (0.976, 0), "rising"),
        ((0.975, 0), (0.975, 0), (1, 0), "unclear"),
        ((0.5, 0.5), (0.976, 0), (0.975, 0), "late rise"),
        ((0, 0.976), (0.976, 0), (0.5, 0.5), "bathtub"),
        ((0, 0.975), (1, 0), (0.5, 0.5), "late rise"),
        ((0, 1), (0.975, 0), (0.5, 0.5), "unclear"),
        ((0.976, 0), (0, 0.976), (0, 0.976), "late fall"),
        ((0.976, 0), (0, 0.976), (0.5, 0.5), "hump"),
        ((0.975, 0), (0, 1), (0.5, 0.5), "late fall"),
        ((0.976, 0), (0, 0.975), (0.5, 0.5), "early rise"),
        ((0.49, 0.51), (0, 0.976), (0, 0.976), "falling"),
        ((0.5, 0.5), (0, 0.976), (0, 0.976), "hump"),
        ((0, 0.976), (0, 0.975), (0, 0.976), "falling"),
        ((0, 0.975), (0, 0.975), (0, 1), "unclear"),
        ((0, 1), (0, 0.975), (0, 0.975), "unclear"),
        ((0.1, 0.1), (0.1, 0.1), (0.12, 0.12), "constant"),
        ((0.1, 0.1), (0.1, 0.1), (0.125, 0.125), "unclear"),
    ],
)
def test_the_trend_of_a_hazard(early, late, overall, expected):
    assert rules.hazard_trend(Change(*early), Change(*late), Change(*overall)) == expected


def test_with_no_model_only_a_rise_is_believed():
    seen = ["rising", "bathtub", "falling", "hump", "constant", "unknown"]
    assert list(map(rules.trend_without_a_model, seen)) == ["rising", "bathtub", *["unclear"] * 4]


@pytest.mark.parametrize(
    ("trends", "expected"),
    [
        (["falling", "rising"], "yes"),
        (["peak"], "yes"),
        (["bathtub", "unclear"], "yes"),
        (["falling", "falling"], "no"),
        (["falling", "constant"], "unclear"),
        (["late rise"], "yes"),
        (["late fall", "falling"], "no"),
        (["early rise"], "unclear"),
        (["hump"], "unclear"),
    ],
)
def test_wear_out(trends, expected):
    assert rules.wear_out(trends) == expected


@pytest.mark.parametrize(
    ("chances", "ratios", "coefficients", "misfit", "expected"),
    [
        ([0.9951], [(1, 2)], 1, False, "yes"),
        ([0.9949], [(1, 2)], 1, False, "unclear"),
        ([0.9991], [(1, 2)], 1, True, "yes"),
        ([0.9989], [(1, 2)], 1, True, "unclear"),
        ([0.6, 0.9976], [(0.5, 2), (1, 2)], 2, False, "yes"),
        ([0.6, 0.9974], [(0.5, 2), (1, 2)], 2, False, "unclear"),
        ([0.999], [(1.01, 1.05)], 1, False, "yes"),
        ([0.6], [(0.91, 1.099)], 1, False, "no"),
        ([0.6], [(0.909, 1.05)], 1, False, "unclear"),
        ([0.6], [(0.95, 1.1)], 1, False, "unclear"),
        ([0.6, 0.6], [(0.95, 1.05), (0.5, 2)], 2, False, "unclear"),
        ([], [], 0, False, "unclear"),
    ],
)
def test_an_effect(chances, ratios, coefficients, misfit, expected):
    assert rules.effect(chances, ratios, coefficients, misfit) == expected


def test_a_bend_or_own_curves_decide_an_effect_that_one_ratio_hides():
    def answer(uneven, misfit=False):
        return rules.effect([0.6], [(0.95, 1.05)], 1, misfit, uneven)

    assert [answer(weight) for weight in (0.19, 0.2, 0.95, 0.951)] == ["no", "unclear", "unclear", "yes"]
    assert answer(0.99, misfit=True) == "unclear"


def test_which_models_and_disagreements_are_mentioned():
    assert [rules.worth_a_mention(weight) for weight in (0.05, 0.051)] == [False, True]
    assert [rules.lives_disagree(100, longest) for longest in (149, 150)] == [False, True]


@pytest.mark.parametrize(
    ("name", "factors", "doubted", "expected"),
    [
        ("cure", (99, 21, 0.21, 0.21), False, "yes"),
        ("cure", (99, 19, 1, 1), False, "unclear"),
        ("cure", (99, 99, 0.19, 1), False, "unclear"),
        ("cure", (99, 99, 1, 0.19), False, "unclear"),
        ("cure", (99, 99, 99, 99), True, "unclear"),
        ("threshold", (99, 21, 1.1, 1), False, "yes"),
        ("threshold", (99, 21, 0.9, 1), False, "maybe"),
        ("threshold", (21, 19, 1, 1), False, "maybe"),
        ("threshold", (19, 19, 1, 1), False, "unclear"),
        ("two populations", (99, 99, 21, 1), False, "yes"),
        ("two populations", (99, 99, 19, 1), False, "unclear"),
    ],
)
def test_a_feature_is_claimed_only_on_evidence(name, factors, doubted, expected):
    assert rules.feature(name, rules.Factors(*np.log(factors)), doubted) == expected


def test_a_plateau_must_have_been_seen():
    assert [rules.has_levelled_off(share) for share in (0.6, 0.61)] == [False, True]
    assert [rules.nearly_all(share) for share in (0.9, 0.91)] == [False, True]


@pytest.mark.parametrize(
    ("fitted", "seen", "clash"),
    [
        ("constant", "falling", True),
        ("constant", "constant", False),
        ("rising", "falling", True),
        ("rising", "constant", False),
        ("falling", "rising", True),
        ("falling", "unknown", False),
    ],
)
def test_a_trend_is_held_against_the_time_on_test(fitted, seen, clash):
    assert rules.trends_clash(fitted, seen) == clash


def test_a_share_that_never_fails_must_be_more_than_none():
    assert [rules.some_are_spared(ever) for ever in (0.9989, 0.9991)] == [True, False]
