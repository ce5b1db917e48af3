"""Files that look ordinary and are not: each is asked about or, where the call names its columns, warned of."""

import numpy as np
import pandas as pd
import pytest

from bivcore.checks.codes import bearing_of
from bivcore.data.options import ReadOptions
from bivcore.errors import BadRows, InputError, Question
from bivcore.reading import patterns
from bivcore.reading.header import open_table
from bivcore.reading.reader import roles_of
from tests.support import read

N = 200
_rng = np.random.default_rng(3)
LIFE, OTHER = (300 * _rng.weibull(1.5, (2, N)) + 1).round(1)
WATCH = _rng.uniform(20, 600, N).round(1)
TIME, FAILED = np.minimum(LIFE, WATCH), (LIFE <= WATCH).astype(int)
ENTRY = (TIME * _rng.uniform(0, 0.9, N)).round(1)
SOLD = pd.Timestamp("2022-01-01") - pd.to_timedelta(WATCH.round(), "D")
FIRST, RECURRED = np.minimum(OTHER, TIME), (OTHER < TIME).astype(int)


def csv(rows=slice(None), **columns):
    return pd.DataFrame(columns)[rows].to_csv(index=False)


def question(text, **options):
    with pytest.raises(Question) as raised:
        read(text, **options)
    return raised.value


def warned(data):
    return {each.code: each.message for each in data.cautions}


def test_a_column_that_keeps_below_the_time_may_be_the_entry():
    text = csv(when_listed=ENTRY, hours=TIME, failed=FAILED)
    late, new = question(text).answers
    assert np.array_equal(read(text, **late.changes).entry, ENTRY)
    assert read(text, **new.changes).spare == ()
    assert "--column entry=when_listed" in warned(read(text, columns={"time": "hours"}))["reading-doubt"]


def test_unrelated_columns_and_other_units_show_no_pattern():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        other = rng.normal(rng.uniform(0, 300), rng.uniform(1, 100), N)
        life = LIFE * np.exp(-rng.uniform(0, 0.7) * (other - other.mean()) / other.std())
        assert not patterns.keeps_below(other, LIFE) and not patterns.keeps_below(LIFE, other)
        assert not patterns.closes_on_a_date(other, life)
    assert not patterns.keeps_below(LIFE / 7, LIFE)


CLAIMS = {
    "an age": {"days": LIFE, "days_since_sale": WATCH},
    "any header": {"days": LIFE, "failed": 1, "reach": WATCH},
    "like a pair": {"pump": LIFE, "motor": WATCH},
    "a calendar": {"began": 600 - WATCH, "took": LIFE},
    "a date": {"sold": SOLD, "days": LIFE},
    "two dates": {"sold": SOLD, "failure_date": SOLD + pd.to_timedelta(LIFE.round(), "D")},
    "one limit": {"hours": LIFE, "truntime": 600},
}


@pytest.mark.parametrize("kind", CLAIMS)
def test_claims_alone_are_asked_about_and_need_an_age(kind):
    text = csv(FAILED == 1, **CLAIMS[kind])
    missing = question(text).answers[0]
    if kind == "a calendar":
        end = question(text, **missing.changes).answers[0].changes["as_of"]
        assert float(end) == pytest.approx((600 - WATCH + LIFE)[FAILED == 1].max())
        assert np.allclose(read(text, **missing.changes, as_of=600).seen_by, WATCH[FAILED == 1])
        for end, problem in ((300, "after the records end"), ("2022-01-02", "must be a number")):
            with pytest.raises(InputError, match=problem):
                read(text, **missing.changes, as_of=end)
    elif kind == "a date":
        assert "as_of" in question(text, **missing.changes).answers[0].changes
        assert np.array_equal(read(text, **missing.changes, as_of="2022-01-02").seen_by, WATCH.round()[FAILED == 1] + 2)
        with pytest.raises(InputError, match="days, weeks, months or years"):
            read(text, **missing.changes, as_of="2022-01-02", unit="hours")
    elif kind == "two dates":
        assert "as_of" in question(text, **missing.changes).answers[0].changes
        assert np.array_equal(read(text, **missing.changes, as_of="2022-01-02").seen_by, WATCH.round()[FAILED == 1] + 2)
    else:
        assert np.allclose(read(text, **missing.changes).seen_by, 600 if kind == "one limit" else WATCH[FAILED == 1])


