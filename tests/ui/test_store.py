"""How long work is kept, who gets it back, and the bound on the server's memory."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.answers.predict import Conditions
from bivcore.data.options import ReadOptions, Source
from bivcore.errors import InputError
from bivcore.export import saved
from bivcore.ui import internals, store, workspace
from bivcore.ui.footprint import footprint
from bivcore.ui.store import STORE, NoRoom, Store
from bivcore.ui.workspace import Workspace
from tests.support import fit, sample
from tests.ui.test_pages import healthy, loaded, press, visit

MB = 2**20


def holding(megabytes):
    return Workspace(finished={"study": np.zeros(megabytes * MB, np.uint8)})


@pytest.mark.parametrize(
    "make",
    [
        lambda: {"a": [(np.zeros(MB), b"")]},
        lambda: [bytes(8 * MB)] * 1000,
        lambda: np.zeros(MB)[:1],
        lambda: [f"{i:071}" for i in range(2**16)],
        lambda: np.array([f"{i:071}" for i in range(2**16)], dtype=object),
        lambda: pd.DataFrame({"a": np.zeros(MB // 2), "b": 1}),
        lambda: pd.Series(["x" * 120] * 2**16, dtype="str"),
        lambda: (lambda held: lambda: held)(np.zeros(MB)),
    ],
    ids=["nested", "shared", "view", "list", "objects", "numbers", "text", "closure"],
)
def test_the_footprint_finds_eight_megabytes_however_they_are_held(make):
    assert footprint(make()) == pytest.approx(8 * MB, rel=0.1)


def test_the_footprint_of_a_fit_is_its_own_and_not_the_programs():
    work = Workspace()
    work.adopt(fit(sample("uefa")), Conditions())
    visit("Posterior", work)
    assert sum(draws.nbytes for draws in work.result.logs.values()) < footprint(work) < 5 * MB


def test_work_comes_back_only_for_both_secrets():
    kept = Store(MB, 1)
    tab = kept.add(loaded("uefa.csv"), "browser", "old")
    assert kept.resume(tab.key, "another", "new", lambda _: False) is None
    assert kept.resume("guess", "browser", "new", lambda _: False) is None
    assert kept.resume(tab.key, "browser", "new", lambda _: False) is tab and kept.tabs() == [tab]


def test_a_second_tab_gets_a_copy():
    kept = Store(MB, 1)
    tab = kept.add(loaded("uefa.csv"), "browser", "open")
    second = kept.resume(tab.key, "browser", "new", lambda _: True)
    assert second.key != tab.key and second.work.sample is tab.work.sample
    second.work.finished["study"] = 1
    kept.drop([second])
    assert tab.work.sample is not None and not tab.work.finished


def test_new_work_is_refused_when_old_and_running_work_fill_the_server():
    kept = Store(10 * MB, 1)
    tab = kept.add(holding(4), "browser", "session")
    with kept.room_for(4 * MB), pytest.raises(NoRoom), kept.room_for(4 * MB):
        pass
    with kept.room_for(4 * MB):
        tab.work.finished["plan"] = bytes(4 * MB)
        tab.touch()
    with pytest.raises(NoRoom), kept.room_for(4 * MB):
        pass
    assert kept.holds(tab) and len(tab.work.finished) == 2
    tab.used -= 3601
    with kept.room_for(4 * MB):
        assert not kept.holds(tab) and not tab.work.finished


def test_a_full_server_says_so_and_keeps_what_there_is(monkeypatch):
    work = loaded("uefa.csv")
    app = press(visit("Posterior", work), "Fit now")
    result = work.result
    monkeypatch.setattr(STORE, "most_bytes", 1)
    assert healthy(app.run()).table
    for name, button in (("Data", "Fit"), ("Compare models", "Compare all"), ("Home", "Run an example")):
        assert "no room" in press(visit(name, work), button).error[0].value
    assert "no room" in visit("Simulate", work).error[0].value
    assert work.result is result and not work.stale


def test_an_open_tab_is_told_that_its_work_expired():
    work = loaded("uefa.csv")
    app = visit("Data", work)
    app.session_state["tab"].used -= 3600 * STORE.hours + 1
    assert "after 24 hours without use" in healthy(app.run()).toast[0].value
    assert work.source is None and app.session_state["workspace"].source is None


@pytest.mark.parametrize("text", ["2GB", "0", "-1"])
def test_a_bad_setting_is_named(text, monkeypatch):
    monkeypatch.setenv("BIVCORE_MEMORY_MB", text)
    with pytest.raises(InputError, match="BIVCORE_MEMORY_MB"):
        store._setting("BIVCORE_MEMORY_MB", 4096)


def test_data_that_tabs_share_count_once():
    kept = Store(10 * MB, 1)
    tab = kept.add(holding(4), "browser", "open")
    for session in range(35):
        kept.branch(tab, str(session))
    with kept.room_for(4 * MB):
        kept.add(holding(4), "another", "open")
    with pytest.raises(NoRoom), kept.room_for(4 * MB):
        pass


def test_pages_run_when_streamlits_internals_have_moved(monkeypatch):
    def moved(*_, **__):
        raise ImportError

    monkeypatch.setattr(internals, "import_module", moved)
    monkeypatch.setattr(st.components.v2, "component", moved)
    work = loaded("uefa.csv")
    app = press(visit("Data", work), "Fit")
    assert work.result is not None and internals.is_connected("any")
    assert "cleared" in press(app, "Clear everything").toast[0].value and work.result is None


def test_a_saved_analysis_needs_room_for_what_it_holds_and_not_for_reading(monkeypatch):
    content = saved.save(Analysis(fit(sample("motors"), method="mle")))
    monkeypatch.setattr(workspace, "STORE", Store(4 * len(content), 1))
    monkeypatch.setattr(workspace, "require_bytes", partial(workspace.require_bytes, most=len(content) - 1))
    work = Workspace()
    work.open(Source("analysis.bivcore", content, ReadOptions()))
    with pytest.raises(InputError, match="larger than the limit"):
        work.open(Source("data.csv", bytes(len(content)), ReadOptions()))
    assert work.result is not None and work.sample is not None
