import json

import pytest

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.plots.reliability import reliability_curves
from bivcore.plots.style import wrapped
from bivcore.wording.glossary import GLOSSARY, Vocabulary
from tests.support import cli, fit, named_csv, read

CLINICAL = Vocabulary("clinical")


@pytest.mark.parametrize(
    ("engineering", "clinical"),
    [
        ("Reliability (share still working)", "Survival (share still event-free)"),
        ("A failure in a unit, per time unit", "An event in a subject, per time unit"),
        ("B1 life (1% failed), B10, a B2.5 life", "1st percentile, 10th percentile, a 2.5th percentile"),
        ("Mean life (MTTF), and the MTTF", "Mean survival time, and the mean survival time"),
        ("Series system (first failure)", "First event"),
        ("9 with both failed; 2 where x failed first", "9 with both events; 2 where x came first"),
        ("B-life (% failed)", "Percentile (% with the event)"),
        ("the computation failed (--stress-unit)", "the computation failed (--stress-unit)"),
    ],
)
def test_clinical_words(engineering, clinical):
    assert CLINICAL(engineering) == clinical
    assert Vocabulary()(engineering) == engineering


def test_rewording_twice_changes_nothing_more():
    assert [once for once in map(CLINICAL, GLOSSARY) if CLINICAL(once) != once] == []


def test_users_own_words_are_left_alone():
    names = ("B10 <unit> life & $ failure-mode", "Series system")
    data = read(named_csv(*names), unit="units")
    worded = Vocabulary("clinical", data)
    assert worded(f"Failures of {names[0]} and {names[1]} (units)") == f"Events of {names[0]} and {names[1]} (units)"
    assert all(worded(wrapped(names[0], width)) == wrapped(names[0], width) for width in range(4, 30))
    figure = worded.figure(reliability_curves(fit(data, draws=50), Conditions()).to_dict())
    assert figure["layout"]["xaxis"]["title"]["text"] == "Time (units)"
    assert figure["layout"]["yaxis"]["title"]["text"].startswith("Survival")
    assert names[1] in [trace["name"] for trace in figure["data"]]


@pytest.mark.parametrize(
    ("engineering", "clinical"),
    [
        ("Unit life could say which units failed.", "Unit life could say which subjects had the event."),
        ('A failure is "failed mode".', 'An event is "failed mode".'),
        ("Name the unit: --column unit=NAME.", "Name the subject: --column unit=NAME."),
        ("Change the time unit.", "Change the time unit."),
    ],
)
def test_text_about_a_file_spares_what_it_quotes(engineering, clinical):
    assert CLINICAL.quoting(engineering, {"Unit life", "time"}) == clinical


def test_a_covariate_is_not_taken_for_part_of_a_phrase():
    data = read("time,failed,age\n5,1,30\n7,1,40\n9,0,55\n", covariates=["age"])
    assert Vocabulary("clinical", data)("It rises with age = 3") == "It rises with age = 3"


def test_the_command_line_and_python_take_the_choice_and_json_does_not(tmp_path):
    (path := tmp_path / "reliability.csv").write_text(named_csv("a", "b"))
    arguments = ("fit", path, "--draws", 200, "--words", "clinical")
    printed = cli(*arguments).stdout
    assert "10th percentile" in printed and "eliability" not in printed
    assert "B10" in [row["life"] for row in json.loads(cli(*arguments, "--json").stdout)["lives"]]
    assert "has the event" in bivcore.fit(path, draws=200).answer("clinical")
    assert "engineering or clinical" in cli("fit", path, "--words", "medical").stderr