def test_claims_are_still_noticed_with_a_blank_time_or_an_empty_column_of_limits():
    lives = np.r_[np.nan, LIFE[FAILED == 1][1:]]
    kept = read(csv(days=lives, seen_by=WATCH[FAILED == 1]), skip_bad_rows=True)
    assert np.allclose(kept.seen_by, WATCH[FAILED == 1][1:])
    assert "called seen_by" in question(csv(FAILED == 1, days=LIFE, seen_by=np.nan)).question
    assert read(csv(FAILED == 1, days=LIFE, seen_by="Dr Lee")).cautions == ()


def test_points_that_may_part_thousands_are_doubted():
    text = csv(days=["850", "1.039", "420", "2.100"], failed=1)
    (caution,) = read(text).cautions
    assert caution.code == "grave-doubt" and "--decimal comma" in caution.message
    assert read(text, decimal="comma").times[0].lower.tolist() == [850, 1039, 420, 2100]
    assert (
        read(text.replace("850", "8").replace("420", "42")).cautions
        == read(text.replace("2.100", "2.5")).cautions
        == ()
    )


def test_a_limit_is_harmless_beside_survivors_or_when_denied():
    assert read(csv(days=TIME, failed=FAILED, reach=WATCH + 1)).cautions == ()
    (caution,) = read(csv(FAILED == 1, **CLAIMS["an age"]), columns={"time": "days"}).cautions
    assert bearing_of(caution.code).level == "poor"
    data = read(csv(FAILED == 1, **CLAIMS["any header"]), columns={"seen_by": ""})
    assert data.tally.failures == FAILED.sum() and data.spare == ()


@pytest.mark.parametrize("headers", ["rtime recur dtime death", "relapse_time relapse death_time death"])
def test_each_of_two_times_keeps_its_own_status(headers):
    x, x_failed, y, y_failed = names = headers.split()
    text = csv(**dict(zip(names, (FIRST, RECURRED, TIME, FAILED), strict=True)))
    pair = read(text, **question(text).answers[0].changes)
    assert pair.columns == {"x": x, "x_failed": x_failed, "y": y, "y_failed": y_failed}
    assert read(text, columns={"time": x}).tally.failures == RECURRED.sum()
    last = read(text, columns={"time": y})
    assert (last.tally.failures, last.spare, last.cautions) == (FAILED.sum(), (), ())


def test_one_status_is_not_taken_for_both_beside_another_flag():
    text = csv(t1=LIFE, back=RECURRED, t2=OTHER, death=FAILED)
    assert read(text, **question(text).answers[0].changes).columns["x_failed"] == "back"


def test_a_foreign_word_for_still_running_is_no_mode():
    modes = _rng.choice(["Lager", "Dichtung", "Welle"], N)
    assert read(csv(stunden=TIME, ursache=np.where(FAILED, modes, "in Betrieb"))).tally.failures == FAILED.sum()
    text = csv(hours=np.minimum(LIFE, 400), cause=np.where(LIFE < 400, modes, "käynnissä"))
    running, mode = question(text).answers
    assert read(text, **running.changes).tally.failures == np.sum(LIFE < 400)
    assert len(read(text, **mode.changes).names) == 4


@pytest.mark.parametrize("header", ["iptw", "sampling_weight", "Survey weights", "wt", "pweight"])
def test_weights_are_warned_of_and_are_no_covariate(header):
    data = read(csv(time=TIME, event=FAILED, **{header: 1 + OTHER / 100}))
    assert "not the population" in warned(data)["weights-ignored"] and data.spare == ()


