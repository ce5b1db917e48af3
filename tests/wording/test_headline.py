"""The sentence and the figures that an answer opens with."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.analysis.differences import between_components
from bivcore.analysis.subject import LIFE
from bivcore.answers.bands import Band
from bivcore.answers.conditions import Conditions
from bivcore.answers.gaps import Gap, between_samples
from bivcore.comparison import rules
from bivcore.level import Level, at_level
from bivcore.reading.catalogue import example_source
from bivcore.reading.reader import read_source
from bivcore.wording.answer import opening as opening_of
from bivcore.wording.brief import LONGEST, brief
from bivcore.wording.differences import Sides, gap_sentence
from bivcore.wording.lead import percent_parts


def opened(table, reading=None, **settings):
    return bivcore.answer(bivcore.read(table, **(reading or {})), draws=200, **settings)._opening


def holds(figure, truth):
    low, high = (float(each.replace(",", "")) for each in re.findall(r"-?\d[\d,.]*", figure.limits)[1:])
    return low <= truth <= high


def trial(ratio, column="treatment", n=400, seed=0, shapes=(1.5, 1.5)):
    rng, arm = np.random.default_rng(seed), np.arange(n) % 2
    life = np.where(arm, 50 * ratio * rng.weibull(shapes[1], n), 50 * rng.weibull(shapes[0], n))
    return pd.DataFrame(
        {"time": life.clip(max=120), "failed": (life < 120) * 1, column: np.where(arm, "new", "control")}
    )


def test_a_treatment_leads_with_its_difference_and_the_figures_hold_what_was_counted():
    table = trial(2)
    headline = opened(table, {"covariates": ["treatment"]}, mission_times=[40]).headline
    assert headline.sentence.startswith("More are still working at time 40 with treatment = new than with control (")
    new, control = (table["time"][table["treatment"] == arm] for arm in ("new", "control"))  # none is censored so early
    shares = [100 * (each > 40).mean() for each in (new, control)]
    counted = [*shares, shares[0] - shares[1], new.median() / control.median()]
    assert all(map(holds, headline.figures, counted)) and len(headline.figures) == 4


def test_a_treatment_that_does_nothing_is_not_said_to_work():
    assert opened(trial(1), {"covariates": ["treatment"]}).headline.sentence.startswith("These data cannot tell")


def test_curves_that_cross_say_so_and_have_no_one_ratio():
    headline = opened(trial(1.3, n=800, shapes=(3, 0.7)), {"covariates": ["treatment"]}).headline
    assert "The curves cross" in headline.sentence and len(headline.figures) == 3


def test_conditions_that_are_asked_for_lead_with_the_life_there():
    fitted = bivcore.fit(bivcore.read(trial(2), covariates=["treatment"]), at={"treatment": "new"}, draws=200)
    headline = fitted._opening.headline
    assert headline.sentence.startswith("At treatment = new, one in ten fails by")
    assert holds(headline.figures[0], trial(2).query("treatment == 'new'")["time"].quantile(0.1))


@pytest.mark.parametrize(
    ("column", "ratio", "place"), [("arm", 2, "lead"), ("arm", 1, "lead"), ("site", 2, "line"), ("site", 1, "")]
)
def test_groups_in_an_unused_column_are_stated_unasked(column, ratio, place):
    opening = bivcore.fit(trial(ratio, column), draws=200)._opening
    lines = [each for each in opening.rest if each.topic == "groups"]
    assert (opening.headline.column == column, bool(lines)) == (place == "lead", place == "line")
    words = opening.headline.sentence if place == "lead" else "".join(each.words for each in lines)
    assert words.startswith("More are still working") == (ratio == 2)


def test_a_column_that_is_settled_later_is_not_stated_as_a_group():
    rng = np.random.default_rng(1)
    life, wait = 50 * rng.weibull(1.5, 400), rng.exponential(40, 400)
    table = pd.DataFrame({"time": life, "failed": 1, "transplant": (wait < life) * 1})
    assert "groups" not in [each.topic for each in bivcore.fit(table, draws=200)._opening.findings]


@pytest.mark.parametrize("ratio", [1, 2])
def test_a_pairs_components_are_compared_unasked(ratio):
    rng = np.random.default_rng(2)
    frailty = rng.gamma(1, size=200)
    x, y = (scale * (rng.exponential(size=200) / frailty) ** (1 / 1.5) for scale in (50, 50 * ratio))
    opening = bivcore.fit(pd.DataFrame({"x": x, "y": y}), "gamma-frailty", draws=200)._opening
    assert opening.headline.sentence.startswith("Fewer are still working") == (ratio == 2)
    assert [each.answer for each in opening.findings if each.topic == "difference"] == [
        "yes" if ratio == 2 else "unclear"
    ]


@pytest.mark.parametrize(
    ("name", "opens", "truth"),
    [
        ("simulated_remission.csv", "The curve levels off: about", 40),
        ("simulated_warranty.csv", "Expect about", None),
        ("simulated_pumps.csv", "By 9,000 hours,", None),
        ("simulated_illness.csv", "After progression, the risk of death is", None),
    ],
)
def test_each_kind_of_data_leads_with_what_it_is_about(name, opens, truth):
    opening = bivcore.answer(read_source(example_source(name)), draws=200)._opening
    headline = opening.headline
    assert headline.sentence.startswith(opens) and 2 <= len(headline.figures) <= 4
    assert all("95%" in each.limits for each in headline.figures) and headline.figures[0].value in headline.sentence
    assert truth is None or holds(headline.figures[0], truth)
    assert all(len(brief(each.words)) <= LONGEST + 2 for each in opening.rest)


@pytest.mark.parametrize(
    ("ruling", "chance", "opens"),
    [
        ("yes", 0.976, "More last"),
        ("yes", 0.974, "Life differs with dose, but not clearly"),
        ("unclear", 0.976, "Perhaps more last"),
        ("unclear", 0.974, "These data cannot tell"),
        ("no", 0.999, "There is little difference"),
    ],
)
def test_a_difference_is_claimed_only_as_surely_as_it_is_known(ruling, chance, opens):
    gap = Gap(Band(0.6, 0.5, 0.7), Band(0.5, 0.4, 0.6), Band(0.1, 0, 0.2), chance)
    assert gap_sentence(
        gap, Sides("dose", "with", "high", "low", "last", "a year"), rules.gap(ruling, chance)
    ).startswith(opens)


def test_an_unasked_difference_must_be_as_sure_as_an_effect():
    assert rules.surely_differ(0.9951) and not rules.surely_differ(0.9949)


def test_a_gap_between_samples_joins_two_exact_intervals_and_its_sureness_ignores_the_level():
    these, those = (
        bivcore.read(pd.DataFrame({"time": [1] * k + [3] * (50 - k), "failed": 1})).lifetimes("x") for k in (10, 25)
    )
    gap = between_samples(these, those, 2)
    a, b = (stats.binomtest(k, 50).proportion_ci() for k in (40, 25))
    assert gap.difference == pytest.approx(
        (0.3, 0.3 - np.hypot(0.8 - a.low, b.high - 0.5), 0.3 + np.hypot(a.high - 0.8, 0.5 - b.low))
    )
    with at_level(Level(0.8)):
        narrower = between_samples(these, those, 2)
    assert narrower.sure == gap.sure and narrower.difference.lower > gap.difference.lower
    assert between_samples(these, those, 0.5).these == pytest.approx((1, 0.025 ** (1 / 50), 1))


def test_shares_are_whole_percents_only_where_that_loses_nothing():
    assert percent_parts(Band(0.786, 0.733, 0.835)) == ("79%", "95% interval 73% to 84%")
    assert percent_parts(Band(0.786, 0.771, 0.801))[0] == "78.6%"
    assert percent_parts(Band(0.9948, 0.93, 0.9996))[0] == "99.48%"


def test_a_brief_line_is_a_true_beginning_of_its_finding():
    long = "Yes. With a = b rather than c, life is 2.0 times as long (95% interval 1.5 to 2.6), and " + "sure " * 20
    assert brief(long) == "Yes. With a = b rather than c, life is 2.0 times as long …"
    assert brief("word " * 40) == ""


def test_under_a_terminal_event_a_group_is_told_by_those_who_reach_it():
    rng, arm = np.random.default_rng(3), np.arange(300) % 2
    ill, dead = 40 * rng.weibull(1.2, 300), np.where(arm, 90, 45) * rng.weibull(2, 300)
    table = pd.DataFrame(
        {"x": np.minimum(ill, dead), "x_failed": (ill < dead) * 1, "y": dead, "y_failed": 1, "arm": arm}
    )
    for reading in ({}, {"covariates": ["arm"]}):
        data = bivcore.read(table, terminal="y", **reading)
        headline = bivcore.fit(data, "independent", "separate-weibull", effects="separate", draws=200)._opening.headline
        time = float(re.match(r"Fewer reach y by time (\d+) with arm = 1", headline.sentence)[1])
        assert holds(headline.figures[0], 100 * np.mean(dead[arm == 1] <= time))


def test_of_several_covariates_a_treatment_leads_and_otherwise_the_one_that_matters():
    table = trial(2, "sex").assign(**dict.fromkeys(("age", "arm"), np.random.default_rng(1).integers(2, size=400)))
    leading = [opened(table, {"covariates": names}).headline.column for names in (["age", "sex"], ["sex", "arm"])]
    assert leading == ["sex", "arm"]


@pytest.mark.parametrize(
    "more", [{"entry": 0.5}, {"stress": np.arange(400) // 200 + 1}, {"cluster": np.arange(400) // 8}]
)
def test_no_groups_are_stated_where_their_own_curves_would_mislead(more):
    table = trial(2, "arm").assign(**more).query("time > 1")
    assert "groups" not in [each.topic for each in bivcore.fit(table, draws=200)._opening.findings]


def unlike_pairs(**more):
    rng = np.random.default_rng(4)
    return pd.DataFrame({"x": 50 * rng.weibull(2, 120), "y": 150 * rng.weibull(2, 120)} | more)


def test_under_a_stress_the_life_at_use_leads_even_if_the_components_differ():
    table = unlike_pairs(stress=np.arange(120) % 2 + 1)
    opening = bivcore.fit(table, "independent", stress_law="power", use_stress=0.5, draws=200)._opening
    assert opening.headline.sentence.startswith("At stress = 0.5, for x, one in ten")
    assert [each.answer for each in opening.rest if each.topic == "difference"] == ["yes"]


def test_kaplan_meier_gives_a_pairs_difference_only_where_it_holds_for_both(monkeypatch):
    result = bivcore.fit(unlike_pairs(), "independent", draws=200)._result

    def components_differ(result, conditions, unmodelled):
        monkeypatch.setattr(Analysis, "unmodelled", unmodelled)
        return between_components(Analysis(result, conditions))

    within, beyond = (Conditions(mission_times=(time,)) for time in (60, 200))
    assert components_differ(result, within, ("x", "y")) and components_differ(result, beyond, ())
    assert not components_differ(result, beyond, ("x", "y")) and not components_differ(result, within, ("series",))


def test_with_no_failures_the_bound_leads_and_no_difference_is_stated():
    opening = bivcore.fit(trial(1).assign(failed=0), fixed={"shape": 2})._opening
    assert opening.headline.sentence.startswith("Nine in ten last at least") and len(opening.findings) == 1


def test_alike_components_that_a_covariate_sets_apart_are_not_spoken_of_as_one():
    table = unlike_pairs().reset_index(names="id").melt("id", var_name="trt", value_name="time")
    data = bivcore.read(table, columns={"unit": "id", "component": "trt", "time": "time"}, covariates=["trt"])
    fitted = bivcore.fit(data, "independent", alike=True, draws=200)
    headline = opening_of(fitted._analysis, about=LIFE).headline
    assert "either" not in headline.sentence and len({each.value for each in headline.figures[:2]}) == 2
