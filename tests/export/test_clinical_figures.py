"""Incidence, and what papers report, reach the JSON, the printout and the report."""

import json

import pytest

from tests.answers.test_classical import subjects
from tests.support import cli


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    path = tmp_path_factory.mktemp("trial") / "trial.csv"
    subjects()[["arm", "count", "time", "mode"]].to_csv(path, index=False)
    return [path, "--scheme", "series", "--covariate", "arm", "--mission-time", 12, "--draws", 200]


def total(found):
    lasting = next(row["estimate"] for row in found["reliability"] if row["target"] == "series")
    return lasting + sum(row["estimate"] for row in found["incidence"])


def test_a_comparison_averages_the_incidence(trial):
    found = json.loads(cli("compare", *trial[:3], *trial[5:], "--json").stdout)
    assert total(found) == pytest.approx(1, abs=0.01) and found["classical"] is None


def test_json(trial):
    found = json.loads(cli("fit", *trial, "--json").stdout)
    assert total(found) == pytest.approx(1, abs=0.01)
    classical = found["classical"]
    assert [row["target"] for row in classical["log_rank"]] == [None, "x", "y"]
    assert {row["comparison"] for row in classical["hazard_ratios"]} == {row["comparison"] for row in found["effects"]}
    assert sum(row["at_risk"] for row in classical["at_risk"] if row["time"] == 0) == found["data"]["units"]


def test_clinical_words_lead_with_incidence_and_engineering_words_give_both(trial, tmp_path):
    report = tmp_path / "report.html"
    clinical = cli(
        "fit", *trial, "--model", "independent", "--words", "clinical", "--tables", "--report", report
    ).stdout
    assert "cumulative incidence" in clinical and "With each cause on its own" not in clinical
    assert clinical.index("Cumulative incidence") < clinical.index("Cox hazard ratios") < clinical.index("Log-rank")
    page = report.read_text(encoding="utf-8")
    assert page.index("Cumulative incidence") < page.index("Percentiles and survival") < page.index("As papers report")
    assert "At risk" in page
    engineering = " ".join(cli("fit", *trial, "--model", "independent").stdout.split())
    assert engineering.index("With each mode on its own") < engineering.index("With all modes acting")