def test_a_body_weight_is_a_covariate():
    data = read(csv(time=TIME, event=FAILED, weight=50 + OTHER / 20))
    assert (data.cautions, [each.name for each in data.spare]) == ((), ["weight"])


BLANK = np.where(FAILED, "", TIME), np.where(FAILED, TIME, "")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"miles": BLANK[1], "status": FAILED}, f"100% ({N - FAILED.sum()}) of the {N - FAILED.sum()} survivors"),
        ({"miles": TIME, "failed": np.where(FAILED, "1", "")}, "with no outcome"),
        ({"miles": BLANK[1], "mode": np.where(FAILED, "seal", "censored")}, "too short"),
        ({"miles": np.where(TIME < 100, BLANK[0], TIME), "status": FAILED}, "too long"),
    ],
)
def test_an_uneven_loss_of_rows_is_grave(columns, words):
    with pytest.raises(BadRows) as raised:
        read(csv(**columns))
    assert words in str(raised.value) and "--skip-bad-rows" not in str(raised.value)
    (caution,) = read(csv(**columns), skip_bad_rows=True).cautions
    assert words in caution.message and bearing_of(caution.code).level == "poor"


def test_an_even_loss_of_rows_is_only_counted():
    data = read(csv(miles=np.where(np.arange(N) % 20, TIME, "lost"), status=FAILED), skip_bad_rows=True)
    assert data.cautions == () and f"({FAILED[::20].sum()}) of the {FAILED.sum()} failures" in data.notes[0]


@pytest.mark.parametrize(
    "column", [{"remission": 1 + RECURRED}, {"n": 1 + RECURRED}, {"start": ENTRY / 100}, {"d1": RECURRED}]
)
def test_a_named_pair_is_warned_but_never_asked(column):
    text = csv(t1=LIFE, t2=OTHER, relapse=FAILED, **column)
    told = {"x": "t1", "y": "t2", "y_failed": "relapse"}
    data = read(text, columns=told)
    assert data.tally.failures == N + FAILED.sum() and next(iter(column)) in warned(data)["reading-doubt"]
    options = ReadOptions(columns=told)
    assert isinstance(roles_of(open_table(text.encode(), options), options, ask=True).doubt, Question)


def test_named_rows_of_pairs_are_warned_of_a_second_status_and_an_unsteady_entry():
    text = csv(who=np.arange(N) // 2, days=TIME, status=FAILED, event=RECURRED, entry=ENTRY)
    data = read(text, columns={"unit": "who", "time": "days"})
    assert (data.tally.failures, data.entry, len(data.cautions)) == (FAILED.sum(), None, 2)


def test_spans_of_one_unit_are_no_pair():
    ids, none = np.tile(np.arange(N), 2), np.zeros(N, dtype=int)
    text = csv(id=ids, entry=np.r_[none, ENTRY + 0.05], exit=np.r_[ENTRY + 0.05, TIME], died=np.r_[none, FAILED])
    assert read(text).earlier_spans == N
    assert "follow one another" in warned(read(text, columns={"entry": "entry", "time": "exit"}))["reading-doubt"]
    assert read(text, columns={"entry": "entry", "time": "exit"}).scheme == "single"


def test_a_stress_that_rises_with_time_is_asked_about():
    text = csv(hours=LIFE, volts=2 + np.digitize(LIFE, [100, 250]))
    constant, stepped = question(text).answers
    assert read(text, **stepped.changes).stress is None
    assert "raised in steps" in warned(read(text, **constant.changes))["reading-doubt"]


def test_many_sites_with_a_blank_are_asked_about_only_if_they_differ():
    site = np.arange(N) % 20
    names = ["", *(f"C{k}" for k in site[1:])]
    assert read(csv(clinic=names, days=TIME, event=FAILED)).cautions == ()
    text = csv(clinic=names, days=TIME * 3.0 ** (site % 3), event=FAILED)
    assert "clinic" in warned(read(text, **question(text).answers[0].changes))["repeated-units"]
    with pytest.raises(InputError, match="give the cluster"):
        read(text, columns={"cluster": "clinic"})
