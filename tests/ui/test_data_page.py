"""The Data page: roles over the first rows, questions, and covariates."""

import numpy as np
import pytest

from tests.ui.test_pages import healthy, named, opened, press, select, visit

MOTORS = "hours,status,design,volts\n5,1,old,10\n9,0,new,20\n7,1,old,20\n8,1,new,30\n3,1,old,30\n"


def test_a_guess_is_not_green():
    assert visit("Data", opened("x,y\n1,2\n3,4\n")).success
    app = visit("Data", opened(MOTORS))
    assert not app.success and "5 units" in app.info[0].value


def test_a_doubt_is_asked_before_anything_can_be_fitted():
    work = opened("time1,infect1,time2,infect2\n8,1,16,1\n23,1,13,0\n22,0,28,1\n447,1,318,1\n")
    app = visit("Data", work)
    assert len(app.warning) == 1 and not app.success and "Fit" not in [button.label for button in app.button]
    assert named(app.selectbox, "Role of infect1")
    press(app, "infect1 for time1")
    assert work.sample.tally.failures == 6


def clinical(content):
    work = opened(content, "unit failures.csv")
    work.words = "clinical"
    return visit("Data", work)


def test_questions_follow_the_choice_of_words_but_for_the_files_own():
    app = clinical("hours,fleet a,fleet b\n5,1,0\n7,0,1\n4,1,1\n9,1,0\n3,0,0\n")
    assert "fleet a or fleet b could say which subjects had the event" in app.warning[0].value
    assert named(app.button, "fleet a: 1 means an event")
    app = clinical("hours,first_failed\n5,Unit failure\n7,Seal\n4,0\n9,Seal\n")
    assert "still event-free" in app.warning[0].value


def test_bad_rows_follow_the_choice_of_words_but_for_the_files_own():
    (error,) = clinical("time,failed\n5,1\nunit failure,1\n0,1\n7,0\n").error
    assert '"unit failure" is not a number; write it as digits alone, without units' in error.value
    assert "is an event at time zero" in error.value


def test_remarks_follow_the_choice_of_words_but_for_the_files_own():
    app = clinical("unit,component,life,status\n1,a,5,1\n1,b,7,1\n2,a,4,1\n2,b,9,0\n3,a,6,1\n")
    said = " ".join(each.value for each in (*app.caption, *app.info))
    assert "unit failures.csv: 3 pairs" in said and "life as time" in said and "status as failed" in said
    app = clinical("id,side,time,status\n1,a,5,1\n1,b,7,1\n2,a,4,1\n2,b,9,0\n3,a,6,1\n4,a,3,1\n4,b,2,1\n")
    assert any("1 subject with only one row: the other member" in each.value for each in app.caption)


def test_a_status_follows_its_time_when_roles_are_changed():
    work = opened("a_hours,a_event,b_hours,b_event,c_hours,c_event\n1,Fail,2,Censor,3,Fail\n4,Fail,5,Fail,6,Censor\n")
    app = select(press(visit("Data", work), "a_hours and b_hours"), "Role of b_hours", "Lifetime 1")
    assert work.sample.names == ("b_hours", "a_hours")
    select(app, "Role of c_hours", "Lifetime 2")
    assert [times.failed.tolist() for times in work.sample.times] == [[False, True], [True, False]]
    select(app, "Role of c_hours", "Not used")
    assert (work.sample.scheme, work.sample.columns) == ("single", {"time": "b_hours", "failed": "b_event"})


def test_correcting_one_role_keeps_the_others():
    work = opened(MOTORS)
    app = select(visit("Data", work), "Role of status", "Running?")
    assert work.sample.columns == {"time": "hours", "censored": "status", "stress": "volts"}
    select(app, "Role of volts", "Not used")
    assert (work.sample.columns, work.sample.tally.failures) == ({"time": "hours", "censored": "status"}, 1)
    assert select(app, "Role of hours", "Not used").warning and work.sample is None


def test_columns_are_ticked_as_covariates():
    work = opened(MOTORS)
    app = select(visit("Data", work), "Role of volts", "Not used")
    for k in (0, 1):
        healthy(app.main.checkbox[k].check().run())
    select(app, "Form of volts", "Power law")
    healthy(app.multiselect[0].select("design*volts").run())
    assert work.sample.terms == (("design",), ("volts",), ("design", "volts"))
    assert work.sample.covariates[1].transform == "power"
    healthy(app.main.checkbox[0].uncheck().run())
    assert work.sample.terms == (("volts",),)
    work.add_covariate("design")
    assert work.sample.terms == (("volts",), ("design",))


def test_the_end_of_service_records_is_asked_for_and_can_be_changed():
    work = opened("installed,failed\n2020-01-01,2020-01-31\n2020-01-11,\n")
    app = press(visit("Data", work), "On 2020-01-31")
    healthy(named(app.text_input, "The records end on").set_value("2020-02-10").run())
    assert work.sample.times[0].lower.tolist() == [30, 30]


def test_a_charts_returns_can_be_dated_at_the_ends_of_their_months():
    work = opened("month,shipped,July,August\nJune,100,3,3\nJuly,140,,2\n")
    app = visit("Data", work)
    assert work.sample.has_intervals and named(app.selectbox, "Role of July").options == ["Returns"]
    select(app, "When the failures came", "Failures came exactly at the end of each period")
    assert (work.sample.has_intervals, work.sample.tally.failures) == (False, 8)


def test_claims_on_a_calendar_are_settled_without_editing_the_file():
    began, took = np.random.default_rng(1).uniform(0, [[8], [6]], (2, 300)).round(2)
    rows = "".join(f"{start},{life}\n" for start, life in zip(began, took, strict=True) if start + life <= 8)
    work = opened("infected,induction\n" + rows)
    app = press(visit("Data", work), "Units that had not yet failed are missing; induction is")
    healthy(named(app.text_input, "The records end on").set_value("8.5").run())
    assert work.sample.seen_by[0] == pytest.approx(8.5 - float(rows.partition(",")[0]))
