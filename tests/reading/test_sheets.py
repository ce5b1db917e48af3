"""Workbooks that hold more than plain values."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt

from bivcore.errors import BadRows, InputError
from tests.support import read

ROWS = [["x", "y", "note"], [1, 2], [3, 4], [5, 6]]


def xlsx(change=None, rows=ROWS):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(buffer)
    return buffer.getvalue()


def ods(more):
    names = (f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    header = row(*(f"<table:table-cell><text:p>{name}</text:p></table:table-cell>" for name in "xy"))
    table = f'<table:table table:name="S">{header}{row(number(1), number(2))}{more}</table:table>'
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"<office:document-content {' '.join(names)}>{table}</office:document-content>")
    return buffer.getvalue()


def row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


def number(value):
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


@pytest.mark.parametrize(("cell", "problem"), [("#REF!", "spreadsheet's error"), ("=A2*2", "formula with no result")])
def test_errors_and_uncomputed_formulas_are_bad_cells(cell, problem):
    for rows in ([["lower", "upper"], [1, 2], [3, cell], [5, 6]], [["x", "y"], [1, 2], [cell, cell], [5, 6]]):
        with pytest.raises(BadRows, match=f"line 3, column 2.*{problem}"):
            read(xlsx(rows=rows))


def test_errors_in_other_formats():
    error = '<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>'
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for i, cells in enumerate([["x", "y"], [1, 2], [3]]):
        for j, cell in enumerate(cells):
            sheet.write(i, j, cell)
    sheet.row(2).set_cell_error(1, "#DIV/0!")
    book.save(buffer)
    for content in (ods(row(number(3), error)), buffer.getvalue()):
        with pytest.raises(BadRows, match=r"line 3, column 2.*#DIV/0!"):
            read(content)


def test_hidden_rows_are_read_with_a_warning():
    hidden = xlsx(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    for content in (hidden, ods(row(number(3), number(4), more='table:visibility="filter"'))):
        data = read(content)
        assert data.times[0].lower[1] == 3
        assert data.cautions[0].code == "hidden-rows" and "line 3" in data.cautions[0].message


def extreme(value, form):
    return lambda sheet: setattr(sheet.cell(2, 3, value), "number_format", form)


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: sheet.parent.create_sheet("calendar").append(list(range(365))),
        lambda sheet: setattr(sheet.cell(1, 30, "end").parent.row_dimensions[1_048_576], "height", 20),
        extreme(1e18, "[h]:mm:ss"),
        extreme(-1e15, "yyyy-mm-dd"),
    ],
)
def test_what_lies_outside_the_table_does_not_matter(change):
    assert read(xlsx(change)).times[1].lower.tolist() == [2, 4, 6]


def test_a_stray_far_cell_is_named_without_unfolding_the_sheet():
    with pytest.raises(InputError, match="cell Z1048576 lies far"):
        read(xlsx(lambda sheet: sheet.cell(1_048_576, 26, "x")))
    gap = row("<table:table-cell/>", more='table:number-rows-repeated="1000000"')
    with pytest.raises(BadRows, match="line 1000003"):
        read(ods(gap + row('<table:table-cell table:number-columns-repeated="90"/>', number(1))))


def test_durations_over_a_day_and_dates():
    cell = '<table:table-cell office:value-type="time" office:time-value="{}"/>'
    data = read(ods(row(cell.format("PT36H30M00S"), cell.format("P2DT1H"))))
    assert [times.lower[1] for times in data.times] == [36.5, 49]
    dated = [["installed", "failed"], [datetime.date(2020, 1, 1), datetime.datetime(2020, 1, 3, 12)]]
    assert read(xlsx(rows=dated)).times[0].lower.tolist() == [2.5]


def xls(rows, merges=(), from_1904=False):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("S", cell_overwrite_ok=True)
    for i, cells in enumerate(rows):
        for j, cell in enumerate(cells):
            sheet.write(i, j, cell)
    for span in merges:
        sheet.merge(*span)
    book.save(buffer)
    return buffer.getvalue()


def merging(*spans):
    return lambda sheet: [sheet.merge_cells(span) for span in spans]


def test_a_merged_date_of_failure_makes_no_survivors():
    rows = [["installed", "failure date"], ["2020-01-01", "2020-01-11"], ["2020-01-02"], ["2020-01-03"], ["2020-01-04"]]
    for content in (xlsx(merging("B2:B4"), rows), xls(rows, [(1, 3, 1, 1)])):
        data = read(content, as_of="2020-02-03")
        assert data.times[0].lower.tolist() == [10, 9, 8, 30] and data.tally.failures == 3
        assert "merged cells as holding the value that they show, on lines 3 and 4" in data.notes[0]


def test_ods_ranges_are_merged_both_ways():
    covered = '<table:covered-table-cell office:value-type="float" office:value="99"/>'
    down, across = (number(7).replace("/>", f' table:number-{way}-spanned="2"/>') for way in ("rows", "columns"))
    data = read(ods(row(number(3), down) + row(number(4), covered) + row(across, covered)))
    assert [times.lower.tolist() for times in data.times] == [[1, 3, 4, 7], [2, 7, 7, 7]]


def test_merged_titles_and_tall_rows_add_nothing():
    rows = [["Failure times"], ["pump", "motor"], [], [11, 25], [], [32, 14], [], [53, 66]]
    tall = (f"{column}{line}:{column}{line + 1}" for column in "AB" for line in (2, 4, 6, 8))
    data = read(xlsx(merging("A1:B1", *tall), rows))
    assert (data.names, data.tally.units, data.cautions) == (("pump", "motor"), 3, ())


def test_rows_that_are_wholly_merged_count_with_a_warning():
    data = read(xlsx(merging("A4:A6", "B4:B6"), [["time", "status"], [1, "F"], [2, "F"], [9, "S"]]))
    assert (data.tally.units, data.tally.failures) == (5, 2)
    assert "lines 5 and 6" in data.cautions[0].message


def test_a_merged_count_is_doubted():
    data = read(xlsx(merging("B2:B3"), [["time", "count"], [1, 4], [2], [3, 1]]))
    assert data.tally.units == 9 and "whole count" in data.cautions[0].message


def test_date_numbers_follow_the_1904_system():
    day = (datetime.date(2020, 1, 1) - datetime.date(1904, 1, 1)).days
    rows = [["installed", "failure date"], [day, day + 5], [day, day + 7], [day]]

    def from_1904(sheet):
        sheet.parent.epoch = datetime.datetime(1904, 1, 1)

    settings = '<table:null-date table:date-value="1904-01-01"/>'
    opened = ods(settings + row(number(day), number(day + 5)))
    for content in (xlsx(from_1904, rows), xls(rows, from_1904=True)):
        assert read(content, as_of="2020-01-31").times[0].lower.tolist() == [5, 7, 30]
    data = read(opened, as_of="2020-01-31", columns={"origin": 1, "time": 2}, corrections={"2:1": str(day), "2:2": ""})
    assert data.times[0].lower.tolist() == [30, 5]
