"""One data set, written in random mixes of every form, reads back the same."""

import csv
import datetime
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlwt

import bivcore
from bivcore.errors import InputError, Question
from bivcore.reading import table
from bivcore.reading.catalogue import EXAMPLES, TEMPLATES, example_source
from bivcore.reading.reader import read_source
from bivcore.reading.sheets import workbook
from bivcore.reading.writer import source_of
from tests.support import read

X = [0.435, 1234.5, 12.25, 7, 880, 15000, 3.125, 64, 41.5, 2048.75]
Y = [1.5, 1234.5, 30, 6.75, 1999.25, 20000, 0.062, 64.5, 17, 512]
X_FAILED, Y_FAILED = [1, 1, 0, 1, 1, 0, 1, 1, 0, 1], [1, 1, 1, 0, 1, 0, 1, 0, 1, 1]
STATUSES = [("1", "0"), ("TRUE", "FALSE"), ("F", "S"), ("Fail", "Censor"), ("failed", "suspended"), ("yes", "no")]


def assert_same(data):
    for times, values, failed in zip(data.times, (X, Y), (X_FAILED, Y_FAILED), strict=True):
        assert times.lower.tolist() == values
        assert times.failed.tolist() == failed


def cells(pick, number):
    """The header and rows, in one of the layouts and codings."""
    coding, (yes, no) = pick("column", "inverted", "plus", "above"), pick(*STATUSES)

    def lifetime(time, failed):
        if coding in ("plus", "above"):
            return [number(time) if failed else f"{number(time)}+" if coding == "plus" else f">{number(time)}"]
        return [number(time), (yes if failed else no) if coding == "column" else str(1 - failed)]

    status = {"column": ["failed"], "inverted": ["censored"]}.get(coding, [])
    pairs = [
        (lifetime(*x), lifetime(*y))
        for x, y in zip(zip(X, X_FAILED, strict=True), zip(Y, Y_FAILED, strict=True), strict=True)
    ]
    if pick(True, False):
        return [name for side in "xy" for name in (side, *(f"{side}_{s}" for s in status))], [x + y for x, y in pairs]
    rows = [
        [f"u{i}", side, *each]
        for i, pair in enumerate(pairs)
        for side, each in zip(("left", "right"), pair, strict=True)
    ]
    return ["unit", "component", "time", *status], rows


def as_workbook(rows, kind):
    buffer = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("data")
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
        book.save(buffer)
    else:
        pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
            buffer, header=False, index=False, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]
        )
    return buffer.getvalue()


