"""A quick pass through every library. .ci/floors runs it on the lowest versions that requirements.txt allows."""

import json
import re
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from packaging.version import Version

from bivcore.files import SAMPLE_FOLDER
from tests.support import ROOT, cli
from tests.ui.test_pages import loaded, press, visit

UEFA = SAMPLE_FOLDER / "uefa.csv"


def printed(*arguments, **options):
    run = cli(*arguments, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_these_are_the_floors():
    floors = dict(re.findall(r"(?m)^([\w-]+)>=([\d.]+)", (ROOT / "requirements.txt").read_text()))
    assert {name: Version(version(name)) for name in floors} == {name: Version(v) for name, v in floors.items()}


@pytest.mark.parametrize("command", [[], ["fit"], ["study"]])
def test_help(command):
    assert "Usage" in printed(*command, "--help")


def test_a_fit_and_its_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = ["--report", "a.html", "--save", "a.bivcore", "--draws-file", "a.npz", "--latex", "a.tex"]
    assert "can be trusted" in printed("fit", UEFA, "--draws", 500, *files, encoding="cp1252")
    assert "plotly-graph-div" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert (tmp_path / "a.tex").read_text(encoding="ascii").startswith(r"\begin{tabular}")
    with np.load("a.npz") as draws:
        assert list(draws) == list(json.loads(printed("show", "a.bivcore", "--json"))["parameters"])


def test_a_comparison_from_a_workbook(tmp_path):
    pd.read_csv(UEFA).to_excel(tmp_path / "a.xlsx", index=False)
    assert json.loads(printed("compare", tmp_path / "a.xlsx", "--draws", 200, "--json"))["models"][0]["elpd_loo"] < 0


def test_a_study(tmp_path):
    model = ["--model=independent", "--clock=exponential", "--truth=lambda1=1", "--truth=lambda2=1"]
    assert "Coverage" in printed("study", *model, "--replicates", 5, "--checkpoint", tmp_path / "kept")


def test_a_page():
    assert press(visit("Reliability", loaded("uefa.csv")), "Fit now").get("plotly_chart")
