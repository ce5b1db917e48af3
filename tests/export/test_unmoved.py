"""Giving an analysis out never changes it, and what it holds is saved."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.comparison import backtest as backtesting
from bivcore.data.options import ReadOptions, Source
from bivcore.export import saved
from bivcore.export.report import report
from bivcore.ui.workspace import Workspace
from tests.ui.conftest import main_module_restored, no_search_for_components  # noqa: F401
from tests.ui.test_pages import show, visit


def missed(notices):
    return any(notice.code == "backtest-missed" for notice in notices)


@pytest.fixture(scope="module")
def answer():
    """Its wear-out sets in after the first half of the follow-up, so the backtest misses."""
    rng = np.random.default_rng(1)
    lives = np.minimum(100 * rng.exponential(size=150), 80 * rng.weibull(12, 150))
    return bivcore.answer(pd.DataFrame({"time": lives}), draws=200, level=0.9)


def test_a_report_and_the_slow_checks_leave_the_analysis_as_it_was(answer, tmp_path):
    before = answer.to_dict(), answer.answer(), saved.save(answer._analysis)
    assert "backtest-missed" in [each["code"] for each in answer.to_dict(checks=True)["comparison"]["warnings"]]
    assert "did not predict the second half" in report(answer._analysis)
    assert missed(answer.backtested().warnings) and not missed(answer.warnings)
    assert (answer.to_dict(), answer.answer(), saved.save(answer._analysis)) == before


def test_a_saved_backtest_is_not_run_again_and_counts_only_for_what_it_tested(answer, tmp_path, monkeypatch):
    tested = answer.backtested()
    tested.save(path := tmp_path / "tested.bivcore")
    monkeypatch.setattr(backtesting, "_backtest", lambda *_: pytest.fail("It was run again."))
    again = bivcore.load(path)
    assert again.to_dict() == tested.to_dict() and again.to_dict()["comparison"]["checks"]["backtest"]["trials"]
    assert missed(again.warnings) and report(again._analysis) == report(tested._analysis)
    assert not missed(again.alone().warnings) and not missed(bivcore.load(path, as_it_began=True).warnings)


def test_the_dashboard_keeps_a_backtest_that_was_asked_for(answer):
    work, analysis = Workspace(), answer._analysis
    work.adopt(analysis.fit, replace(analysis.conditions, level=0.95), analysis.comparison)
    warning = "did not predict the second half"
    report(work.average_of(work.comparison))
    assert not any(warning in box.value for box in visit("Reliability", work).warning)
    assert any(warning in box.value for box in show(visit("Checks", work), "Backtest").warning)
    other = Workspace()
    other.open(Source("a.bivcore", saved.save(work.analysis(work.result, work.comparison)), ReadOptions()))
    assert any(warning in box.value for box in visit("Answer", other).warning)
