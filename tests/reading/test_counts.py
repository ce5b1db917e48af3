"""Tables whose cells are counts: charts of returns, life tables, and failures beside survivors."""

import datetime
import io
import math

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.data.options import ReadOptions
from bivcore.errors import BadRows, InputError, Question
from bivcore.reading.header import open_table
from bivcore.reading.reader import interpret, roles_of
from bivcore.reading.reassign import with_role
from tests.reading.test_sheets import xlsx
from tests.support import read

INF = math.inf


def counts(data):
    """The number of units within each pair of bounds."""
    merged = data.merged()
    return dict(zip(zip(merged.times[0].lower, merged.times[0].upper, strict=True), merged.count, strict=True))


def chart(labels, cells=("2,4,3", ",1,5", ",,3")):
    rows = (f"{label},{n},{row}" for label, n, row in zip(labels, (500, 650, 580), cells, strict=False))
    return "\n".join([f"Period,Quantity,{','.join(labels[1:])}", *rows])


MONTHS = ["2024-11", "2024-12", "2025-01", "2025-02"]
RUNNING = {(3, INF): 491, (2, INF): 644, (1, INF): 577}
RETURNED = {(0, 1): 6, (1, 2): 9, (2, 3): 3} | RUNNING


@pytest.mark.parametrize(
    ("labels", "unit"),
    [
        (MONTHS, "months"),
        (["November", "December", "January", "February"], "months"),
        (["Nov-24", "Dec-24", "Jan-25", "Feb-25"], "months"),
        (["11/2024", "12/2024", "01/2025", "02/2025"], "months"),
        (["202411", "202412", "202501", "202502"], "months"),
        (["01/02/2025", "01/03/2025", "01/04/2025", "01/05/2025"], "months"),
        (["Q3 2024", "Q4 2024", "Q1 2025", "Q2 2025"], "quarters"),
        (["2020-W52", "2020-W53", "2021-W01", "2021-W02"], "weeks"),
        (["2025-01-20", "2025-01-27", "2025-02-03", "2025-02-10"], "weeks"),
        (["2021", "2022", "2023", "2024"], "years"),
        (["1", "2", "3", "4"], "periods"),
    ],
)
@pytest.mark.parametrize("cells", [("2,4,3", ",1,5", ",,3"), ("2,4,3", "0,1,5", "0,0,3")])
def test_a_chart_is_read_however_its_periods_are_written(labels, unit, cells):
    data = read(chart(labels, cells))
    assert (counts(data), data.unit, data.unused, data.cautions) == (RETURNED, unit, (), ())


def test_a_chart_in_a_workbook_with_two_header_rows_and_totals():
    days = [datetime.date(2025, month, 1) for month in range(1, 6)]
    rows = [["Month", "Sold", "Returns", None, None, None, "Total"], [None, None, *days[1:]]]
    rows += [[days[0], 500, 2, 4, 3, None, 9], [days[1], 650, None, 1, 5, None, 6]]
    rows += [[days[2], 580, None, None, 3, None, 3], ["Total", 1730, 2, 5, 11, None, 18]]
    data = read(xlsx(rows=rows))
    assert (counts(data), data.spare) == (RETURNED, ())


def test_a_chart_by_age_and_a_data_frame():
    assert counts(read("lot,shipped,1,2,3\nA,500,2,4,3\nB,650,1,5,\nC,580,3,,\n")) == RETURNED
    assert counts(bivcore.read(pd.read_csv(io.StringIO(chart(MONTHS))))) == RETURNED


def test_charts_of_two_products_may_share_their_month_names():
    data = read("model,month,sold,Jan,Feb\nA,Dec,90,1,2\nA,Jan,80,,2\nB,Dec,70,4,2\nB,Jan,60,,5\n", covariates="model")
    assert counts(data.rows(data.covariates[0].values[0] == 1)) == {(0, 1): 9, (1, 2): 2, (2, INF): 64, (1, INF): 55}


def test_the_dating_of_returns_is_said_and_can_be_changed():
    assert "--counted at-end" in read(chart(MONTHS)).notes[0]
    data = read(chart(MONTHS), counted="at-end")
    assert counts(data) == {(1, 1): 6, (2, 2): 9, (3, 3): 3} | RUNNING and "--counted during" in data.notes[0]
    with pytest.raises(InputError, match="this is neither"):
        read("time\n1\n2\n", counted="during")


