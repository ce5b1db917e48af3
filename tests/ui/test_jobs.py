"""Long work goes on when the run of the page that started it is cut off."""

import threading
from contextlib import nullcontext
from contextvars import ContextVar

import pytest
import streamlit as st

from bivcore.errors import InputError
from bivcore.reading.catalogue import example_source
from bivcore.ui import navigation, waiting
from bivcore.ui.job import Job
from bivcore.ui.store import STORE
from tests.ui.test_pages import healthy, loaded, press, visit

PATIENCE = 60  # seconds; only a broken test waits so long


class Held:
    """A fit that waits to be let go, and whose page lost its connection as soon as it had begun."""

    def __init__(self, monkeypatch):
        self.go, self.error, solve = threading.Event(), None, navigation.solve_with_default

        def held(problem, progress):
            while not self.go.wait(0.01):
                progress(0.5, "Held")
            if self.error:
                raise self.error
            return solve(problem, progress)

        monkeypatch.setattr(navigation, "solve_with_default", held)
        self.work = loaded("motors.csv")
        with monkeypatch.context() as cut:
            cut.setattr(waiting, "_bar", lambda *_: st.stop())
            self.app = press(visit("Data", self.work), "Fit")
        self.job = self.work.jobs["fit"]

    def finish(self):
        self.go.set()
        assert self.job.ended.wait(PATIENCE)

    def was_stopped(self):
        return self.job.ended.wait(PATIENCE) and self.job.value is None and not self.work.jobs


@pytest.fixture
def held(monkeypatch):
    found = Held(monkeypatch)
    yield found
    found.job.cancel()


def says_it_runs(app):
    return any("The fit is still running" in bar.proto.text for bar in app.get("progress"))


def test_the_page_finds_it_running_and_then_goes_on_to_its_result(held):
    assert says_it_runs(healthy(held.app.run())) and held.work.result is None
    held.finish()
    assert healthy(held.app.run()).title[0].value == "Posterior" and held.work.result is held.job.value


def test_another_page_takes_the_result_and_stays(held):
    app = visit("Reliability", held.work)
    assert says_it_runs(app) and not app.info
    held.finish()
    assert healthy(app.run()).title[0].value == "Reliability" and app.table


def test_cancel_stops_it(held):
    assert not says_it_runs(press(held.app.run(), "Cancel")) and held.was_stopped()


def test_clearing_stops_it(held):
    press(held.app.run(), "Clear everything")
    assert held.was_stopped()


def test_other_data_stop_it_with_a_word(held):
    held.work.open(example_source("uefa.csv"))
    assert "The fit was stopped" in healthy(held.app.run()).toast[0].value and held.was_stopped()


def test_it_goes_on_for_a_copied_tab_that_still_waits(held):
    copied = STORE.branch(held.app.session_state["tab"], "another").work
    held.work.open(example_source("uefa.csv"))
    healthy(held.app.run())
    held.finish()
    visit("Posterior", copied)
    assert copied.result is held.job.value is not None and held.work.result is None


def test_its_refusal_is_shown(held):
    held.error = InputError("Too few failures.")
    held.finish()
    assert healthy(held.app.run()).error[0].value == "Too few failures."


def test_it_runs_in_a_copy_of_its_callers_context():
    variable = ContextVar("variable", default="default")
    variable.set("the caller's")
    job = Job(lambda _: (variable.get(), variable.set("its own"))[0], None, None, None)
    job.start(nullcontext())
    assert job.ended.wait(PATIENCE) and job.value == variable.get() == "the caller's"
