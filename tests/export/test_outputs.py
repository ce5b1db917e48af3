import csv
import io
import json
import runpy
import shlex
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.export import code, formats
from bivcore.export.report import report
from bivcore.files import SAMPLE_FOLDER
from bivcore.plots import chains, checks, densities, reliability
from bivcore.topics.reliability import RELIABILITY
from bivcore.wording import cells, tables
from tests.support import AWKWARD_NAMES, cli, fit, named_csv, read, sample, simulated


@pytest.mark.parametrize("names", [AWKWARD_NAMES[:2], AWKWARD_NAMES[2:]])
def test_the_script_and_the_command_give_the_same_numbers(names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "it's $HOME.csv"
    path.write_text(named_csv(*names) + "oops,3\n5,-1\n", encoding="utf-8")
    options = {
        "columns": {"y": names[0], "x": names[1]},
        "time_scale": 7,
        "resolution": 0.5,
        "corrections": {"39:1": "4"},
    }
    data = bivcore.read(path.name, skip_bad_rows=True, **options)
    result = fit(data, "freund", priors={"shape": "between(1,3)"}, fixed={"lambda1": 1 / 3}, draws=300, seed=9)
    conditions = Conditions(None, (12.5,))
    rerun = runpy.run_path(str(_written(tmp_path, code.script(Analysis(result, conditions)))))["fit"]
    assert all(np.array_equal(rerun.draws[name], draws) for name, draws in result.draws.items())
    printed = cli(*shlex.split(code.command(Analysis(result, conditions)))[1:], "--json")
    assert json.loads(printed.stdout) == bivcore.Fit(result, conditions).to_dict()


def _written(folder, script):
    (folder / "analysis.py").write_text(script, encoding="utf-8")
    return folder / "analysis.py"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.words = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.words += text * (bool(self.tags) and self.tags[-1][0] not in ("script", "style"))


@pytest.mark.parametrize("names", [AWKWARD_NAMES[:2], [AWKWARD_NAMES[3], "</script><img src=x>"]])
def test_the_report_is_whole_and_keeps_names_as_text(names):
    page = Page(report(Analysis(fit(read(named_csv(*names)), seed=77))))
    for words in (
        *names,
        "37 pairs",
        "Marshall–Olkin",
        "seed 77",
        bivcore.__version__,
        "can be trusted",
        "lognormal",
        "JASA",
    ):
        assert words in page.words
    assert not {"b", "img"} & {tag for tag, _ in page.tags}
    assert [
        attributes for _, attributes in page.tags if "src" in attributes or attributes.get("href", "data:,") != "data:,"
    ] == []


def test_the_report_opens_with_the_answer_and_names_no_folder(tmp_path):
    (path := tmp_path / "failure.csv").write_bytes((SAMPLE_FOLDER / "simulated_capacitors.csv").read_bytes())
    options = ("--column", "stress=celsius", "--stress-law", "arrhenius", "--covariate", "volts:power", "--draws", 200)
    cli("compare", path, *options, "--words", "clinical", "--report", tmp_path / "a.html")
    words = Page((tmp_path / "a.html").read_text(encoding="utf-8")).words
    assert words.index("one in ten has the event by") < words.index("Activation energy") < words.index("R-hat")
    assert "failure.csv: 180 subjects" in words and tmp_path.name not in words and "eliability" not in words


def test_exports_keep_names_as_text():
    table = RELIABILITY.table(Analysis(fit(read(named_csv("=1+1", "a_b $c$"))), Conditions(None, (10,))))
    rows = list(csv.reader(io.StringIO(formats.to_csv(table.unrounded("engineering")).decode("utf-8-sig"))))
    assert [row[1] for row in rows[1:3]] == ["'=1+1", "a_b $c$"]
    assert float(rows[1][2]) == table.unrounded("engineering")["Reliability"][0]
    assert r"a\_b \$c\$" in formats.to_latex(table, "engineering")
    assert formats.to_latex(tables.estimates(fit(sample("uefa"))), "engineering").isascii()


def test_draws_as_csv_and_for_arviz():
    result = fit(sample("uefa"), chains=2, draws=60)
    frame = pd.read_csv(io.BytesIO(formats.to_csv(formats.draws_frame(result))))
    assert frame.pivot(index="chain", columns="draw", values="shape").to_numpy() == pytest.approx(result.draws["shape"])
    arrays = np.load(io.BytesIO(formats.draws_npz(result)))
    assert list(arrays) == list(result.draws) and np.array_equal(arrays["shape"], result.draws["shape"])


def test_the_script_and_the_command_hold_no_numpy_scalars():
    data = sample(
        "accelerated_45",
        time_scale=np.float64(2),
        unit=np.str_("h"),
        header_line=np.int64(1),
        skip_bad_rows=np.True_,
        missing=np.array([-99, 999]),
    )
    result = fit(data, np.str_("freund"), stress_law="power", reference_stress=np.float32(1.5), draws=np.int64(50))
    conditions = Conditions(np.float64(0.5), tuple(np.array([1.0])))
    script = code.script(Analysis(result, conditions))
    assert "np." not in script and "time_scale=2.0," in script and "reference_stress=1.5," in script
    assert "--skip-bad-rows --missing -99 --missing 999 --model freund" in code.command(Analysis(result, conditions))


@pytest.mark.parametrize(
    ("words", "latex"),
    [
        ("≥ 5", r"{\ensuremath{\geq}} 5"),
        ("θ₃", r"{\ensuremath{\theta}}$_3$"),
        ("Größe", r"Gr{\"o}{\ss}e"),
        ("e\u0301", r"{\'e}"),
        ("Срок", "Srok"),
        ("％", r"\%"),
    ],
)
def test_latex_is_ascii(words, latex):
    assert formats.to_latex(cells.Table([cells.words(words, [words])]), "engineering").count(f"\n{latex} \\\\") == 2


def test_figures_carry_names_units_and_the_truth():
    result = fit(read(named_csv("<b>x</b>", "$y$"), unit="hours"))
    truth = dict(zip(result.draws, (1e-3, 1e-3, 1e-3, 1.5), strict=True))
    drawn = [
        reliability.reliability_curves(result, Conditions(truth=truth)),
        densities.marginals(result, truth),
        chains.traces(result),
    ]
    for figure in (*drawn, checks.probability_plots(result), reliability.joint_surface(result, Conditions())):
        text = str(figure.to_dict()["layout"]) + str([trace.get("name") for trace in figure.to_dict()["data"]])
        assert "&lt;b&gt;x" in text and "hours" in text and "$y$" not in text
    assert all(any(str(trace.name).startswith("True") for trace in figure.data) for figure in drawn[:2])


def test_large_samples_are_thinned_and_say_so():
    result = fit(simulated("marshall-olkin", n=20_000))
    for figure in (reliability.reliability_curves(result, Conditions()), checks.predictive_histograms(result)):
        assert max(len(trace.x) for trace in figure.data) <= 500
        assert figure.layout.annotations
