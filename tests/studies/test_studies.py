import json
from dataclasses import replace

import numpy as np
import pytest

import bivcore
from bivcore.errors import InputError
from bivcore.export.formats import to_json
from bivcore.inference.spec import METHODS
from bivcore.plots.studies import planning_curves
from bivcore.studies import outcome, park, runner
from bivcore.studies.design import Study, grid
from bivcore.studies.scenario import Scenario
from bivcore.wording import studies
from tests.support import cli, gammas, truth

pytestmark = pytest.mark.xdist_group("studies")  # one process, so that the shared study runs once
CELL = park.scenario((1, 1.5, 1.5), 40)
SMALL = Study((CELL, replace(CELL, n=4)), replicates=250)


def records(study, **how):
    return outcome.summarise(study, runner.run_study(study, **({"workers": 1} | how)))


@pytest.fixture(scope="module")
def small_records():
    return records(SMALL)


def test_parks_formulas_match_the_simulation():
    found = records(Study((CELL,), ("mle", "exact"), {"rates": "power(2)"}, 1500))
    for record, efficiency in zip(found, (0.79, 0.89), strict=True):
        for measures in record["parameters"].values():
            for key in ("bias", "mse"):
                assert measures[key] == pytest.approx(measures[f"formula_{key}"], abs=3.5 * measures[f"{key}_mcse"])
        assert record["efficiency"] == pytest.approx(efficiency, abs=3.5 * record["efficiency_mcse"])
        # The Cramér–Rao bounds, from his (2.3), sum to (2 + 2 + 4.5 + 4.5) / n.
        assert 13 / 40 / sum(m["formula_mse"] for m in record["parameters"].values()) == pytest.approx(
            efficiency, abs=0.005
        )
    mttf = found[0]["mttf"]
    assert mttf["mse"] == pytest.approx(mttf["formula_mse"], abs=3.5 * mttf["mse_mcse"])
    assert mttf["coverage"] == pytest.approx(0.95, abs=0.02)
    assert "infinite" in outcome.remarks(found)[-1]


def test_replicates_without_an_estimate_are_counted(small_records):
    small = small_records[1]
    # With four pairs, one component is always first in an eighth of the samples.
    assert small["incomplete"] == pytest.approx(250 / 8, abs=15)
    assert sum(m["no_estimate"] for m in small["parameters"].values()) == small["incomplete"]


def test_presets_cover_parks_tables():
    assert [len(park.preset(name, 2, 1).cells) for name in park.PRESETS] == [18, 15]
    design = park.preset("park-2", 2, 1)
    table = studies.overview(records(design), design).unrounded("engineering")
    assert table["MTTF MSE printed by Park"].notna().all()
    first = {"True λ₁": 1, "True λ₂": 0.5, "True λ₁′": 0.5, "True λ₂′": 1, "n": 10, "Method": "Maximum likelihood"}
    assert table.iloc[0, :6].to_dict() == first


@pytest.mark.parametrize(
    ("width", "missing", "top"), [(2.9, 0, 1.2 * 2.9), (3.1, 0, 0.6), (80_000, 0, 0.6), (1, 4, 1.2), (1, 5, 0.6)]
)
def test_a_useless_test_is_marked_and_sets_no_axis(width, missing, top):
    def record(end, width, missing):
        measures = {"truth": 2.0, "median_width": 2 * width, "no_interval": missing}
        return {"n": 10, "censor_at": end, "replicates": 10, "b10": measures}

    drawn = planning_curves([record(0.1, width, missing), record(None, 0.5, 0)], "b10").to_dict()
    assert drawn["layout"]["yaxis"]["range"] == pytest.approx([0, top])
    assert ("Of no use" in str(drawn["layout"])) == (top == 0.6) == (len(drawn["data"]) == 3)


def test_workers_and_a_real_cluster_give_the_same_results(small_records):
    distributed = pytest.importorskip("distributed")
    alone = to_json(small_records)
    assert to_json(records(SMALL, workers=2)) == alone
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert to_json(records(SMALL, scheduler=cluster.scheduler_address)) == alone


def _four_of(model, distribution, **scenario):
    """Four cells make four chunks, the fewest that are worth sending to other processes."""
    return tuple(Scenario(truth(model, distribution), 25, model, distribution, **scenario) for _ in range(4))


