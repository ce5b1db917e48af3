"""Each new kind of model goes through every method and output, in Python and on the command line."""

from dataclasses import replace

import numpy as np
import pytest

import bivcore
from bivcore.inference.summary import summary
from bivcore.reading.writer import source_of
from bivcore.studies import outcome
from bivcore.studies.design import Study
from bivcore.studies.runner import run_study
from bivcore.studies.scenario import Scenario
from tests.support import fit, truth

GROUPS = {"covariates": {"kind": ("a/b", "b/b", "b/a")}}
CASES = {
    "copula": Scenario(
        truth("frank", "separate-lognormal"), 60, "frank", "separate-lognormal", resolution=0.1, dropout=4
    ),
    "frailty": Scenario(truth("gamma-frailty") | {"effect[kind=b]": 1}, 60, "gamma-frailty", entry=0.3, **GROUPS),
    "ageing": Scenario(
        truth("cumulative-exposure", "loglogistic"), 60, "cumulative-exposure", "loglogistic", censor_at=2
    ),
    "parallel": Scenario(
        truth("marshall-olkin", "lognormal"), 60, distribution="lognormal", scheme="parallel", censor_at=3
    ),
    "modes": Scenario(truth("independent") | {"lambda3": 0.5}, 60, scheme="series", resolution=0.1),
    "single": Scenario(
        {"lambda1": 1, "shape": 2, "slope": 1}, 40, scheme="single", stress_law="power", stresses=(1, 2)
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_methods_agree_and_outputs_reproduce(case, tmp_path, monkeypatch):
    scenario = CASES[case]
    data, spec = scenario.simulate(np.random.default_rng(1)), scenario.spec
    settings = {"stress_law": spec.stress_law, "draws": 400}
    sampled, laplace, maximum = (
        fit(data, spec.model, spec.distribution, method=m, **settings) for m in ("auto", "laplace", "mle")
    )
    table = summary(sampled)
    assert np.all(np.abs(summary(laplace)["median"] - table["median"]) < 0.3 * table["sd"])
    assert summary(maximum)["estimate"].between(table["lower"], table["upper"]).mean() > 0.7

    for result in (sampled, maximum):
        fitted = bivcore.Fit(result)
        fitted.save(tmp_path / "saved.bivcore")
        assert bivcore.load(tmp_path / "saved.bivcore").to_dict() == fitted.to_dict()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.csv").write_bytes(source_of(data).content)
    script = {}
    exec(bivcore.Fit(sampled).script(), script)
    assert script["fit"].summary()["estimate"].to_numpy() == pytest.approx(table["estimate"].to_numpy(), rel=1e-3)


@pytest.mark.parametrize("case", ["frailty", "modes"])
def test_a_study_of_a_new_model_is_nearly_efficient_and_covers(case):
    study = Study((replace(CASES[case], n=300),), replicates=40, quantity="b10")
    (record,) = outcome.summarise(study, run_study(study, workers=1))
    assert 0.55 < record["efficiency"] < 1.6
    assert np.mean([each["coverage"] for each in (*record["parameters"].values(), record["b10"])]) > 0.88
