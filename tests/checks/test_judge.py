"""The verdict follows its rules, and says why."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.checks import rules, verdict
from bivcore.checks.misfit import quick_checks
from bivcore.errors import Notice
from bivcore.words import worded
from tests.support import codes, fit, sample, simulated


@cache
def sound(n=60):
    return fit(simulated("independent", n=n), "independent", method="mle", draws=50)


def judged(*given, n=60):
    return verdict.judge(sound(n), [Notice(code, f"<{code}>") for code in given])


@pytest.mark.parametrize(
    ("given", "level", "message"),
    [
        ([], "good", "This run can be trusted"),
        (["rows-left-out"], "good", "This run can be trusted"),
        (["several-peaks"], "caution", "Take care: the computation needs care. Heed 1 warning."),
        (["unheard-of", "beyond-data"], "caution", "Take care: the model may not describe these data. Heed 1 warning."),
        (["boundary", "what-if"], "caution", "Take care: some answers rest on more than the data. Heed 2 warnings."),
        (["boundary", "gross-misfit"], "poor", "Do not rely on this run."),
    ],
)
def test_the_verdict_is_the_worst_of_its_parts(given, level, message):
    found = judged(*given)
    assert found.level == level and found.message.startswith(message)


@pytest.mark.parametrize(
    ("given", "part", "level", "message"),
    [
        ([], 0, "good", "The maximum was found"),
        (["rows-left-out"], 1, "good", "Checks of the curves, early failures and the dependence found nothing amiss."),
        (["models-disagree"], 2, "good", "The answers rest on the data."),
        (["models-disagree", "beyond-data"], 2, "good", "<beyond-data>"),
        (["curve-misfit", "gross-misfit"], 1, "poor", "<gross-misfit>"),
        (["poor-sampling"], 1, "caution", "It was not checked, since the computation failed."),
    ],
)
def test_each_part_gives_its_gravest_warning_or_what_was_sound(given, part, level, message):
    found = judged(*given).parts[part]
    assert found.level == level and found.message.startswith(message)


def test_a_fit_is_checked_from_eight_failures():
    seven, eight = (bivcore.read(pd.DataFrame({"time": range(1, n + 1), "failed": 1})) for n in (7, 8))
    assert [bool(quick_checks(fit(data, "independent", method="mle"))) for data in (seven, eight)] == [False, True]
    found = judged(n=3)
    assert found.message == "Take care: the model could not be checked."
    assert found.parts[1] == ("fit", "caution", "There are too few failures to check it.")


@pytest.mark.parametrize(
    ("rule", "says", "method", "code"),
    [
        ("check_fails", True, "mle", "dependence-misfit"),
        ("curve_fails", True, "mle", "curve-misfit"),
        ("rejects", True, "mle", "unequal-shapes"),
        ("out_of_range", True, "mle", "out-of-range"),
        ("few_failures", True, "mle", "few-failures"),
        ("stops_short", True, "mle", "beyond-data"),
        ("sampling_faults", ["ess"], "auto", "poor-sampling"),
        ("prior_conflicts", True, "auto", "prior-conflict"),
        ("prior_decides", True, "auto", "prior-driven"),
    ],
)
def test_a_warning_follows_its_rule(monkeypatch, rule, says, method, code):
    def run():
        priors = {"shape": "gamma(3,2)"} if method == "auto" else {}
        return fit(simulated("independent"), "independent", method=method, priors=priors, draws=400)

    assert code not in codes(run())
    monkeypatch.setattr(rules, rule, lambda *evidence: says)
    assert code in codes(run())


def test_the_ties_warning_follows_its_rule(monkeypatch):
    monkeypatch.setattr(rules, "ties_warning", lambda *evidence, inspected: "too-many-ties")
    assert "too-many-ties" in codes(fit(sample("uefa"), "independent", method="mle"))


@pytest.mark.parametrize(("code", "failed"), [("poor-approximation", True), ("several-peaks", False)])
def test_only_a_grave_warning_fails_the_computation(code, failed):
    assert verdict.computation_failed(replace(sound(), notices=(Notice(code, ""),), memo={})) == failed


def test_a_mission_time_is_an_extrapolation_beyond_the_longest_lifetime():
    longest = max(times.lower.max() for times in sound().problem.data.times)
    found = [
        len([*verdict.extrapolation_warnings(sound(), Conditions(mission_times=(share * longest,)))])
        for share in (0.99, 1.01)
    ]
    assert found == [0, 1]


def test_a_stress_is_an_extrapolation_outside_those_tested():
    data = simulated("independent", values={"slope": 1}, stress_law="power", stresses=(1, 2))
    result = fit(data, "independent", stress_law="power", method="mle", draws=50)
    assert [len([*verdict.extrapolation_warnings(result, Conditions(stress))]) for stress in (1.5, 0.5)] == [0, 1]


def message_of(result, code):
    return next(notice.message for notice in verdict.warnings_of(result) if notice.code == code)


def test_a_tiny_share_failed_is_not_called_zero():
    frame = pd.DataFrame({"time": [3, 5, 9, 10], "failed": [1, 1, 1, 0], "count": [1, 1, 1, 5000]})
    message = message_of(fit(bivcore.read(frame), "independent", method="mle"), "beyond-data")
    assert "by which under 1% have failed" in message and "have had the event" in worded(message, "clinical")


def test_one_lifetime_is_not_named_after_its_column():
    frame = pd.DataFrame({"Hours": [10.0**k for k in range(-4, 6)], "failed": 1})
    result = fit(bivcore.read(frame), "independent", "loglogistic", method="mle")
    assert message_of(result, "infinite-mean").startswith("The mean life of a unit is infinite")