def test_returns_in_the_month_of_shipment_date_it_at_the_middle():
    data = read("month,shipped,Jan,Feb\nJan,100,1,2\nFeb,50,,3\n")
    assert counts(data) == {(0, 0.5): 4, (0.5, 1.5): 2, (0.5, INF): 47, (1.5, INF): 97}


def test_units_are_not_watched_beyond_their_warranty():
    data = read(chart(MONTHS, ("2,,", ",1,", ",,3")))
    assert counts(data) == {(0, 1): 6, (1, INF): 1724}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (chart(MONTHS, ("2,4,3", ",1,5", "7,,3")), "before the shipment"),
        (chart(MONTHS, ("2,4,600", ",1,5", ",,3")), "less than the returns"),
        (chart(MONTHS).replace("2024-11", "2024-06"), "more than a period before"),
        (chart(MONTHS).replace("2025-02", "2025-04"), "2025-04 does not follow 2025-01"),
        ("lot,shipped,1,2,3\nA,500,2,,3\nB,650,1,5,\nC,580,3,,\n", "write 0"),
    ],
)
def test_a_chart_that_does_not_add_up_is_refused(text, problem):
    with pytest.raises(InputError, match=problem):
        read(text)


def life_table(header, ages):
    return "\n".join([header, *map(",".join, zip(ages, ("200,12,6", "182,17,9", "156,15,11"), strict=True))])


DEATHS = {(0, 5): 12, (5, 10): 17, (10, 15): 15}
LIFE_TABLE = DEATHS | {(2.5, INF): 6, (7.5, INF): 9, (12.5, INF): 11, (15, INF): 130}


@pytest.mark.parametrize(
    ("header", "ages"),
    [
        ("year,at_risk,deaths,withdrawn", ["5", "10", "15"]),
        ("age,lx,dx,wx", ["0", "5", "10"]),
        ("time,n.risk,n.event,n.censor", ["5", "10", "15"]),
        ("Interval,Number entering,Number failed,Lost to follow-up", ["0-5", "5-10", "10-15"]),
        ("years,N,died,censored", ["0-4", "5-9", "10-14"]),
        ("months,alive at start,deaths,lost", ["1 to 5", "6 to 10", "11 to 15"]),
        ("interval,at risk,events,censored", ['"[0,5)"', '"[5,10)"', '"[10,15)"']),
        ("from,to,at risk,failed,removed", ["0,5", "5,10", "10,15"]),
    ],
)
def test_a_life_table_withdraws_units_halfway(header, ages):
    data = read(life_table(header, ages))
    assert counts(data) == LIFE_TABLE and "life table" in data.notes[0]


def test_counts_in_any_spelling_and_periods_in_any_order():
    assert (
        counts(read("year,women at risk,deaths,lost\n5,2.00E+02,12,6\n10,1.82E+02,17,9\n15,1.56e2,15,11\n"))
        == LIFE_TABLE
    )
    assert counts(read(pd.read_csv(io.StringIO(chart(MONTHS))).iloc[:, ::-1].to_csv(index=False))) == RETURNED
    with pytest.raises(BadRows, match="give the count"):
        read("months,failures,suspensions\n3,4,40\n6,NA,55\n")


def test_withdrawals_follow_from_the_numbers_at_risk():
    data = read("year,at_risk,deaths\n5,200,12\n10,182,17\n15,156,15\n")
    assert counts(data) == DEATHS | {(2.5, INF): 6, (7.5, INF): 9, (15, INF): 141}
    closed = read("year,at_risk,deaths,withdrawn\n5,200,12,6\n10,182,17,9\n15,156,15,141\n")
    assert counts(closed) == counts(data)


def test_a_life_table_that_begins_late_is_asked_about():
    text = life_table("age,at_risk,deaths,withdrawn", ["60", "65", "70"])
    with pytest.raises(Question) as raised:
        read(text)
    assert [set(read(text, **answer.changes).entry) for answer in raised.value.answers] == [{60}, {55}]
    with pytest.raises(InputError, match="years of the calendar"):
        read(life_table("year,at_risk,deaths,withdrawn", ["2019", "2020", "2021"]))


