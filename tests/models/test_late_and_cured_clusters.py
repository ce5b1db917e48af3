"""Members that enter one by one, and a cure that lies outside the frailty: against quadrature and a simulated truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.checks.clusters import timing_scores
from bivcore.checks.residuals import Exposure
from bivcore.data.times import Times
from bivcore.inference.spec import Spec
from bivcore.reading.reader import read_source
from bivcore.reading.writer import source_of
from bivcore.schemes import likelihood_of, scheme_for, simulate
from bivcore.schemes.design import Design
from tests.models.test_clusters import EFFECT, RATE, SHAPE, clustered, mixed_bag
from tests.support import cli

AT_RISK = "clayton-at-risk"


def at(name, data, strength, cured):
    model = Spec(name, "cured-weibull" if cured else "weibull").model_for(data)
    values = {"lambda1": RATE, "shape": SHAPE, model.of_kind("strength")[0]: strength}
    return model, model.point(values | dict.fromkeys(model.coefficients, EFFECT) | ({"cured": cured} if cured else {}))


def by_quadrature(data, variance, cured):
    """One cluster, on a fine grid of ln Z. With a cure, the copula's G; without, the plain frailty's H."""
    u = np.linspace(-150, 8, 31_601)
    z, weight = np.exp(u)[:, None], stats.gamma(1 / variance, 0, variance).logpdf(np.exp(u)) + u
    times, factor = data.times[0], RATE * np.exp(EFFECT * data.covariates[0].values[0])

    def given(t):
        return np.expm1(variance * factor * t**SHAPE) / variance if cured else factor * t**SHAPE

    def log_lasting(t):
        return np.logaddexp(np.log(cured) if cured else -np.inf, np.log1p(-cured) - z * given(t))

    slope = factor * SHAPE * times.lower ** (SHAPE - 1) * (1 + variance * given(times.lower) * bool(cured))
    gain = given(np.where(times.boxed, times.upper, times.lower + 0.1)) - given(times.lower)
    failing = np.log1p(-cured) - z * given(times.lower) + np.log(np.where(times.exact, z * slope, -np.expm1(-z * gain)))
    rows, entering = (
        np.where(times.failed, failing, log_lasting(times.lower)) @ data.count,
        log_lasting(data.entry) @ data.count,
    )
    if data.entered_whole:
        return np.logaddexp.reduce(weight + rows) - np.logaddexp.reduce(weight + entering)
    return np.logaddexp.reduce(weight + rows - entering) - np.logaddexp.reduce(weight)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("variance", [0.01, 0.7, 4.0])
@pytest.mark.parametrize(("name", "cured"), [("gamma-frailty", 0), (AT_RISK, 0.03), (AT_RISK, 0.5)])
def test_the_likelihood_matches_quadrature(name, cured, variance, whole):
    data = replace(mixed_bag(), entered_whole=whole)
    model, logs = at(name, data, variance, cured)
    expected = [by_quadrature(data.of_cases([k]), variance, cured) for k in range(data.cases)]
    assert likelihood_of(data, model).pointwise(logs)[:, 0] == pytest.approx(expected, abs=3e-3)


def test_a_cured_members_chance_to_come_is_a_ratio_of_its_clusters_likelihoods():
    data = clustered([0.2, 0.3, 0.5, 2, 1.0], [0.2, 0.3, np.inf, 2, np.inf], [3, 3, 3, 8, 8])
    model, logs = at(AT_RISK, data, 1.0, 0.3)
    later = replace(data, times=(Times(np.array([0.2, 0.3, 0.6, 2, 1.1]), np.array([0.2, 0.3, 1.0, 2, 1.5])),))
    expected = np.exp(likelihood_of(later, model).pointwise(logs) - likelihood_of(data, model).pointwise(logs))[:, 0]
    rows, many = np.array([2, 4]), {key: np.repeat(value, 4000) for key, value in logs.items()}
    found = scheme_for(data).chances(data, model, many, data.rows(rows), later.rows(rows), np.random.default_rng(7))
    assert found.mean(axis=1) == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(("name", "cured"), [("gamma-frailty", 0), (AT_RISK, 0.4)])
def test_simulated_clusters_give_back_their_parameters(name, cured, whole):
    rng, size = np.random.default_rng(2), 900
    design = Design(
        "single", (np.full(size, 4.0),) * 2, entry=rng.random(size), cluster=np.arange(size) // 6, entered_whole=whole
    )
    model, logs = at(name, clustered([1], [1], [0]), 1.0, cured)
    data = replace(simulate(model, logs, design, rng), cluster_names=tuple(map(str, range(size))))
    found = bivcore.fit(data, name, model.distribution, method="mle").summary()
    truth = pd.Series(
        {"lambda1": RATE, "shape": SHAPE, model.of_kind("strength")[0]: 1.0} | ({"cured": cured} if cured else {})
    )
    assert ((found["estimate"] - truth) / found["sd"]).abs().max(skipna=False) < 3


def lives(rng, clusters, size, variance, scale):
    cluster = np.repeat(np.arange(clusters), size)
    frailty = rng.gamma(1 / variance, variance, clusters)[cluster]
    return cluster, scale * np.sqrt(rng.exponential(size=cluster.size) / frailty)


def siblings(seed=0):
    """The population's survival is (1 + (t/100)²/2)^−2, whose median is 91."""
    rng = np.random.default_rng(seed)
    (cluster, life), entry = lives(rng, 60, 10, 0.5, 100), rng.uniform(0, 60, 600)
    table = {
        "time": np.minimum(life, entry + 120),
        "failed": (life < entry + 120) * 1,
        "entry": entry,
        "cluster": cluster,
    }
    return pd.DataFrame(table)[life > entry]


