"""What the source must keep to, beyond the layers that `lint-imports` checks."""

import ast
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from bivcore.models.dependences import DEPENDENCES
from bivcore.models.families import CLUSTER_LOAD
from bivcore.models.survivors import SURVIVORS
from tests.support import ROOT


@cache
def trees():
    """By module."""
    paths = [*(ROOT / "bivcore").rglob("*.py"), *(ROOT / "pages").glob("*.py")]
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths)
    return {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in zip(names, paths, strict=True)}


def imported(tree, modules):
    """Wherever the import stands: under TYPE_CHECKING, or in a function."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        if isinstance(node, ast.ImportFrom):
            members = (f"{node.module}.{each.name}" for each in node.names)
            yield from (member if member in modules else node.module for member in members)


def require_no_circle(modules):
    TopologicalSorter({name: set(imported(tree, modules)) for name, tree in modules.items()}).prepare()


def test_no_imports_go_round_in_a_circle():
    require_no_circle(trees())


def test_a_circle_that_only_the_type_checker_follows_is_noticed():
    sources = {"p.a": "from p import b", "p.b": "if TYPE_CHECKING:\n    from p.a import A"}
    with pytest.raises(CycleError):
        require_no_circle({name: ast.parse(source) for name, source in sources.items()})


def test_no_code_tests_the_name_of_a_dependence_or_a_survivor():
    names = {*DEPENDENCES, *SURVIVORS, CLUSTER_LOAD.name}
    tests = [(module, node) for module, tree in trees().items() for node in ast.walk(tree) if type(node) is ast.Compare]
    found = [(module, node.lineno) for module, test in tests for node in ast.walk(test) if text_of(node) in names]
    assert found == []


def text_of(node):
    return node.value if isinstance(node, ast.Constant) else None
