import numpy as np
import pytest

from bivcore.errors import BadRows, InputError, Question
from tests.support import read, sample

INF = np.inf


def bounds(data, side=0):
    return list(zip(data.bounds[side].lower.tolist(), data.bounds[side].upper.tolist(), strict=True))


def test_a_row_a_component():
    text = "id,trt,months,status\n7,10,5,1\n7,9,6,0\n8,9,3,1\n8,10,3,1\n9,9,4,1\n"
    data = read(text)
    assert (data.names, data.unit) == (("trt 9", "trt 10"), "months")
    assert bounds(data) == [(6, INF), (3, 3), (4, 4)]
    assert bounds(data, 1) == [(5, 5), (3, 3), (0, INF)]
    assert read(text, columns={"unit": "id", "time": "months"}).names == data.names  # naming one role loses no other
    assert bounds(read(text, columns={"component": ""}))[0] == (5, 5)  # no component: row order
    assert bounds(read("id,trt,time\n7,1,5\n7,0,6\n", columns={"unit": "id"})) == [(5, 5)]


def test_statuses_are_matched_to_their_times():
    text = (
        "temp,a_hours,a_event,b_hours,b_event,c_hours,c_event\n90,1,Fail,2,Censor,3,Fail\n90,4,Fail,5,Fail,6,Censor\n"
    )
    with pytest.raises(InputError, match="--column x=a_hours --column y=c_hours"):
        read(text)
    data = read(text, columns={"x": "B Hours", "y": "6"})
    assert (bounds(data), bounds(data, 1)) == ([(2, INF), (5, 5)], [(3, 3), (6, INF)])
    assert data.stress.tolist() == [90, 90]
    assert "b_event as x_failed" in data.notes[-1]


def test_columns_that_could_be_statuses_are_not_passed_over_in_silence():
    rows = "5,6,1,0\n7,8,0,1\n9,9,1,1\n2,3,1,1\n"
    named = read(f"t1,t2,d1,d2\n{rows}", columns={"x": "t1", "y": "t2"}).cautions[0]
    assert named.code == "grave-doubt" and "--column x_failed=d1 --column y_failed=d2" in named.message
    for header in ("t1,t2", "x,y"):
        with pytest.raises(Question, match="--column x_failed=d1 --column y_failed=d2"):
            read(f"{header},d1,d2\n{rows}")
    assert read("x,y,d1,d2\n" + rows, columns={"failed": ""}).tally.failures == 8
    assert read("x,y\n1,2\nNA,3\n").notes == ("x is blank, so not observed, on line 3.",)


def test_one_status_for_both():
    data = read("left,right,status\n5,6,1\n9,9,0\n")
    assert (bounds(data), bounds(data, 1)) == ([(5, 5), (9, INF)], [(6, 6), (9, INF)])


def test_own_failure_modes_and_counts():
    text = "miles,mode,count\n5,Wear,2\n6,Crack,1\n7,Suspended,10\n"
    with pytest.raises(Question, match="--scheme series or --scheme parallel"):
        read(text)
    data = read(text, scheme="series")
    assert data.sentence() == "13 series systems; 1 where Crack failed first; 2 where Wear did; 10 still running."
    assert read(text + "8,Rust,1\n").names == ("Crack", "Rust", "Wear")
    third = read(text + "8,Rust,1\n", scheme="series", labels={"rust": "censored"})
    assert third.cause.tolist() == [2, 1, -1, -1]
    assert "Counted Rust as censoring." in third.notes


@pytest.mark.parametrize(("meaning", "cause"), [("both", 0), ("censored", -1)])
def test_a_cause_of_zero_is_asked_about(meaning, cause):
    text = "1,266,1\n2,91,2\n3,154,0\n4,285,1\n"
    with pytest.raises(Question, match="--label 0=both"):
        read(text, scheme="series")
    assert read(text, scheme="series", labels={0: meaning}).cause.tolist() == [1, 2, cause, 1]


@pytest.mark.parametrize(
    ("header", "one", "other"), [("x_failed", "1", "2"), ("x_cens", "1", "0"), ("x_failed", "up", "down")]
)
def test_unclear_statuses_are_asked_about(header, one, other):
    text, columns = f"x,{header},y\n5,{one},1\n6,{other},2\n", {"x_failed": header}
    with pytest.raises(Question, match="could mean failed or still running"):
        read(text, columns=columns)
    assert bounds(read(text, columns=columns, labels={one: "censored", other: "failed"})) == [(5, INF), (6, 6)]


def test_bounds_and_rounding():
    data = read("x_lower,x_upper,y\n1,2,<3\n,4,5\n6,,0\n7,7,2+\n8,inf,1\n", resolution=1)
    assert bounds(data) == [(1, 2), (0, 4), (6, INF), (6.5, 7.5), (8, INF)]
    assert bounds(data, 1) == [(0, 3), (4.5, 5.5), (0, 0.5), (2, INF), (0.5, 1.5)]


