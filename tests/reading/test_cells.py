"""Dates, codes for missing values, and awkward cells in text files."""

import pandas as pd
import pytest

import bivcore
from bivcore.errors import BadRows, InputError, Question
from tests.support import read


def times(data):
    return [(each.lower.tolist(), each.failed.tolist()) for each in data.times]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2019-01-20", "2019-03-02"),
        ("2019-01-20T06:00:00", "2019-03-02 06:00"),
        ("2019-01-20T06:00+01:00", "2019-03-02T05:00Z"),
        ("20/01/2019", "02/03/2019"),
        ("1/20/19 1:30 PM", "3/2/19 13:30"),
        ("20.01.2019", "2.3.2019"),
        ("2019/1/20", "2019年3月2日"),
        ("20-Jan-19", "02MAR2019"),
        ("January 20th, 2019", "2. März 2019"),
        ("20 janvier 2019", "2 de marzo de 2019"),
        ("43485", "43526"),
        ("20190120", "20190302"),
    ],
)
def test_dates_in_any_spelling(start, end):
    data = read(f"installed;failed\n{start};{end}\n")
    assert (times(data), data.unit) == ([([41], [True])], "days")


def test_day_and_month_that_could_be_swapped_are_asked_about():
    text = "installed,failed\n01/02/2020,01/03/2020\n"
    with pytest.raises(Question, match="--dates dmy or --dates mdy"):
        read(text)
    assert [times(read(text, dates=order))[0][0] for order in ("dmy", "mdy")] == [[29], [1]]


def test_units_with_no_date_of_failure():
    text = "installed,pump_failed,motor_failed\n2020-01-01,2020-01-31,\n2020-01-11,,2020-01-21\n"
    with pytest.raises(Question, match="--as-of 2020-01-31"):
        read(text)
    assert times(read(text, as_of="2020-02-10")) == [([30, 30], [True, False]), ([40, 10], [False, True])]
    for day, message in (("2020-01-25", "line 2.*is after 2020-01-25"), ("soon", "not a date")):
        with pytest.raises(InputError, match=message):
            read(text, as_of=day)
    seen = "in_service,failure_date,last_seen\n2020-01-01,2020-01-31,\n2020-01-11,,2020-01-21\n"
    assert times(read(seen)) == [([30, 10], [True, False])]


def test_dates_in_a_data_frame_and_dates_that_cannot_be():
    frame = pd.DataFrame({"start": pd.to_datetime(["2020-01-01"] * 2), "end": pd.to_datetime(["2020-01-03"] * 2)})
    assert times(bivcore.read(frame.assign(status=[1, 0]))) == [([2, 2], [True, False])]
    with pytest.raises(BadRows, match=r"(?s)line 2.*before the date in installed.*line 3.*not a date"):
        read("installed,failed\n2020-01-05,2020-01-01\n2020-01-01,2020-02-30\n2020-01-01,2020-02-01\n")


def test_codes_for_missing_values():
    text = "id,x,y\n9999,12,30\n2,9999.0,41\n3,25,*\n4,#NULL!,18\n5,7,9\n6,8,9\n"
    data = read(text, missing=[9999])
    assert data.tally.unobserved == 3 and data.notes[0] == "Read 9999 as missing in 1 cell of x."
    assert read(text, missing=["none"]).times[0].lower[1] == 9999


def test_a_spreadsheets_no_value_does_not_make_a_survivor():
    with pytest.raises(BadRows, match="spreadsheet's error"):
        read("lower,upper\n1,2\n3,#N/A\n")


def test_units_censored_at_time_zero_are_no_fault():
    data = read("time,status\n0,0\n5,1\n7,0\n")
    assert data.tally.units == 2 and "time 0" in data.notes[0]


def test_left_and_right_censoring_by_name():
    data = read("hours,event\n100,Left\n200,Right\n300,Left\n")
    assert (data.times[0].lower.tolist(), data.times[0].upper.tolist()) == ([0, 200, 0], [100, float("inf"), 300])


def test_a_doubled_tab_is_named():
    with pytest.raises(BadRows, match="line 3 has two tabs in a row"):
        read("hours\tstatus\tcount\n5\t1\t2\n6\t0\t\t1\n7\t1\t1\n")


@pytest.mark.parametrize("note", ["cracked at bolts 3, 4\nreplaced", "line\n" * 30, "é" + "a" * 150_000 + ","])
def test_long_and_many_lined_notes(note):
    text = f'x,y,note\n1,2,ok\n3,4,"{note}"\n5,6,ok\n7,8,ééé\n'
    assert read(text.encode("cp1252")).times[0].lower.tolist() == [1, 3, 5, 7]


def test_a_quoted_list_of_numbers_is_one_remark():
    remark = '"4, 5, 6\n7,8,9\n1, 2, 3"'
    assert read(f"x,y,remarks\n11,25,fine\n32,14,{remark}\n53,66,\n").tally.units == 3
