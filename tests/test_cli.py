import json
import subprocess
import sys

import numpy as np
import pytest
import typer.main

import bivcore
from bivcore.cli import cli as application
from bivcore.cli import options, settings
from bivcore.comparison import findings
from bivcore.data.options import ReadOptions
from bivcore.files import SAMPLE_FOLDER
from bivcore.inference.spec import METHODS, Spec
from bivcore.models.families import cluster_models, families
from bivcore.studies.estimators import QUANTITIES
from bivcore.studies.park import PRESETS
from tests.support import cli, cli_process, named_csv, sample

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
    assert cli_process(*arguments).stdout == first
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
    printed = cli("fit", tmp_path / "a.csv", encoding="ascii").stdout
    assert "[bold]a[/bold]" in printed and ":smile:" in printed and "can be trusted" in printed


def test_outputs_and_reopening(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"--save": "a.bivcore", "--report": "a.html", "--latex": "a.tex", "--draws-file": "a.csv"}
    options = ["--model", "freund", "--stress-law", "power", "--use-stress", 0.5, "--mission-time", 3, "--json"]
    fitted = cli(
        "fit",
        SAMPLE_FOLDER / "accelerated_45.csv",
        *options,
        *(w for pair in files.items() for w in pair),
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(files.values())
    assert cli("show", tmp_path / "a.bivcore", "--json").stdout == fitted.stdout
    assert "extrapolation" in [warning["code"] for warning in strict(fitted.stdout)["warnings"]]


def test_simulate_then_compare(tmp_path):
    truths = ["--truth", "lambda1=1", "--truth", "lambda2=1", "--truth", "lambda0=1", "--truth", "shape=2"]
    cli("simulate", *truths, "--n", 200, "--censor-at", 1, "--output", tmp_path / "a.csv")
    printed = strict(cli("compare", tmp_path / "a.csv", "--json").stdout)
    assert printed == bivcore.compare(tmp_path / "a.csv")
    assert printed["models"][0]["model"] == "marshall-olkin"
    assert {row["model"] for row in printed["left_out"]} >= {"independent", "freund", "clayton"}
    cli("compare", tmp_path / "a.csv", "--save", tmp_path / "a.bivcore", "--draws", 200)
    shown = cli("show", tmp_path / "a.bivcore", "--tables").stdout
    assert "Is there wear-out?" in shown and "Models, most probable first" in shown


def test_covariates_from_simulation_to_effects_and_forecasts(tmp_path):
    truths = ["lambda1=1", "lambda2=1", "shape=2", "effect[kind=b]=1", "effect[z]=0", "effect[kind=b*z]=0"]
    plan = ["--model", "independent", "--scheme", "series", "--censor-at", 0.8, "--n", 120, "--entry", 0.2]
    plan += ["--covariate", "kind=a,b", "--covariate", "z=0,1", "--covariate", "kind*z"]
    cli("simulate", *(word for truth in truths for word in ("--truth", truth)), *plan, "--output", tmp_path / "a.csv")
    words = ["fit", tmp_path / "a.csv", "--scheme", "series", "--model", "independent", "--covariate", "kind"]
    words += ["--prior", "effect[kind=b]=normal(0,2)", "--at", "kind=b", "--draws", 300]
    printed = strict(cli(*words, "--forecast", 0.1, "--without", "x", "--json").stdout)
    assert (printed["at"], printed["data"]["unused"]) == ({"kind": "b"}, ["z"])
    assert printed["priors"]["effect[kind=b]"] == "normal(0, 2)" and printed["data"]["columns"]["entry"] == "entry"
    assert printed["effects"][0]["life_ratio"]["lower"] < np.exp(-0.5) < printed["effects"][0]["life_ratio"]["upper"]
    assert (len(printed["forecast"]), len(printed["without"])) == (12, 15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "missing.csv"], "cannot be opened"),
        (["fit", UEFA, "--model", "freund+frank"], "means nothing"),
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


def imported_by(code):
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    run = subprocess.run([sys.executable, "-c", f"{listing}; {code}"], capture_output=True, check=True)
    return set(run.stderr.decode().split())


def test_the_core_does_not_load_the_dashboard():
    modules = imported_by("import bivcore.cli.analyse, bivcore.cli.simulate")
    assert "pandas" in modules and not {"streamlit", "plotly"} & modules


@pytest.mark.parametrize("arguments", [["--help"], ["fit", "--help"]])
def test_help_imports_nothing_slow(arguments):
    modules = imported_by(f"from bivcore.cli import cli; cli({arguments})")
    assert "typer" in modules and not {"numpy", "pandas", "scipy", "rich.console"} & modules


def test_help_lists_the_options_under_headings():
    printed = cli("fit", "--help").stdout
    places = [printed.index(words) for words in ("Model:", "--prior", "Reading:", "--covariate", "Output:", "--json")]
    assert places == sorted(places)


def test_the_public_names_are_all_there():
    assert all(getattr(bivcore, name) and name in dir(bivcore) for name in bivcore.__all__)
    assert not hasattr(bivcore, "Outlook")


def parsed(command, *arguments):
    return typer.main.get_command(application).commands[command].make_context(command, list(arguments)).params


def test_the_help_agrees_with_the_core():
    listed = [options.METHODS, options.QUANTITIES, options.PRESETS]
    assert listed == [tuple(table) for table in (METHODS, QUANTITIES, PRESETS)]
    assert {*options.MODELS} == {*families(), *cluster_models()}
    assert settings.spec(parsed("fit", "a.csv"), bivcore.read(UEFA)) == Spec()
    assert settings.spec(parsed("compare", "a.csv"), bivcore.read(UEFA)) == Spec(draws=findings.DRAWS)
    assert settings.read_options(parsed("fit", "a.csv")) == ReadOptions()


@pytest.mark.parametrize("command", ["fit", "compare"])
def test_covariates_missing_codes_and_the_date_reach_the_reader(command):
    words = ["--covariate", "trt", "--covariate", "age=a,b", "--missing", "-99", "--as-of", "2024-03-01"]
    expected = ReadOptions(covariates=["trt", "age=a,b"], missing=[-99], as_of="2024-03-01")
    assert settings.read_options(parsed(command, "a.csv", *words)) == expected


def test_compare_takes_the_settings_that_a_report_writes_into_its_command():
    given = parsed("compare", "a.csv", "--effects-on", "hazard", "--knot", "0.5")
    assert settings.spec(given, bivcore.read(UEFA)) == Spec(draws=findings.DRAWS, effects_on="hazard", knots=(0.5,))


def test_a_legacy_console_spells_out_what_it_lacks(tmp_path):
    (tmp_path / "a.csv").write_text(named_csv("Größe ≥ 5", "寿命"), encoding="utf-8")
    printed = cli("fit", tmp_path / "a.csv", "--draws", 100, encoding="cp1252").stdout
    assert all(words in printed for words in ("lambda1", "lambda2", "Größe >= 5", "ShouMing"))
    assert "?" not in printed.replace("?\n", "")  # but for the questions that it answers
    assert '"lambda1"' in cli("fit", UEFA, "--model", "λ₁", encoding="cp1252").stderr
