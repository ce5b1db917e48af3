"""The choice of words, in Python, the terminal and saved files."""

import io
import json
import zipfile
from dataclasses import replace

import pytest

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.errors import Notice
from bivcore.export import saved
from bivcore.plots.reliability import reliability_curves
from bivcore.plots.style import in_vocabulary
from bivcore.words import say, worded
from tests.support import cli, fit, named_csv, read


def test_the_command_line_and_python_take_the_choice_and_json_does_not(tmp_path):
    (path := tmp_path / "reliability.csv").write_text(named_csv("a", "b"))
    arguments = ("fit", path, "--draws", 200, "--words", "clinical")
    printed = cli(*arguments, "--tables").stdout
    assert "10th percentile" in printed and "eliability" not in printed
    assert "B10" in [row["life"] for row in json.loads(cli(*arguments, "--json").stdout)["lives"]]
    assert "has the event" in bivcore.fit(path, draws=200).answer("clinical")
    assert "engineering or clinical" in cli("fit", path, "--words", "medical").stderr


def test_a_refusal_in_the_terminal_is_in_the_chosen_words(tmp_path):
    (path := tmp_path / "none.csv").write_text("time,failed\n5,0\n7,0\n")
    assert cli("compare", path, "--words", "clinical").stderr.startswith("No events were found")
    assert cli("compare", path).stderr.startswith("No failures were found")


def test_a_figure_is_reworded_but_for_the_users_names():
    data = read(named_csv("B10 life", "Series system"), unit="units")
    figure = in_vocabulary(reliability_curves(fit(data, draws=50), Conditions()), "clinical")
    assert figure["layout"]["xaxis"]["title"]["text"] == "Time (units)"
    assert figure["layout"]["yaxis"]["title"]["text"] == "Survival (share still event-free)"
    assert {"B10 life", "Series system", "First event"} <= {trace["name"] for trace in figure["data"]}


@pytest.mark.parametrize(
    ("content", "vocabulary", "name"),
    [
        ("x,y\n1,2\n4,3\n", "clinical", "x"),
        ("Hours,failed\n5,1\n7,0\n", "engineering", "a unit"),
        ("id,trt,time,status\n1,0,5,1\n1,1,7,1\n2,0,4,1\n2,1,9,0\n", "clinical", "the member with trt = 0"),
    ],
)
def test_a_name_is_given_as_a_sentence_needs_it(content, vocabulary, name):
    roles = {"columns": {"unit": "id", "component": "trt"}} if "trt" in content else {}
    assert worded(read(content, **roles).in_sentence("x"), vocabulary) == name


def test_a_saved_warning_keeps_its_clinical_wording_and_a_file_without_any_opens(tmp_path):
    notice = Notice("few-failures", say("There are few [failures]."))
    result = replace(fit(read(named_csv("a", "b")), draws=50), notices=(notice,))
    (path := tmp_path / "analysis.bivcore").write_bytes(saved.save(Analysis(result)))
    assert saved.load(path.read_bytes()).fit.notices[0].message.clinical == "There are few events."
    with zipfile.ZipFile(path) as new, zipfile.ZipFile(older := io.BytesIO(), "w") as old:
        manifest = json.loads(new.read("analysis.json"))
        assert manifest.pop("clinical") and manifest.pop("checksum")
        manifest["version"] = 3
        for name in new.namelist():
            old.writestr(name, json.dumps(manifest) if name == "analysis.json" else new.read(name))
    assert saved.load(older.getvalue()).fit.notices == (notice,)
