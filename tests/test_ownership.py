"""Choices that have one owner are made nowhere else. pyproject.toml has the contracts on imports."""

import ast

import pytest

from tests.support import ROOT

ABOVE_THE_ANALYSIS = ("wording", "plots", "topics", "export", "cli", "ui", "fitted.py", "api.py", "../pages")


def files_in(*places):
    paths = [(ROOT / "bivcore" / place).resolve() for place in places]
    return [file for path in paths for file in ([path] if path.is_file() else sorted(path.glob("*.py")))]


def users_of(*attributes):
    return {
        f"{file.parent.name}/{file.name}"
        for file in files_in(*ABOVE_THE_ANALYSIS)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in attributes
    }


def test_only_the_analysis_chooses_among_a_comparisons_blends():
    assert users_of("blend", "averaged", "for_effects", "for_contrasts", "best") == set()


def test_the_draws_behind_effects_and_contrasts_are_used_by_their_own_subjects_alone():
    assert users_of("ratios") <= {"topics/effects.py", "wording/effects.py", "wording/headline.py"}
    assert users_of("differences") == {"topics/contrasts.py"}


def test_a_comparison_is_handled_only_to_keep_it_or_to_write_the_code_that_repeats_it():
    assert users_of("comparison") <= {
        *("export/saved.py", "export/code.py", "ui/workspace.py", "ui/shown.py"),
        "topics/classical.py",  # a hazard ratio's label has the same name
    }


def thresholds(source):
    """The lines that hold something against a fraction, such as a p-value or a weight."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Compare)
        for part in ast.walk(node)
        if isinstance(part, ast.Constant) and isinstance(part.value, float) and part.value % 1
    ]


@pytest.mark.parametrize("file", files_in("wording", "topics"), ids=lambda file: file.name)
def test_wording_applies_no_threshold(file):
    if file.name != "cells.py":  # which rounds
        assert thresholds(file.read_text(encoding="utf-8")) == []


def test_a_threshold_would_be_noticed():
    assert thresholds("a = p < 0.05\nb = len(names) > 1\nc = high < 1.05 * low") == [1, 3]
