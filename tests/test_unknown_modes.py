"""Failures whose mode was not found."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.data.incidence import aalen_johansen
from bivcore.errors import Question
from bivcore.inference.spec import Spec
from bivcore.reading.reader import read_source
from bivcore.reading.writer import source_of
from bivcore.schemes import likelihood_of

MODES = stats.weibull_min(3, scale=100), stats.weibull_min(1.2, scale=140)


def table(n=400, word="Unknown", share=0.4, seed=0):
    rng = np.random.default_rng(seed)
    times = np.array([each.rvs(n, rng) for each in MODES])
    mode = np.where(rng.random(n) < share, word, np.array(["Bearing", "Seal"])[times.argmin(0)])
    return pd.DataFrame({"time": times.min(0).clip(max=120), "mode": np.where(times.min(0) < 120, mode, "censored")})


def read(frame, **options):
    return bivcore.read(frame, scheme="series", **options)


@pytest.mark.parametrize("word", ["Unknown", "UNDETERMINED", "cause unknown", "not_recorded", "Unidentified failure"])
def test_a_plain_word_is_no_mode_of_its_own(word):
    data = read(table(word=word))
    assert data.names == ("Bearing", "Seal") and data.masked == (table(word=word)["mode"] == word).sum()
    assert data.tally.failures == (table()["mode"] != "censored").sum()
    assert f"{data.masked} where the mode is unknown" in data.sentence()


@pytest.mark.parametrize(
    ("word", "survivors"), [("NFF", True), ("TBD", True), ("Other/unknown", True), ("Unknown", False)]
)
def test_a_doubtful_word_is_asked_about_and_can_be_answered(word, survivors):
    frame = table(word=word)
    frame = frame if survivors else frame[frame["mode"] != "censored"]
    with pytest.raises(Question, match=f"{word}=unknown"):
        read(frame)
    assert read(frame, labels={word: "unknown"}).masked == (frame["mode"] == word).sum()
    assert len(read(frame, labels={word: "3"}).names) == 3


@pytest.mark.parametrize("resolution", [None, 1.0])
def test_the_likelihood_sums_the_modes(resolution):
    frame = table(40).assign(time=lambda f: f["time"].round() + 1, entry=0.25)
    data = read(
        frame[frame["mode"].isin(["Unknown", "Bearing", "Seal"])], labels={"Unknown": "unknown"}, resolution=resolution
    )
    model = Spec("independent", "separate-weibull").model_for(data)
    logs = model.point({"lambda1": 100.0**-3, "shape1": 3, "lambda2": 140**-1.2, "shape2": 1.2})
    rows = data.first < 0
    time, (a, b) = data.times[0].lower[rows], MODES
    expected = a.pdf(time) * b.sf(time) + b.pdf(time) * a.sf(time)
    if resolution:
        expected = a.sf(time - 0.5) * b.sf(time - 0.5) - a.sf(time + 0.5) * b.sf(time + 0.5)
    found = likelihood_of(data, model).pointwise(logs)[rows, 0]
    assert found == pytest.approx(np.log(expected / (a.sf(0.25) * b.sf(0.25))), abs=1e-9)


def test_the_average_finds_each_modes_life_and_is_saved(tmp_path):
    found = bivcore.answer(read(table()), draws=250)
    for target, mode in zip("xy", MODES, strict=True):
        life = found.lives().loc[(target, "B10")]
        assert life["lower"] < mode.ppf(0.1) < life["upper"]
    document = found.to_dict()
    assert document["verdict"]["parts"][1]["level"] == "good"
    assert "unknown-modes" in [each["code"] for each in document["warnings"]]
    found.save(tmp_path / "masked.bivcore")
    found.report(tmp_path / "masked.html")
    assert bivcore.load(tmp_path / "masked.bivcore").lives().equals(found.lives())


def test_the_model_free_incidence_shares_them_out():
    whole, masked = (read(table(6000, share=share)) for share in (0, 0.4))
    for time in (30, 80, 119):
        assert aalen_johansen(masked, 1).at(time)[0] == pytest.approx(aalen_johansen(whole, 1).at(time)[0], abs=0.012)
    assert masked.layout.why_no_estimate("x") and not masked.layout.why_no_estimate("series")


def test_they_are_written_and_read_back():
    data = read(table(60))
    assert np.array_equal(read_source(source_of(replace(data, source=None))).cause, data.cause)


def test_parallel_systems_cannot_have_them():
    with pytest.raises(bivcore.InputError, match="only as series data"):
        bivcore.read(table(60), scheme="parallel")