@pytest.mark.parametrize(
    ("cells", "methods", "priors"),
    [
        (park.preset("park-1", 2, 1).cells[:4], ("mle", "exact"), {"rates": "power(2)"}),
        (_four_of("marshall-olkin", "exponential"), tuple(METHODS), gammas()),
        (_four_of("independent", "cured-weibull", censor_at=3), ("mle", "auto"), {"cured": "between(0.1,0.4)"}),
        (_four_of("gamma-frailty", "lognormal"), ("mle", "auto"), {}),
    ],
    ids=["Park's", "every method", "a share", "a frailty"],
)
def test_every_estimator_gives_the_same_numbers_in_other_processes(cells, methods, priors, monkeypatch):
    design = Study(cells, methods, priors, replicates=2)
    with monkeypatch.context() as patch:  # first, since a run here would leave its answers cached in the models
        patch.setattr("bivcore.studies.design.estimate", None)  # so that this process can do none of the work
        shared = runner.run_study(design, workers=2)
    for chunk, (values, reasons) in runner.run_study(design, workers=1).items():
        assert np.isfinite(values[:, :, 0]).all() and shared[chunk][1] == reasons
        np.testing.assert_array_equal(shared[chunk][0], values)


def test_an_interrupted_study_resumes(small_records, tmp_path, monkeypatch):
    checkpoint, ran, real = tmp_path / "study.jsonl", [], runner.run_chunk

    def interrupt(share, doing):
        if share > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        records(SMALL, checkpoint=checkpoint, progress=interrupt)
    checkpoint.write_text(checkpoint.read_text()[:-50])  # the last of three chunks was being written
    monkeypatch.setattr(runner, "run_chunk", lambda study, chunk: ran.append(chunk) or real(study, chunk))
    resumed = records(SMALL, checkpoint=checkpoint)
    assert ran == SMALL.chunks()[2:]
    assert to_json(resumed) == to_json(small_records)
    with pytest.raises(InputError, match="not a checkpoint of this study"):
        records(replace(SMALL, seed=2), checkpoint=checkpoint)


def test_intervals_narrow_with_more_units_and_a_longer_test():
    cells = grid({k: [v] for k, v in truth("independent").items()}, [20, 80], [0.5, 2], model="independent")
    widths = np.reshape([r["mttf"]["median_width"] for r in records(Study(cells, ("auto",), replicates=12))], (2, 2))
    assert np.all(widths[:, 1] < widths[:, 0]) and np.all(widths[1] < widths[0])


def test_impossible_studies_are_refused_at_once():
    with pytest.raises(InputError, match="number of fits"):
        Study((CELL,) * 10, replicates=1_000_000)
    with pytest.raises(InputError, match="Marshall–Olkin"):
        Study((CELL,), ("importance",))


def test_the_command(tmp_path):
    truths = [word for name, value in CELL.truth.items() for word in ("--truth", f"{name}={value}")]
    options = [
        "--model",
        "freund",
        "--clock",
        "exponential",
        "--n",
        40,
        "--replicates",
        50,
        "--checkpoint",
        tmp_path / "c",
    ]
    printed = json.loads(cli("study", *truths, *options, "--json").stdout)
    assert printed["efficiency"] == records(Study((CELL,), replicates=50))[0]["efficiency"]
    assert {"bias", "mse", "coverage"} <= set(printed["parameters"]["lambda1"])
    assert "Coverage" in cli("study", *truths, *options).stdout


ILLNESS = {"lambda1": 1, "lambda2": 0.5, "lambda2_after": 2, "shape": 1.5}


def test_a_simulated_terminal_event_is_recognised_and_fitted(tmp_path):
    truths = [word for name, value in ILLNESS.items() for word in ("--truth", f"{name}={value}")]
    cli("simulate", *truths, "--terminal", "y", "--n", 400, "--dropout", 3, "--output", tmp_path / "illness.csv")
    fitted = bivcore.fit(tmp_path / "illness.csv", "fresh-start", method="mle")
    found = fitted.summary()
    assert fitted.data.terminal == "y" and all(abs(found.estimate[k] - v) < 3 * found.sd[k] for k, v in ILLNESS.items())
    for words, more in (("without a shock", {"model": "marshall-olkin"}), ("--scheme paired", {"scheme": "series"})):
        with pytest.raises(InputError, match=words):
            bivcore.simulate(ILLNESS, 10, terminal="y", **more)


@pytest.mark.parametrize(
    ("cell", "target"),
    [
        (Scenario(ILLNESS, 150, "freund", terminal="y"), "y"),
        (
            Scenario(
                {"lambda1": 1, "shape": 2, "load_exponent": 1}, 150, "shared-load", scheme="single", cluster_size=3
            ),
            "x",
        ),
    ],
)
def test_a_study_estimates_a_life_that_such_data_show(cell, target):
    design = Study((cell,), replicates=12, quantity="b10")
    (record,) = records(design)
    assert record["b10"]["truth"] == pytest.approx(cell.process.life(target, 0.9)[0]) and record["incomplete"] == 0
    assert abs(record["b10"]["bias"]) < 4 * record["b10"]["bias_mcse"]
