"""An answer's sentences agree with each other and with its figures, and can be read. The data are simulated."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.answers.bands import Band
from bivcore.answers.gaps import Gap
from bivcore.answers.groups import group_lifetimes, groups_of
from bivcore.cli.spelling import printable
from bivcore.comparison import rules
from bivcore.comparison.dependence import grounds_of
from bivcore.comparison.dependence import tested as rank_grounds
from bivcore.data.covariates import Covariate, names_a_control
from bivcore.data.layouts import nouns
from bivcore.data.layouts.pairs import Pairs
from bivcore.numerics import number
from bivcore.topics.contrasts import CONTRASTS
from bivcore.topics.effects import EFFECTS
from bivcore.topics.incidence import INCIDENCE
from bivcore.topics.reliability import RELIABILITY
from bivcore.wording.answer import opening
from bivcore.wording.differences import Sides, gap_sentence
from bivcore.words import VOCABULARIES, worded
from tests.support import cli

EXPONENT = re.compile(r"\de[-+]\d")


def told(fitted):
    """The whole answer, in each vocabulary."""
    lines = opening(fitted._analysis).lines()
    return ["\n".join(worded(line, words) for line in lines) for words in VOCABULARIES]


def printed(tmp_path, frame, *arguments):
    frame.to_csv(tmp_path / "data.csv", index=False)
    ran = cli(arguments[0], tmp_path / "data.csv", *arguments[1:])
    assert ran.returncode == 0, ran.stderr
    return " ".join(ran.stdout.split())


def test_that_no_model_fits_is_said_once_and_nothing_says_that_some_do(tmp_path):
    rng = np.random.default_rng(0)
    x = rng.choice([1, 3, 9, 27, 81], 300) * rng.lognormal(0, 0.02, 300)
    frame = pd.DataFrame({"x": x, "y": x * rng.lognormal(0, 0.02, 300) * rng.choice([1, 9], 300)})
    text = printed(tmp_path, frame, "compare", "--draws", 100, "--tables")
    assert text.lower().count("no model fits") == 1 and "even the best model allows" in text
    assert "models that come nearest" in text and not re.search("[Mm]odels that fit", text)


def evidence(odds, factor=None, rank_p=0.5, misfit=False):
    found = rules.Odds(np.log(odds), np.log(factor or odds))
    every = dict.fromkeys(("dependence", "load-sharing", "shared-cause"), found) | {"shock": rules.Odds(-9, -9)}
    return rules.Evidence(Pairs.shows, 100, every, rank_p, misfit, False, 100, 0, 0, False, False)


@pytest.mark.parametrize(
    ("found", "answer", "ending"),
    [
        (evidence(1e-7, misfit=True), "unclear", "but they hold only if the models are right, and so are set aside."),
        (evidence(1e-7), "no", "a million to 1 against load sharing."),
        (evidence(1 / 30, 1 / 9), "unclear", "the models' prior, and not the data."),
        (evidence(5.1), "unclear", "short of the 20 to 1 that would settle it."),
        (evidence(4.9), "unclear", "4.9 to 1 for load sharing."),
    ],
)
def test_telling_odds_beside_no_answer_say_why(found, answer, ending):
    ruling = rules.mechanism(found, "load-sharing")
    assert ruling.answer == answer and grounds_of(ruling, found, "load-sharing").endswith(ending)


@pytest.mark.parametrize(
    ("odds", "p_value", "ending"),
    [(2, 0.04, "would need p < 0.0001."), (2, 0.06, "0.06."), (2, 1e-5, "settles it alone."), (99, 1e-5, "0.0001.")],
)
def test_a_rank_test_that_seems_to_say_otherwise_says_why(odds, p_value, ending):
    found = evidence(odds, rank_p=p_value)
    assert rank_grounds("It", rules.dependence(found), found).endswith(ending)


@pytest.mark.parametrize(
    ("sure", "clear", "why"),
    [(0.9994, True, "one gap among many"), (0.98, True, "only 98% sure"), (0.93, True, "only 93% sure")],
)
def test_a_gap_that_leaves_out_zero_and_is_still_doubted_says_why(sure, clear, why):
    gap = Gap(Band(0.3, 0.2, 0.4), Band(0.65, 0.5, 0.8), Band(-0.35, -0.52, -0.14), sure)
    sides = Sides("lot", "with", "lot = a", "lot = b", "work at", "time 9")
    assert why in gap_sentence(gap, sides, rules.gap("unclear", sure, clear))
    assert rules.gap("unclear", 0.93, clear=False) == "unclear"


def test_an_effect_that_leaves_out_one_and_is_still_doubted_says_why():
    life = -np.log(1 - (np.arange(60) + 0.5) / 60)
    frame = pd.DataFrame({"time": np.r_[life, 1.52 * life], "coated": np.repeat([0, 1], 60)})
    found = bivcore.compare(bivcore.read(frame, covariates=["coated"]), draws=500)["findings"]
    words = next(each["words"] for each in found if each["topic"] == "effect")
    assert words.startswith("Perhaps: a yes must be 99.5% sure")


@pytest.mark.parametrize(
    ("name", "status", "noun"),
    [
        ("death_time", "death", "death"),
        ("TimeToRelapse", "", "relapse"),
        ("dtime", "dead", "death"),
        ("Days to HIV", "", "HIV"),
        ("os_months", "os", "death"),
        ("time2", "status2", "the other"),
        ("graft loss", "", "graft loss"),
    ],
)
def test_an_event_is_named_after_its_column(name, status, noun):
    assert nouns.event(name, status, "the other") == noun


@pytest.mark.parametrize(
    ("names", "headers", "noun"),
    [
        (("failure_time_1", "failure_time_2"), True, "component 1"),
        (("pump_hours", "motor_hours"), True, "pump"),
        (("pump_hours", "pump_days"), True, "the component in column pump_hours"),
        (("Left", "Right"), False, "the left component"),
        (("Day shift", "Night shift"), False, "Day shift"),
        (("a_*b*", "y"), True, "a_*b*"),
    ],
)
def test_a_component_is_named_after_its_column(names, headers, noun):
    assert nouns.component(*names, headers) == noun


def trial(on_illness=3.0, on_death=1.0, n=240):
    """The control sorts last, and the two treatments lie on either side of it."""
    rng, arm = np.random.default_rng(1), np.tile(["A", "B", "Placebo"], n // 3)
    ill = rng.exponential(10, n) * np.select([arm == "A", arm == "B"], [0.7, on_illness], 1)
    well, after = rng.exponential(40, n), rng.exponential(6, n) * np.where(arm == "B", on_death, 1)
    death = np.where(ill < well, ill + after, well)
    columns = {"recur_time": np.minimum(ill, death.clip(max=30)), "recur": ill < death.clip(max=30)}
    return pd.DataFrame(columns | {"death_time": death.clip(max=30), "death": death < 30, "arm": arm})


def fitted_trial(frame, **options):
    data = bivcore.read(frame, columns={"x": "recur_time", "y": "death_time"}, terminal="y", **options)
    return bivcore.fit(data, "freund", "exponential", draws=200, effects="separate" if options else "shared")


@pytest.mark.parametrize("options", [{}, {"covariates": ["arm"]}])
def test_a_treatment_is_set_against_the_control_on_the_illness(options):
    fitted = fitted_trial(trial(), **options)
    sentence = opening(fitted._analysis).headline.sentence
    assert re.match(r"Fewer reach recurrence or death by time \d+ with arm = B than with Placebo", sentence)
    for text in told(fitted):
        assert not re.search("_time|of the first failure|For death|wears? out|life of (death|recurrence)", text)
    checks = [each["words"] for each in fitted.to_dict()["checks"]["quick"]]
    assert any(re.match("(more|fewer) cases of recurrence or death", each) for each in checks)
    assert any(re.match("(more|less) likeness|(more|fewer) second", each) for each in checks)


def test_every_figure_by_group_is_drawn_and_papers_still_get_the_deaths():
    frame = trial()
    analysis = fitted_trial(frame, covariates=["arm"])._analysis
    assert "free of recurrence or death" in EFFECTS.reported(analysis)[-2]
    assert INCIDENCE.by_group(analysis, "arm").data
    groups = groups_of(analysis.data, analysis.data.covariates[0])
    lives = [group_lifetimes(analysis.data, group) for group in groups]
    assert [each.count @ each.failed for each in lives] == list(frame.groupby("arm").death.sum())


def test_a_treatment_that_only_puts_off_death_is_told_by_the_deaths():
    frame = trial(on_illness=1.0, on_death=20.0, n=450)
    headline = opening(fitted_trial(frame[frame.arm != "A"])._analysis).headline
    assert headline.sentence.startswith("Fewer reach death by") and headline.target == "y"


def test_the_ratio_is_turned_round_with_the_groups():
    life = -np.log(1 - (np.arange(60) + 0.5) / 60)
    frame = pd.DataFrame({"time": np.r_[3 * life, life], "arm": np.repeat(["drug", "placebo"], 60)})
    fitted = bivcore.fit(bivcore.read(frame, covariates=["arm"]), distribution="exponential", method="mle")
    headline = opening(fitted._analysis).headline
    assert "with arm = drug than with placebo" in headline.sentence and headline.figures[-1].value.startswith("3.0")


def test_a_control_is_known_by_its_whole_name():
    assert all(map(names_a_control, ["Obs", "Placebo", "control group", "Standard-of-care", "no treatment"]))
    assert not any(map(names_a_control, ["Lev", "control valve", "nonstandard", "obstructed"]))


def long_pairs(n=60, **more):
    rng = np.random.default_rng(2)
    return pd.DataFrame({"id": np.repeat(np.arange(n), 2), "time": rng.weibull(2, 2 * n), **more})


def test_members_in_no_order_but_the_rows_are_alike():
    fitted = bivcore.answer(bivcore.read(long_pairs(), columns={"unit": "id"}), draws=100)
    assert fitted.alone().to_dict()["alike"]
    for text in told(fitted):
        assert re.search("[Ff]or either (component|member)", text) and not re.search(r"\brow\b|differ\?", text)


def test_rows_are_not_named_after_a_treatment_that_they_do_not_have():
    frame = long_pairs(trt=[0, 1] * 60)
    data = bivcore.read(frame.assign(time=frame.time * (1 + frame.trt)), covariates=["trt"])
    analysis = bivcore.fit(data, "independent", alike=True, draws=100)._analysis
    differences = CONTRASTS.table(analysis).shown("engineering")
    assert set(differences["Of"]) == {"Either component"} and not differences.duplicated(["In", "At"]).any()
    assert {"trt 0", "trt 1"} <= set(RELIABILITY.table(analysis).shown("engineering")["Of"])
    treated = bivcore.fit(data, "independent", alike=True, draws=100, at={"trt": 1})._analysis
    assert "trt 0" not in set(RELIABILITY.table(treated).shown("engineering")["Of"])


def test_where_only_one_components_data_stop_short_it_is_named():
    x, y = np.random.default_rng(0).weibull(2, (2, 60)) * [[1], [4]]
    frame = pd.DataFrame({"pump_hours": x, "x_failed": 1, "motor_hours": y.clip(max=2), "y_failed": y < 2})
    data = bivcore.read(frame, columns={"x": "pump_hours", "y": "motor_hours"})
    assert "The data on motor reach only" in told(bivcore.fit(data, "independent", draws=100))[0]


SURVIVORS = pd.DataFrame({"time": [100.0, 120, 150, 150], "failed": 0})


def test_with_no_failures_a_comparison_gives_the_bounds_of_a_fit(tmp_path):
    fitted = bivcore.fit(SURVIVORS, fixed={"shape": 2})
    assert bivcore.answer(SURVIVORS, fixed={"shape": 2}).answer() == fitted.answer()
    assert bivcore.compare(SURVIVORS, fixed={"shape": 2})["lives"] == fitted.to_dict()["lives"]
    found = json.loads(printed(tmp_path, SURVIVORS, "compare", "--fix", "shape=2", "--json"))
    weibayes = np.sqrt(np.sum(SURVIVORS.time**2) * np.log(0.9) / np.log(0.05))
    assert next(row["lower"] for row in found["lives"] if row["life"] == "B10") == pytest.approx(weibayes, rel=0.01)
    with pytest.raises(bivcore.InputError, match="--fix shape=2, to get a lower bound"):
        bivcore.compare(SURVIVORS)


def test_a_bound_of_next_to_nothing_is_not_written_out(tmp_path):
    text = printed(tmp_path, SURVIVORS, "fit", "--fix", "shape=2", "--mission-time", 3000, "--tables")
    assert "set no bound on the share" in text and "at least 0%" in text and not re.search(r"\de-\d|×10", text)


def test_huge_values_are_written_in_full_and_told_apart(tmp_path):
    rng, built = np.random.default_rng(0), np.repeat([1570731000, 1570734000], 30)
    frame = pd.DataFrame({"time": 1e10 * rng.weibull(3, 60), "built": built})
    text = printed(
        tmp_path, frame, "fit", "--covariate", "built", "--draws", 100, "--tables", "--at", "built=1570735000"
    )
    assert "built = 1570734000 rather than 1570731000" in text and not EXPONENT.search(text)
    close = Covariate("gap", np.array([[1000.0001, 1000.0002]]))
    assert [*map(close.shown, close.values[0])] == ["1000.0001", "1000.0002"]


def test_numbers_have_no_exponent():
    written = [number(each) for each in (0.0000123, 1234567890.0, 3e-12, 1.25e20, 0.0)]
    assert written == ["0.0000123", "1,234,567,890", "3×10⁻¹²", "1.25×10²⁰", "0"]
    assert printable(written[2], io.TextIOWrapper(io.BytesIO(), "cp1252")) == "3x10^-12"
    assert Band(1e-40, 1e-90, 1e-20).percent_words() == "under 0.00001% (95% bound)"
    assert Band(0.01, 1e-90, 0.2).percent_words() == "1.0% (95% interval 0% to 20%)"
    assert len(set(Band(1570731234.0, 1570731200.0, 1570731290.0).figures())) == 3
