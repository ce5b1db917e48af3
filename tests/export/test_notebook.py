"""`bivcore.answer`, and what it gives a notebook."""

import sys
from types import SimpleNamespace

import plotly.graph_objects as go
import pytest

import bivcore
from tests.support import cli

NAME = "<b>seal</b> $1$"


@pytest.fixture(scope="module")
def table():
    table = bivcore.simulate(
        {"lambda1": 1, "shape": 2, "effect[z=b]": 1.5}, 120, scheme="single", covariates={"z": ["a", "b"]}
    )
    return table.rename(columns={"z": NAME})


@pytest.fixture(scope="module")
def found(table):
    return bivcore.answer(bivcore.read(table, covariates=[NAME]), draws=200, level=0.9)


def test_it_is_the_comparison_and_is_saved_whole(found, tmp_path):
    assert found.to_dict()["comparison"] == bivcore.compare(found.data, draws=200, level=0.9)
    found.save(tmp_path / "a.bivcore")
    assert bivcore.load(tmp_path / "a.bivcore").answer() == found.answer()
    printed = cli("show", tmp_path / "a.bivcore").stdout
    assert printed.split()[:12] == found.answer().split()[:12] and "90% interval" in printed
    assert "Models, most probable first" not in printed and "--tables" in printed
    whole = cli("show", tmp_path / "a.bivcore", "--tables").stdout
    assert "Models, most probable first" in whole and max(map(len, (printed + whole).splitlines())) <= 100


def test_its_figures_are_plotlys_in_either_vocabulary(found):
    figures = found.figures("clinical")
    assert list(figures) == ["answer", "reliability", "hazard", "effects", "marginals", "traces"]
    assert all(isinstance(each, go.Figure) and each.data for each in figures.values())
    assert figures["answer"].layout.yaxis.title.text.startswith("Survival")


@pytest.mark.parametrize("shell", [SimpleNamespace(kernel=None), SimpleNamespace()])
def test_it_shows_itself_with_users_text_as_text_and_a_plot_only_in_a_notebook(found, monkeypatch, shell):
    shown = []
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=lambda item, **_: shown.append(item)))
    found._ipython_display_()
    assert "<h3>Fewer are still working" in shown[0]["text/html"] and "&lt;b&gt;seal" in shown[0]["text/html"]
    assert "<b>seal" not in shown[0]["text/html"] and shown[0]["text/plain"] == found.answer()
    assert [type(each) for each in shown[1:]] == [go.Figure] * hasattr(shell, "kernel")