def test_the_average_finds_the_median_of_members_that_entered_singly(tmp_path):
    found = bivcore.answer(siblings(), draws=250)
    median = found.lives().loc[("x", "B50")]
    assert median["lower"] < 91 < median["upper"] < 1.5 * median["lower"]
    found.save(tmp_path / "late.bivcore")
    assert not bivcore.load(tmp_path / "late.bivcore").data.entered_whole


@pytest.mark.parametrize(
    ("one_size", "one_age", "whole", "doubted"),
    [(True, True, True, False), (False, False, False, False), (True, False, True, True), (False, True, False, True)],
)
def test_the_way_of_entry_is_read_from_two_signs_and_doubted_where_they_differ(one_size, one_age, whole, doubted):
    table = siblings().groupby("cluster").head(3).groupby("cluster").filter(lambda rows: len(rows) == 3)
    table = table.assign(entry=table.groupby("cluster")["entry"].transform("min")) if one_age else table
    table = table if one_size else table.iloc[1:]
    data = bivcore.read(table)
    assert (data.entered_whole, any("--entered" in each.message for each in data.cautions)) == (whole, doubted)
    told = bivcore.read(table, entered="singly" if whole else "whole")
    assert told.entered_whole != whole and not any("--entered" in each.message for each in told.cautions)
    assert read_source(source_of(replace(told, source=None))).entered_whole == told.entered_whole


def test_the_way_of_entry_is_refused_without_late_clusters(tmp_path):
    siblings().drop(columns="entry").to_csv(tmp_path / "plain.csv", index=False)
    assert "clusters whose members enter late" in cli("fit", tmp_path / "plain.csv", "--entered", "whole").stderr


def test_the_average_sees_that_centres_differ_beside_a_cure_and_finds_no_idle_effect():
    rng = np.random.default_rng(1)
    cluster, life = lives(rng, 30, 14, 1.0, 40)
    life = np.where(rng.random(life.size) < 0.4, np.inf, life)
    table = pd.DataFrame(
        {"time": np.minimum(life, 400), "failed": (life < 400) * 1, "cluster": cluster, "treated": cluster % 2}
    )
    found = bivcore.compare(bivcore.read(table, covariates=["treated"]), draws=200)
    said = {each["topic"]: each["answer"] for each in found["findings"]}
    assert (found["models"][0]["model"], said["dependence"]) == (AT_RISK, "yes") and said["effect"] != "yes"


@pytest.mark.parametrize(
    ("options", "distribution", "words"),
    [({}, "weibull", "needs a curve with a cured share"), ({"needed": 2}, "cured-weibull", "no life for a system")],
)
def test_what_the_cured_model_cannot_do_is_refused(options, distribution, words):
    table = pd.DataFrame({"time": np.arange(1, 31) % 7 + 1, "failed": np.arange(30) % 2, "cluster": np.arange(30) // 3})
    with pytest.raises(bivcore.InputError, match=words):
        bivcore.fit(bivcore.read(table, **options), AT_RISK, distribution)


def test_timing_scores_have_mean_zero_under_any_watch():
    rng, ever = np.random.default_rng(0), np.full(200_000, 0.8)
    for entry, end in ((0, 0.2), (0, 0.8), (0.3, 0.6)):
        life = entry + rng.exponential(size=ever.size)
        seen = np.minimum(life, end)
        assert abs(timing_scores(Exposure(0 * ever + entry, seen, seen, life < end), ever).mean()) < 0.003