@pytest.mark.parametrize("seed", range(300))
def test_any_mix_of_forms_reads_back(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    kind = pick(",", ",", ";", ";", "\t", "\t", "|", "aligned", "spaces", pick("xlsx", "xls", "ods"))
    spaced, book = kind in ("aligned", "spaces"), kind in ("xlsx", "xls", "ods")
    mark, group = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'"))
    group = "" if spaced and group == "\u00a0" else group

    def number(value):
        return value if book else f"{value:,}".translate({ord(","): group, ord("."): mark})

    header, rows = cells(pick, number)
    style = pick(str, str.upper, str.title, *[lambda name: f" {name.replace('_', ' ')} "] * (not spaced))
    header = [style(name) for name in header]
    if pick(True, False):
        header, rows = [pick("name", *[""] * (not spaced)), *header], [[f"é{i}", *row] for i, row in enumerate(rows)]
    rows.insert(int(rng.integers(1, len(rows))), pick([], [""] * len(header)))
    rows = [*pick([], [["Endurance trial"]], [["Endurance trial"], []]), header, *rows]
    if not spaced:
        margin, trailing = pick(0, 0, 2), pick(0, 1)
        rows = [[""] * margin + row + [""] * trailing for row in rows]
    if book:
        assert_same(read(as_workbook(rows, kind)))
        return
    if spaced:
        width = 14 * (kind == "aligned")
        text = "\n".join(" ".join(cell.rjust(width) for cell in row) for row in rows)
    else:
        buffer = io.StringIO()
        csv.writer(
            buffer, delimiter=kind, lineterminator="\n", quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
        ).writerows(rows)
        text = pick("", f"sep={kind}\n") + buffer.getvalue()
    assert_same(
        read(
            text.replace("\n", pick("\n", "\r\n", "\r")).encode(
                pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
            )
        )
    )


@pytest.mark.parametrize(
    ("text", "x", "y"),
    [
        ("x;y\n0,435;1,234\n", [0.435], [1.234]),
        ('x,y\n"0,435","2,5"\n', [0.435], [2.5]),
        ("x y\n0,435 1,5\n2,5 3,25\n", [0.435, 2.5], [1.5, 3.25]),
        ('x,y\n"1,234",2.5\n', [1234], [2.5]),
        ("x,y\n1.234,2\n", [1.234], [2]),
        ("x,y\n12:30,0:45\n", [12.5], [0.75]),
        ("x,y\n1:30:00,0:00:36\n", [1.5], [0.01]),
        ("x,y\n1e3,1.5E+02\n", [1000], [150]),
        ("x,y\n１２,３.５\n", [12], [3.5]),
        ("3,4\n5,6\n", [3, 5], [4, 6]),
        ("x,y\nNA,2\n3,n/a\n", [0, 3], [2, 0]),
        ("x,y\n(h),(h)\n1,2\n", [1], [2]),
        ('"x" "y"\n"1" 5 6\n"2" 7 8\n', [5, 7], [6, 8]),
        ("Units,2\nDate,2020-01-02\n\nx,y\n5,6\n7,8\n", [5, 7], [6, 8]),
        ("   x    y\n 1.5  2.5\n      3.5\n 4.5  5.5\n", [1.5, 0, 4.5], [2.5, 3.5, 5.5]),
        ("match        x   y\nReal Madrid  5   6\nLyon         7   8\n", [5, 7], [6, 8]),
        ('name,x,y\n"a,\nb",1,2\nc,3,4\n', [1, 3], [2, 4]),
    ],
)
def test_values(text, x, y):
    assert [times.lower.tolist() for times in read(text).times] == [x, y]


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        ("x;y\n1,234;5\n", "decimal", {"point": 1234, "comma": 1.234}),
        ('x,y\n"1,234",5\n', "decimal", {"point": 1234, "comma": 1.234}),
        ("x;y\n1.234;5\n", "decimal", {"point": 1.234, "comma": 1234}),
        ("x,y\n12:30,1:00:00\n", "durations", {"h:m": 12.5, "m:s": 12.5 / 60}),
    ],
)
def test_ambiguous_numbers_are_asked_about(text, option, readings):
    with pytest.raises(Question, match=f"--{option}"):
        read(text)
    for answer, value in readings.items():
        assert read(text, **{option: answer}).times[0].lower[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("encoding", "names"), [("cp1252", ("Lüfter", "Gebläse")), ("cp1251", ("левый двигатель", "правый двигатель"))]
)
def test_code_pages_keep_names(encoding, names):
    assert read(f"{names[0]},{names[1]}\n1,2\n".encode(encoding)).names == names


def test_workbook_sheets_and_durations():
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        pd.DataFrame({"x": [1.234, 2], "y": [3, 4]}).to_excel(writer, sheet_name="one", index=False)
        pd.DataFrame({"x": [5, 6], "y": [7, 8]}).to_excel(writer, sheet_name="two", index=False)
        sheet = writer.book.create_sheet("times")
        for row in (["x", "y"], [datetime.timedelta(hours=30, minutes=30), datetime.time(0, 45)]):
            sheet.append(row)
    with pytest.raises(Question, match="--sheet one or --sheet two"):
        read(buffer.getvalue())
    firsts = [read(buffer.getvalue(), sheet=name).times[0].lower[0] for name in ("one", "2", "times")]
    assert firsts == [1.234, 5, 30.5]


def test_data_frames_and_file_objects():
    frame = pd.DataFrame({"x": X, "x_failed": np.array(X_FAILED, bool), "y": Y, "y_failed": Y_FAILED})
    assert_same(bivcore.read(frame))
    assert_same(bivcore.read(io.StringIO(frame.to_csv())))
    assert frame["x"].to_numpy().tolist() == X


@pytest.mark.parametrize("name", EXAMPLES)
def test_samples_survive_writing(name):
    data = read_source(example_source(name))
    again = read_source(source_of(data.rows(np.arange(data.count.size))))
    assert again.tally == data.tally
    assert all(np.array_equal(a.upper, b.upper) for a, b in zip(again.times, data.times, strict=True))


@pytest.mark.parametrize("title", TEMPLATES)
def test_templates_read(title):
    text = TEMPLATES[title]
    assert read(text, scheme="series" if "first_failed" in text else None).tally.failures >= 3


def test_limits(monkeypatch, tmp_path):
    with pytest.raises(InputError, match="201 columns, above the limit of 200"):
        read(",".join(["1"] * 201))
    with pytest.raises(InputError, match="rows, above the limit of 2,000,000"):
        read("1,2\n" * 2_000_005)
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(table.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        bivcore.read(tmp_path / "big.csv")
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        writer.book.create_sheet("far")["XFD1048576"] = 1
    with pytest.raises(InputError, match="16,384 columns"):
        read(buffer.getvalue())
    monkeypatch.setattr(workbook, "MOST_UNPACKED", 2**20)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(buffer.getvalue())
