import json
import os
import subprocess
import sys

import pytest

import bivcore
from bivcore.files import SAMPLE_FOLDER
from tests.support import cli, named_csv, sample

UEFA = SAMPLE_FOLDER / "uefa.csv"


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_json_is_strict_repeatable_and_the_same_as_pythons():
    arguments = [
        "fit",
        UEFA,
        "--time-scale",
        100,
        "--prior",
        "shape=gamma(1,0.1)",
        "--draws",
        500,
        "--seed",
        3,
        "--json",
    ]
    first = cli(*arguments).stdout
    assert cli(*arguments).stdout == first
    fit = bivcore.fit(sample("uefa", time_scale=100), priors={"shape": "gamma(1,0.1)"}, draws=500, seed=3)
    assert strict(first) == fit.to_dict()
    assert strict(first)["parameters"]["shape"]["estimate"] == pytest.approx(fit.draws["shape"].mean())
    assert fit.draws["shape"].shape == (4, 500)


def test_a_boundary_gives_null_and_a_warning():
    printed = strict(cli("fit", SAMPLE_FOLDER / "block_basu_30.csv", "--method", "mle", "--checks", "--json").stdout)
    assert printed["parameters"]["lambda0"]["upper"] is None
    assert printed["warnings"][0]["code"] == "boundary"
    assert 0 < printed["checks"]["joint"]["p_value"] <= 1


def test_tables_keep_names_as_text_in_any_terminal(tmp_path):
    (tmp_path / "a.csv").write_text(named_csv("[bold]a[/bold]", ":smile:"))
    printed = cli("fit", tmp_path / "a.csv", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    assert "[bold]a[/bold]" in printed and ":smile:" in printed and "can be trusted" in printed


def test_outputs_and_reopening(tmp_path):
    files = {"--save": "a.bivcore", "--report": "a.html", "--latex": "a.tex", "--draws-file": "a.csv"}
    options = ["--model", "freund", "--stress-law", "power", "--use-stress", 0.5, "--mission-time", 3, "--json"]
    fitted = cli(
        "fit",
        SAMPLE_FOLDER / "accelerated_45.csv",
        *options,
        *(w for pair in files.items() for w in pair),
        cwd=tmp_path,
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(files.values())
    assert cli("show", tmp_path / "a.bivcore", "--json").stdout == fitted.stdout
    assert "extrapolation" in [warning["code"] for warning in strict(fitted.stdout)["warnings"]]


def test_simulate_then_compare(tmp_path):
    truths = ["--truth", "lambda1=1", "--truth", "lambda2=1", "--truth", "lambda0=1", "--truth", "shape=2"]
    cli("simulate", *truths, "--n", 200, "--censor-at", 1, "--output", tmp_path / "a.csv")
    printed = strict(cli("compare", tmp_path / "a.csv", "--json").stdout)
    assert printed == bivcore.compare(tmp_path / "a.csv")
    assert (printed["models"][0]["clock"], len(printed["left_out"])) == ("weibull", 6)
    assert "Is there wear-out?" in cli("compare", tmp_path / "a.csv").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "missing.csv"], "cannot be opened"),
        (["fit", UEFA, "--model", "freund"], "14 exact ties"),
        (["fit", UEFA, "--prior", "shape"], "NAME=VALUE"),
        (["fit", UEFA, "--save", UEFA], "overwrite"),
        (["fit", UEFA, "--save", "no/such/folder/a"], "cannot be written"),
        (["show", UEFA], "not a saved"),
        (["simulate", "--truth", "lambda1=1"], "No value was given for lambda2"),
    ],
)
def test_refusals_are_one_message_and_status_2(arguments, message):
    run = cli(*arguments)
    assert (run.returncode, run.stdout, len(run.stderr.splitlines())) == (2, "", 1)
    assert message in run.stderr


def test_the_core_does_not_load_the_dashboard():
    code = "import sys, bivcore.cli; print([m for m in ('streamlit', 'plotly') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