def test_a_recorded_tie_shows_that_order_is_by_interval():
    assert sample("uefa_series", scheme="series", resolution=1).exact_ties == 0
    assert read("lower,upper,first_failed\n1,2,1\n2,3,2\n", scheme="series").order_known


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("5,5\n10,25\n40,15", 5),
        ("0.3,0.3\n0.7,1.1\n2.2,0.9", 0.1),
        ("1,2\n3,4", None),
        ("0.123456789,0.123456789\n1,2", None),
    ],
)
def test_a_resolution_is_suggested_for_ties_on_a_grid(text, step):
    assert read(f"x,y\n{text}\n").suggested_resolution() == step


BAD = 'Trial\n\nname,x,y\n"two\nlines",1,2\nb,abc,3\nc,4,-5\n\nd,0,6\ne,0,435,7\nf,8,9\nTotal,13,15\n'


def test_bad_rows_are_listed_together_by_the_files_lines():
    with pytest.raises(BadRows) as caught:
        read(BAD)
    assert [(cell.line, cell.column) for cell in caught.value.cells] == [(6, 2), (7, 3), (9, 2), (10, 0), (12, 0)]
    assert 'line 6, column 2 (x): "abc" is not a number' in str(caught.value)


def test_bad_rows_can_be_corrected_or_left_out():
    data = read(BAD, corrections={"6:2": "2.5"}, skip_bad_rows=True)
    assert bounds(data) == [(1, 1), (2.5, 2.5), (8, 8)]
    assert data.left_out == (7, 9, 10, 12)


def test_a_bad_row_takes_its_whole_unit_with_it():
    data = read("unit,time\na,1\na,oops\nb,3\nb,4\n", skip_bad_rows=True)
    assert (data.tally.units, data.left_out) == (1, (2, 3))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "file is empty"),
        ("x,y\n", {}, "no rows"),
        ("x,y\nabc,def\n1,2\n3,4\n", {}, "line 2, column 1"),
        ("a,b\nabc,def\n1,2\n3,4\n", {}, "line 2, column 1"),
        ("x,y\n1,2\n0,435,7\n3,4\n", {}, "line 3 has more cells"),
        ("x,y\n0,435,1,5\n2,5,3,5\n", {}, "line 2 has more cells"),
        ("x,y\n1,2020-01-02\n", {}, "without units or dates"),
        ("x,y\n1,inf\n", {}, "infinite"),
        ("x,x_failed,y\n1,,2\n3,1,4\n", {}, "line 2.*blank"),
        ("x,x_failed,y\n1+,1,2\n", {}, "marked as still running"),
        ("x,y,count\n1,2,1.5\n", {}, "whole number"),
        ("x_lower,x_upper,y\n3,2,1\n", {}, "below the lower bound"),
        ("unit,time\na,1\na,2\na,3\n", {"columns": {"unit": "unit"}}, "line 4.*too many rows"),
        ("unit,time,stress\na,1,5\na,2,6\n", {}, "differs from the other row"),
        ('name,x,y\n"a,1,2\nb,3,4\nc",5,6\n', {}, "line 2 is never closed"),
        ('name,x,y\na,1,2\n"b,3,4', {}, "line 3 is never closed"),
        ("x,x,y\n1,2,3\n", {}, "both called x"),
        ("x,y\n1,2\n", {"columns": {"x": "z"}}, 'no column "z".*x and y'),
        ("x,y\n1,2\n", {"columns": {"z": "x"}}, "role"),
        ("time\n1\n2\n", {"scheme": "series"}, "first_failed"),
        ("x,y\n1,2\n", {"time_scale": 0}, "above zero"),
        ("x,y\n1,2\n", {"encoding": "nonsense"}, "cannot be read as"),
        ("x\n1\n2\n", {"scheme": "paired"}, "--column y=NAME"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), {}, "not a table"),
        (b"PK\x03\x04 and then nothing", {}, "damaged"),
    ],
)
def test_refusals_name_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("seed", range(5))
def test_mangled_files_are_read_or_refused(seed):
    rng, outcomes = np.random.default_rng(seed), set()
    files = [
        b"x,x_failed,y,count\n1.5,1,2,3\n4,0,5+,1\n6,1,,2\n",
        b"id eye time\n1 l 3\n1 r 4\n2 l 5\n2 r 6\n",
        b"time;mode\n3,5;a\n4;b\n5;both\n",
    ]
    for _ in range(60):
        content = bytearray(files[kind := rng.integers(3)])
        for _ in range(rng.integers(1, 6)):
            at = rng.integers(len(content))
            content[at : at + rng.integers(3)] = bytes(
                rng.choice(list(b',;\n\t" +-.:e0<\xe9x'), rng.integers(3)).tolist()
            )
        try:
            data = read(bytes(content), scheme="series" if kind == 2 else None)
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert all(np.all((t.lower >= 0) & (t.lower <= t.upper) & (t.upper > 0)) for t in data.times)
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("headers", "doubted"), [("x_entry,y_entry", True), ("EntryAgeM,EntryAgeF", True), ("entry,age", False)]
)
def test_an_entry_age_for_each_member_is_never_left_out_in_silence(headers, doubted):
    rows = "".join(f"{70 + k},1,{81 - k},{k % 2},{60 + k % 3},{58 + k % 4}\n" for k in range(9))
    columns = {role: role for role in ("x", "x_failed", "y", "y_failed")}
    data = read(f"x,x_failed,y,y_failed,{headers}\n" + rows, columns=columns)
    assert ("grave-doubt" in [notice.code for notice in data.cautions]) == doubted