def test_a_life_table_must_add_up_and_keep_its_rows():
    text = life_table("year,at_risk,deaths,withdrawn", "123").replace("156", "165")
    with pytest.raises(BadRows, match=r"line 4.*not the number at risk"):
        read(text)
    assert read(text, skip_bad_rows=True).cautions[0].code == "biased-loss"


def test_stacked_tables_keep_to_their_groups():
    data = read("arm,year,at_risk,deaths\nA,1,50,5\nB,2,40,8\nA,2,45,6\nB,4,32,7\n", covariates="arm")
    assert counts(data.rows(data.covariates[0].values[0] == 1)) == {(0, 2): 8, (2, 4): 7, (4, INF): 25}


def test_failures_beside_survivors():
    text = "months,failures,suspensions\n3,2,40\n6,,55\n9,4,\nTotal,6,95\n"
    running = {(3, INF): 40, (6, INF): 55}
    assert counts(read(text)) == {(0, 3): 2, (6, 9): 4} | running
    assert counts(read(text, counted="at-end")) == {(3, 3): 2, (9, 9): 4} | running


def test_single_failures_at_uneven_times_are_exact():
    data = read("hours,failed,suspended\n13,1,0\n47,1,5\n52,2,0\n")
    assert counts(data) == {(13, 13): 1, (47, 47): 1, (52, 52): 2, (47, INF): 5}


def test_survivors_that_are_left_are_not_counted_again():
    assert counts(read("hours,failed,surviving\n5,12,188\n10,17,171\n15,15,156\n")) == DEATHS | {(15, INF): 156}
    with pytest.raises(Question, match="falls from row to row"):
        read("hours,failed,surviving\n5,12,188\n10,17,160\n15,15,130\n")


def test_batches_that_are_inspected_once():
    text = "years,failed,passed\n5,3,17\n10,8,12\n"
    with pytest.raises(Question, match="--counted before"):
        read(text)
    with pytest.raises(Question, match="running totals"):
        read("hours,failed,surviving\n5,12,188\n10,29,171\n15,44,156\n")
    assert counts(read(text, counted="before")) == {(0, 5): 3, (0, 10): 8, (5, INF): 17, (10, INF): 12}


def test_running_totals_are_doubted():
    rows = "".join(f"{k},{k * k},{40 + k % 3}\n" for k in range(1, 13))
    assert "running totals" in read("months,failures,suspensions\n" + rows).cautions[0].message


def test_a_status_and_its_opposite_are_no_counts():
    assert read("time,failed,censored\n5,1,0\n7,0,1\n9,1,0\n").columns["failed"] == "failed"


def test_a_dose_beside_a_status_is_no_number_at_risk():
    assert read("time,died,exposed\n50,1,4\n70,0,9\n90,1,3\n60,1,8\n").columns == {"time": "time", "failed": "died"}


def test_a_role_chosen_by_hand_changes_the_kind_of_table():
    options = ReadOptions()
    table = open_table(b"hours,status,count\n5,1,3\n7,0,4\n9,1,2\n", options)
    options = with_role(table, options, roles_of(table, options).columns, 2, "failures")
    assert interpret(table, options, None).columns == {"time": "hours", "failures": "count"}


SMALL_CHART = "month,shipped,July,August,September\nJune,1100,3,3,5\nJuly,140,,2,4\nAugust,150,,,4\n"


@pytest.mark.parametrize(
    "text",
    [
        SMALL_CHART.replace("1100", '"1,100"'),
        SMALL_CHART.replace(",", ";").replace("1100", "1.100"),
        "\n".join(",".join(line.split(",")[::-1]) for line in SMALL_CHART.splitlines()),
    ],
    ids=["thousands by comma", "thousands by point", "newest month first"],
)
def test_a_chart_in_another_form_is_the_same_chart(text):
    found, plain = read(text), read(SMALL_CHART)
    assert (found.tally.units, found.tally.failures) == (1390, 21)
    assert np.array_equal(found.count, plain.count) and np.array_equal(found.times[0].upper, plain.times[0].upper)
    assert found.calendar == plain.calendar


@pytest.mark.parametrize("cell", ["1100", "June"])
def test_one_slip_in_a_small_chart_is_a_bad_row(cell):
    with pytest.raises(BadRows, match="line 2"):
        read(SMALL_CHART.replace(cell, "about " + cell))
