"""One lifetime, many modes, late entry and covariates."""

from dataclasses import replace

import numpy as np
import pytest

from bivcore.errors import BadRows, InputError, Question
from bivcore.reading.reader import read_source
from bivcore.reading.writer import source_of
from tests.support import read

EYES = """id,trt,type,age,dose,time,status
1,0,juvenile,12,10,5,1
1,1,juvenile,12,10,9,0
2,1,adult,40,2,7,1
2,0,adult,40,2,3,1
3,1,Adult,31,2,8,0
"""
LATE = "time,failed,entry\n5,1,0\n9,0,2\n7,1,\n"


def test_one_lifetime():
    data = read("hours,status\n5,1\n7,0\n9,1\n")
    assert (data.scheme, data.names, data.cause.tolist()) == ("single", ("hours",), [1, -1, 1])
    assert data.columns == {"time": "hours", "failed": "status"}
    assert read("lower,upper\n1,2\n3,\n").times[0].upper.tolist() == [2, np.inf]
    assert read("time,status\n5,0\n7,0\n").tally.failures == 0


def test_modes_are_numbered_alphabetically_unless_labelled():
    text = "hours,mode\n1,Seal\n2,Fan\n3,bearing\n4,Censored\n"
    data = read(text)
    assert (data.scheme, data.names, data.cause.tolist()) == ("series", ("bearing", "Fan", "Seal"), [3, 2, 1, -1])
    assert read(text, labels={"Seal": 1}).names == ("Seal", "bearing", "Fan")
    assert read(text, labels={"Seal": 1, "Fan": 1}, scheme="series").names == ("Seal/Fan", "bearing")
    assert read(text, scheme="single").cause.tolist() == [1, 1, 1, -1]
    assert read("time,first_failed\n1,2\n2,2\n", scheme="series").names == ("component 1", "component 2")


@pytest.mark.parametrize(
    ("modes", "options", "message"),
    [
        ("Aa Bb Cc both", {}, "cannot mean both"),
        ("Aa Bb Cc", {"scheme": "parallel"}, "two components"),
        ("Aa Bb Cc Dd Ee Ff Gg Hh Ii", {}, "limit is 8"),
        ("Seal Fan Removed", {}, 'what "Removed" means'),
        ("Seal Fan Wear Wear Wear Wear Waer", {}, 'what "Waer" means'),
        ("1 2 3", {}, 'what "3" means'),
    ],
)
def test_modes_that_cannot_be_taken(modes, options, message):
    with pytest.raises(InputError, match=message):
        read("hours,mode\n" + "".join(f"{7 * i + 5},{mode}\n" for i, mode in enumerate(modes.split())), **options)


def test_late_entry():
    assert read(LATE).entry.tolist() == [0, 2, 0]
    data = read(LATE + "4,0,4\n")
    assert data.tally.units == 3
    assert "age of entry" in data.notes[-1]
    with pytest.raises(BadRows, match=r"(?s)line 5.*not before.*line 6"):
        read(LATE + "4,1,4\n3,0,6\n")
    assert read("lower,upper,entry\n,5,2\n3,6,3\n").times[0].lower.tolist() == [2, 3]
    with pytest.raises(BadRows, match="differs from the other row"):
        read("unit,time,entry\na,5,1\na,6,2\n")


def test_covariates_of_units_and_of_components():
    data = read(EYES, covariates=["trt", "trt*type", "dose:categorical"])
    trt, dose, kind = data.covariates
    assert data.terms == (("trt",), ("trt", "type"), ("dose",))
    assert trt.values.tolist() == [[0, 0, 1], [1, 1, 1]]
    assert (kind.levels, kind.values.tolist()) == (("adult", "juvenile"), [[1, 0, 0]])
    assert dose.levels == ("2", "10")
    assert (data.unused, [each.name for each in data.spare]) == (("age",), ["age"])
    wide = read("x,y,a,b\n1,2,5,6\n3,,7,\n", covariates=["load=a,b:power"]).covariates[0]
    assert (wide.name, wide.transform, wide.values.tolist()) == ("load", "power", [[5, 7], [6, 7]])


@pytest.mark.parametrize(
    ("cells", "covariate", "message"),
    [
        ("1 2 NA 4 5 6", "z", r"line 4.*\(z\).*missing"),
        ("a b a NA b a", "z", r"line 5.*missing"),
        ("1 2 0 4 5 6", "z:power", "no logarithm"),
        ("3 3 3 3 3 3", "z", "z is 3 for every unit"),
        ("a b c d e f", "z", "z has 6 categories.*identifier"),
        ("1 2 3 4 5 6", "w", 'no column "w"'),
        ("1 2 3 4 5 6", "z*z", "twice"),
    ],
)
def test_covariates_that_are_refused(cells, covariate, message):
    with pytest.raises(InputError, match=message) as caught:
        read("x,y,z\n" + "".join(f"{i + 1},9,{cell}\n" for i, cell in enumerate(cells.split())), covariates=[covariate])
    assert not isinstance(caught.value, Question)


def test_spare_columns_leave_out_what_cannot_be_a_covariate():
    rows = (
        f"{i + 1},{i * 37 % 23 + 1},{i % 2},{i % 2 + 4},{'ab'[i % 3 > 0]},7,{i % 5 or ''},note {i}" for i in range(20)
    )
    data = read("\n".join(["row,time,failed,copy,lot,same,wear,remark", *rows]))
    assert [each.name for each in data.spare] == ["lot", "wear"]
    assert np.isnan(data.spare[1].values[0, 0])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LATE, {}),
        ("hours,mode,volts\n1,Seal,5\n2,Fan,6\n3,Belt,5\n4,Censored,7\n", {"labels": {"Seal": 1}}),
        ("lower,upper,temp\n1,2,50\n3,,60\n", {"covariates": ["temp:arrhenius"]}),
        (EYES, {"covariates": ["trt*type", "age:power", "dose:categorical"]}),
        (EYES, {"covariates": ["trt", "type", "trt*type"]}),
    ],
)
def test_samples_survive_writing(text, options):
    data = read(text, **options)
    again = read_source(source_of(replace(data, source=None)))
    assert (again.sentence(), again.names, again.terms) == (data.sentence(), data.names, data.terms)
    for name in ("cause", "entry", "stress"):
        assert np.array_equal(getattr(again, name), getattr(data, name))
    described = [
        {c.name: (c.levels, c.transform, c.values.tolist()) for c in each.covariates} for each in (data, again)
    ]
    assert described[0] == described[1]
