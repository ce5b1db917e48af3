import io
import json
import tomllib
import zipfile

import numpy as np
import pytest

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.comparison import candidates
from bivcore.comparison.evidence import evidence_of
from bivcore.export import saved
from bivcore.inference.spec import METHODS
from bivcore.models.dependences import DEPENDENCES
from bivcore.models.dependences.clayton import Clayton
from bivcore.models.distributions import DISTRIBUTIONS
from tests.support import ROOT, fit, gammas, read, sample

FIXTURE = ROOT / "tests/fixtures/version_1.bivcore"


@pytest.mark.parametrize("method", METHODS)
def test_every_method_reopens_whole(method):
    settings = {"priors": gammas(), "fixed": {"shape": 1.7}, "draws": 100, "burn_in": 10}
    result, conditions = (
        fit(sample("uefa", time_scale=100, unit="min"), method=method, **settings),
        Conditions(None, (5, 20)),
    )
    content = saved.save(Analysis(result, conditions))
    again = saved.load(content)
    assert bivcore.Fit._of(again).to_dict() == bivcore.Fit(result, conditions).to_dict()
    assert again.fit.problem.data.source == result.problem.data.source
    assert saved.save(again) == content


def test_blanks_boundaries_and_left_out_rows_survive():
    data = read("time,first_failed\n1,1\n2,2\nbad,1\n3,censored\n2.5,1\n", scheme="series", skip_bad_rows=True)
    result = fit(data, "proschan-sullo", method="mle")
    assert bivcore.Fit._of(saved.load(saved.save(Analysis(result)))).to_dict() == bivcore.Fit(result).to_dict()


def test_a_version_1_file_opens():
    opened, expected = bivcore.load(FIXTURE), json.loads(FIXTURE.with_suffix(".json").read_text())
    assert opened.data.sentence() == expected["reading"]
    assert opened.summary()["estimate"].to_dict() == pytest.approx(expected["estimates"], rel=1e-12)
    assert opened.to_dict()["stress"]["use"] == 0.5


def test_a_version_2_file_opens_with_its_covariates_and_comparison():
    path = FIXTURE.with_name("version_2.bivcore")
    opened, expected = bivcore.load(path).to_dict(), json.loads(path.with_suffix(".json").read_text())
    assert {name: row["estimate"] for name, row in opened["parameters"].items()} == pytest.approx(expected["estimates"])
    assert (opened["at"], opened["lives"][2]["estimate"]) == ({"kind": "b"}, pytest.approx(expected["b10"]))
    assert [row["weight"] for row in opened["comparison"]["models"]] == pytest.approx(expected["weights"])


def test_a_version_2_comparison_goes_on_as_it_began_with_its_old_numbers():
    path = FIXTURE.with_name("version_2.bivcore")
    opened, expected = bivcore.load(path), json.loads(path.with_suffix(".json").read_text())
    assert opened.to_dict()["comparison"]["as_it_began"] is True
    assert list(opened.lives()["upper"]) == pytest.approx(expected["averaged_upper_lives"])


def test_a_version_3_file_opens_with_its_cured_curve_and_comparison():
    path = FIXTURE.with_name("version_3.bivcore")
    opened, expected = bivcore.load(path), json.loads(path.with_suffix(".json").read_text())
    assert opened.summary()["estimate"].to_dict() == pytest.approx(expected["estimates"])
    lives = opened.alone().lives([10, 90])["estimate"]
    assert (lives["x", "B10"], lives["x", "B90"]) == (pytest.approx(expected["b10"]), np.inf)
    compared = opened.to_dict()["comparison"]
    assert [row["distribution"] for row in compared["models"]] == expected["ranked"] and not compared["as_it_began"]


def test_a_version_4_file_opens_with_its_comparison_and_backtest():
    path = FIXTURE.with_name("version_4.bivcore")
    opened, expected = bivcore.load(path).to_dict()["comparison"], json.loads(path.with_suffix(".json").read_text())
    assert [row["weight"] for row in opened["models"]] == pytest.approx(expected["weights"])
    assert [row["estimate"] for row in opened["lives"]] == pytest.approx(expected["lives"])
    assert opened["checks"]["backtest"]["words"] == expected["backtest"]


def test_a_new_model_moves_no_saved_odds(monkeypatch, request):
    def odds(content):
        ranking = saved.load(content).comparison.ranking
        return [*ranking.weights, *evidence_of(ranking).odds["shared-cause"][:2]]

    released = (ROOT / "tests/pins/saved/pairs.bivcore").read_bytes()
    files = released, saved.save(saved.load(released))
    before, weight = [odds(each) for each in files], candidates.prior_weight(("clayton", "weibull"))
    request.addfinalizer(candidates.log_family_prior.cache_clear)
    monkeypatch.setitem(DEPENDENCES, "another", type("Another", (Clayton,), {"name": "another"})())
    monkeypatch.setattr(DISTRIBUTIONS["lognormal"], "weight", 0.5)
    candidates.log_family_prior.cache_clear()
    assert candidates.prior_weight(("clayton", "weibull")).total < weight.total
    assert [odds(each) for each in files] == before == [before[0]] * 2


def rewritten(name, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(FIXTURE) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.namelist():
            if (content := change(old.read(member)) if member == name else old.read(member)) is not None:
                new.writestr(member, content)
    return buffer.getvalue()


def as_npy(array):
    np.save(buffer := io.BytesIO(), array, allow_pickle=True)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: rewritten("analysis.json", lambda text: text.replace(b'"version": 1', b'"version": 99')), "newer"),
        (lambda: rewritten("analysis.json", lambda text: text[:-20]), "damaged"),
        (lambda: rewritten("draws/slope.npy", lambda _: None), "damaged"),
        (lambda: rewritten("draws/slope.npy", lambda _: as_npy(np.zeros(3))), "damaged"),
        (lambda: rewritten("data/count.npy", lambda _: as_npy(np.array([{}], dtype=object))), "damaged"),
        (lambda: FIXTURE.read_bytes()[:2000], "damaged"),
        (lambda: b"x,y\n1,2\n", "not a saved"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(content, message):
    with pytest.raises(bivcore.InputError, match=message):
        bivcore.load(io.BytesIO(content()))


def test_whatever_is_written_can_be_opened_and_uploaded(monkeypatch):
    upload = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())["server"]["maxUploadSize"]
    assert upload * 2**20 >= saved.MOST_BYTES
    result = fit(sample("motors"), method="mle")
    content = saved.save(Analysis(result))
    unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
    monkeypatch.setattr(saved, "MOST_BYTES", unpacked - 1)
    with pytest.raises(bivcore.InputError, match="fewer draws"):
        saved.save(Analysis(result))
    monkeypatch.setattr(saved, "MOST_BYTES", int(1.1 * unpacked))
    assert saved.load(saved.save(Analysis(result))).fit.kind == "likelihood"
