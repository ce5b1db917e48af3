"""Each kind of data has one owner: a `Layout` and a `Scheme`, with no default to fall through to."""

import ast
import inspect
from dataclasses import replace

import numpy as np
import pytest

import bivcore
from bivcore.analysis import subject
from bivcore.checks import misfit
from bivcore.comparison import findings
from bivcore.data.layouts import LAYOUTS, Single
from bivcore.data.layouts.base import Layout
from bivcore.schemes import SCHEMES
from bivcore.schemes.base import Scheme
from bivcore.schemes.single import SingleScheme
from tests.pins.cases import FOLDER
from tests.support import ROOT, lifetimes

TABLES = (SCHEMES, misfit.DEPENDENCE, findings.DEPENDENCE, subject.ABOUT)
OPTIONS = {"modes": {"scheme": "series"}, "parallel": {"scheme": "parallel"}, "illness": {"terminal": "y"}}
OWNERS = ("bivcore/data/layouts/", "bivcore/schemes/", "bivcore/reading/")
MOST_ASKING = 12
RECORD = {"scheme", "terminal", "cluster", "clusters", "needed"}


def example(name):
    return bivcore.read(FOLDER / "data" / f"{name}.csv", **OPTIONS.get(name, {}))


def asks_the_kind(source):
    """Whether it reads the layout's record or name, or imports one layout or scheme. A model has fields of its own."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value).rpartition(".")[2]
            if node.attr in RECORD and owner not in ("self", "model", "options", "o", "sides", "plots"):
                return True
            if (owner, node.attr) in (("layout", "name"), ("self", "scheme")):
                return True
        if isinstance(node, ast.ImportFrom) and node.module.startswith(("bivcore.data.layouts", "bivcore.schemes")):
            named = {node.module.rpartition(".")[2], *(each.name.lower() for each in node.names)}
            if named & {*SCHEMES}:
                return True
        if isinstance(node, ast.Constant) and node.value in ("paired", "single"):
            return True
    return False


def test_few_files_ask_for_the_kind_of_data():
    paths = [ROOT / "app.py", *(ROOT / "bivcore").rglob("*.py"), *(ROOT / "pages").glob("*.py")]
    outside = {path.relative_to(ROOT).as_posix(): path for path in paths}
    asking = [
        name for name, path in outside.items() if not name.startswith(OWNERS) and asks_the_kind(path.read_bytes())
    ]
    assert len(asking) <= MOST_ASKING, sorted(asking)


@pytest.mark.parametrize(
    ("source", "asks"),
    [
        ("if result.problem.data.terminal: pass", True),
        ("TABLE[data.layout.name]", True),
        ("from bivcore.data.layouts import Pairs", True),
        ("from bivcore.schemes.illness import STEPS_BACK", True),
        ("kind == 'paired'", True),
        ("data.layout.targets.main; data.shows.waits; model.needed", False),
    ],
)
def test_every_way_of_asking_is_noticed(source, asks):
    assert asks_the_kind(source) == asks


@pytest.mark.parametrize("interface", [Layout, Scheme])
def test_there_is_no_default_method(interface):
    members = (name for name, each in vars(interface).items() if callable(each) or inspect.isdatadescriptor(each))
    assert {name for name in members if not name.startswith("_")} == interface.__abstractmethods__


@pytest.mark.parametrize("table", TABLES)
def test_every_table_by_layout_has_them_all(table):
    assert {*table} == {layout.name for layout in LAYOUTS}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_consistent(layout):
    data = example(layout.name)
    targets = data.layout.targets
    assert type(data.layout) is layout and data.layout.whole
    assert {*targets.seen, *targets.shown, *targets.main, *targets.compared, targets.leading} <= {*targets.described}
    assert len({*map(data.label, targets.described)}) == len(targets.described)
    assert data.by_case(data.count).sum() == data.tally.units and data.case_counts.sum() == data.cases
    failures = sum(data.count @ data.lifetimes(target).failed for target in targets.of_failures)
    assert failures == data.tally.failures
    early = data.stopped_at(0.6)
    assert type(early.layout) is layout
    assert all(early.lifetimes(target).time.max() <= 0.6 for target in targets.seen)


def test_data_that_no_layout_owns_are_never_taken_for_another_kind():
    with pytest.raises(ValueError, match="0 layouts"):
        replace(example("single"), scheme="unheard-of").sentence()


def test_every_column_is_taken_and_merged():
    data = example("single").rows(np.array([0, 0, 0]))
    for name in ("stress", "entry", "seen_by", "cluster", "continued"):
        marked = replace(data, **{name: np.array([1, 2, 1])})
        assert marked.rows(np.array([1])).arrays[name].tolist() == [2]
        assert marked.merged().count.tolist() == [2, 1]


def test_a_new_layout_needs_only_its_two_classes_and_a_line_in_each_table(monkeypatch, tmp_path):
    class Toy(Single):
        name = "toy"
        owns = staticmethod(lambda record: record.scheme == "toy")

        def label(self, target):
            return "Toy life"

    monkeypatch.setattr("bivcore.data.layouts.LAYOUTS", [*LAYOUTS, Toy])
    monkeypatch.setattr("bivcore.data.options.SCHEMES", ("single", "toy"))  # the names that the reader takes
    plain = lifetimes(n=80)
    data = replace(plain, scheme="toy")
    with pytest.raises(KeyError):
        bivcore.fit(data, draws=100)
    for table in TABLES:
        monkeypatch.setitem(table, "toy", SingleScheme() if table is SCHEMES else table["single"])
    found = bivcore.answer(data, draws=100)
    found.save(tmp_path / "toy.bivcore")
    found.report(tmp_path / "toy.html")
    again = bivcore.load(tmp_path / "toy.bivcore")
    assert again.data.label("x") == "Toy life"
    assert again.lives().equals(bivcore.answer(plain, draws=100).lives())
