"""The rules of docs/checks.md as tables. The numbers are written out, so that a changed threshold fails."""

import re

import numpy as np
import pytest

from bivcore.checks import rules
from bivcore.checks.codes import WARNINGS
from bivcore.checks.phrases import p_value_words
from tests.support import ROOT


@pytest.mark.parametrize(
    ("kind", "of_its_kind", "level"),
    [
        ("early", 1, 0.02),
        ("curve", 1, 0.02),
        ("curve", 4, 0.005),
        ("dependence", 1, 0.015),
        ("effect", 2, 0.0025),
        ("separate-effects", 1, 0.005),
    ],
)
def test_a_quick_check_fails_below_its_share_of_the_level(kind, of_its_kind, level):
    assert rules.check_fails(kind, of_its_kind, 0.99 * level, 3)
    assert not rules.check_fails(kind, of_its_kind, level, 3)


@pytest.mark.parametrize(
    ("p_value", "size", "fails"),
    [(1 / 2001, 4.51, True), (1 / 2001, -4.51, True), (1 / 2001, 4.5, False), (1 / 2000, 9, False)],
)
def test_a_level_finer_than_the_resamples_is_judged_by_size(p_value, size, fails):
    assert rules.check_fails("effect", 20, p_value, size) == fails


@pytest.mark.parametrize(
    ("ties", "chance", "inspected", "code"),
    [
        (50, 0.0101, False, "ties-as-rounding"),
        (50, 0.01, False, "too-many-ties"),
        (50, 1e-6, False, "too-many-ties"),
        (50, 0.99e-6, False, "ties-unexplained"),
        (13, 1e-9, False, "ties-unexplained"),
        (12, 1e-9, False, "too-many-ties"),
        (50, 1e-9, True, "too-many-ties"),
    ],
)
def test_ties_under_a_model_with_no_shock(ties, chance, inspected, code):
    assert rules.ties_warning(ties, 2.0, chance, 100, inspected) == code


@pytest.mark.parametrize(
    ("rhat", "draws", "heavy", "faults"),
    [
        (1.01, 400, False, []),
        (1.0101, 400, False, ["rhat"]),
        (1.0, 399, False, ["ess"]),
        (1.0, 400, True, ["tail"]),
        (np.nan, np.nan, False, ["rhat", "ess"]),
    ],
)
def test_one_poorly_sampled_parameter_is_a_fault(rhat, draws, heavy, faults):
    assert rules.sampling_faults([1.0, rhat], [5000, draws], heavy) == faults


@pytest.mark.parametrize(
    ("prior", "likelihood", "flag"),
    [
        (0.049, 0.0, "data"),
        (0.049, 0.5, "data"),
        (0.05, 0.049, "prior"),
        (0.5, 0.049, "prior"),
        (0.05, 0.05, "shared"),
        (0.1, 0.5, "shared"),
        (0.101, 0.05, "conflict"),
    ],
)
def test_prior_sensitivity(prior, likelihood, flag):
    assert rules.prior_flag(prior, likelihood, far_out=True) == flag
    assert rules.prior_flag(prior, likelihood, far_out=False) == flag.replace("conflict", "shared")


@pytest.mark.parametrize(
    ("rule", "just_met", "just_missed"),
    [
        ("is_gross", ("curve-misfit", 6.01), ("curve-misfit", 6)),
        ("is_gross", ("dependence-misfit", -6.01), ("effect-misfit", 20)),
        ("rejects", (0.0099,), (0.01,)),
        ("joint_test_rejects", (0.05,), (0.051,)),
        ("weights_collapsed", (399, False), (400, False)),
        ("weights_collapsed", (5000, True), (5000, False)),
        ("out_of_range", ([0, 681],), ([0, 680],)),
        ("out_of_range", ([-700, -681],), ([-700, -680],)),
        ("far_out_in_prior", (-3.01, -1), (-3, -1)),
        ("prior_decides", (0.499,), (0.5,)),
        ("prior_sways", (0.799,), (0.8,)),
        ("in_play", (0.0, 0.051), (0.05, 0.05)),
        ("prior_tips", (0.976, 0.899), (0.976, 0.9)),
        ("prior_tips", (0.5, 0.024), (0.5, 0.026)),
        ("prior_conflicts", (True, 1.1), (True, 1.09)),
        ("prior_conflicts", (True, float("nan")), (False, 50.0)),
        ("weight_moved", (0.9, 0.64), (0.9, 0.66)),
        ("weight_moved", (0.1, 0.36), (0.1, 0.34)),
        ("few_failures", (7, 4), (8, 4)),
        ("stops_short", (0.499,), (0.5,)),
    ],
)
def test_single_thresholds(rule, just_met, just_missed):
    assert getattr(rules, rule)(*just_met) and not getattr(rules, rule)(*just_missed)


@pytest.mark.parametrize(
    ("codes", "checked", "levels"),
    [
        ([], True, "good good good"),
        ([], False, "good caution good"),
        (["rows-left-out", "beyond-data"], True, "good good good"),
        (["several-peaks"], True, "caution good good"),
        (["several-peaks", "poor-sampling"], True, "poor caution good"),
        (["curve-misfit"], True, "good caution good"),
        (["gross-misfit", "curve-misfit"], False, "good poor good"),
        (["extrapolation"], True, "good good caution"),
        (["a-code-of-another-version"], True, "good caution good"),
    ],
)
def test_the_levels_of_the_computation_the_fit_and_the_support(codes, checked, levels):
    assert " ".join(rules.verdict_levels(codes, checked).values()) == levels


def test_the_manual_gives_every_warning_its_part_and_severity():
    parts = {"Computation": "computation", "Fit": "fit", "Prior and extrapolation": "support"}
    table = (ROOT / "docs/checks.md").read_text(encoding="utf-8").partition("## Warning codes")[2]
    documented, part = {}, ""
    for heading, codes, level in re.findall(r"^\|([^|]*)\| (`[^|]*)\|.*\| (\w+) \|$", table, re.MULTILINE):
        part = parts.get(heading.strip(), part)
        documented |= dict.fromkeys(re.findall("`(.*?)`", codes), (part, level.replace("unchanged", "good")))
    assert documented == WARNINGS


def test_every_warning_in_the_source_is_declared():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "bivcore").rglob("*.py"))
    raised = set(re.findall(r'Notice\(\s*"([a-z-]+)"', source))
    assert "poor-sampling" in raised and raised <= set(WARNINGS)


def test_a_tiny_p_value_is_given_as_a_bound():
    assert [p_value_words(p) for p in (0.000099, 0.0001, 0.0123)] == ["p < 0.0001", "p = 0.0001", "p = 0.012"]
