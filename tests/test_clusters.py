"""Clusters, from the file to the answer."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.checks.clusters import FEWEST_CLUSTERS, homogeneity_p
from bivcore.checks.stress_shapes import stress_shapes_test
from bivcore.comparison.findings import compare
from bivcore.data.empirical import design_effect, influences, kaplan_meier
from bivcore.data.sample import FEWEST_KEPT
from bivcore.export.report import report
from bivcore.inference.spec import Spec
from bivcore.reading.covariates import MOST_SPARE_LEVELS
from bivcore.reading.guessing import clusters as guessing
from bivcore.reading.reader import read_source
from bivcore.reading.writer import source_of
from bivcore.ui.workspace import Workspace
from tests.ui.test_pages import select, show, visit
from tests.ui.texts import left_over, page_texts, report_texts


def centres(clusters=24, size=15, variance=0.8, seed=1, name="centre"):
    """Simulated: a treatment that is given to whole centres, and does nothing."""
    rng = np.random.default_rng(seed)
    centre = np.repeat(np.arange(clusters), size)
    frailty = rng.gamma(1 / variance, variance, clusters) if variance else np.ones(clusters)
    life = 100 * (rng.exponential(size=centre.size) / frailty[centre]) ** (1 / 1.5)
    columns = {"time": np.minimum(life, 150), "failed": (life < 150) * 1}
    return pd.DataFrame(columns | {name: [f"C{k}" for k in centre], "treated": centre % 2})


def codes(found):
    return {notice.code for notice in found}


@cache
def compared(variance):
    return compare(
        bivcore.read(centres(variance=variance), covariates=["treated"] if variance else []), Spec(draws=250)
    )


@pytest.mark.parametrize(("name", "fewest"), [("litter", guessing.FEWEST_CLUSTERS), ("Herd", MOST_SPARE_LEVELS + 1)])
def test_a_plainly_named_column_is_taken_with_a_note(name, fewest):
    data = bivcore.read(centres(fewest, 5, name=name))
    assert data.clusters == fewest and data.scheme == "single" and name in data.notes[-1]
    assert bivcore.read(centres(fewest - 1, 5, name=name)).clusters is None
    assert bivcore.read(centres(fewest, 5, name=name), columns={"cluster": ""}).clusters is None
    assert bivcore.read(centres(fewest, 5, name=name), covariates=[name]).clusters is None
    assert bivcore.read(centres(fewest, 5, name=f"{name} size")).clusters is None


def test_what_cannot_be_clusters_is_refused():
    table, told = centres(4, 5), {"columns": {"cluster": "centre"}}
    for change, words in (
        ({"centre": "A"}, "same value in every row"),
        ({"centre": range(20)}, "another value in every row"),
        ({"centre": ["", *table["centre"][1:]]}, "give the cluster"),
        ({"failed": 1, "mode": ["wear", "crack", "leak", "leak"] * 5}, "each row has one lifetime"),
        ({"failed": 1, "seen_by": 200}, "holds only the failures"),
        ({"time": [1, 2, 3, 4, 5] * 4, "entry": [0, 1, 2, 3, 4] * 4}, "start where the last one stopped"),
    ):
        with pytest.raises(bivcore.InputError, match=words):
            bivcore.read(table.assign(**change), **told)
    with pytest.raises(bivcore.InputError, match="not for clusters"):
        bivcore.fit(bivcore.read(table, **told), "gumbel")


def test_repeated_failures_of_a_repaired_unit_say_what_is_assumed():
    gaps = centres(6, 4, name="machine").assign(failed=[1, 1, 1, 0] * 6)
    ages = gaps.assign(time=gaps.groupby("machine")["time"].cumsum())
    fair, doubtful = (bivcore.read(each, columns={"cluster": "machine"}).cautions[0] for each in (gaps, ages))
    assert fair.code == "reading-remark" and "as good as new" in fair.message
    assert doubtful.code == "reading-doubt" and "give the gaps" in doubtful.message
    assert bivcore.read(gaps.rename(columns={"machine": "litter"})).cautions == ()
    assert "--column cluster=machine" in bivcore.read(gaps).cautions[0].message


def test_a_part_keeps_whole_clusters_unless_they_are_large():
    rng = np.random.default_rng(0)
    small, large = (bivcore.read(centres(*shape)).thinned(400, rng) for shape in ((300, 4), (80, 50)))
    assert set(small.by_case(small.count)) == {4} and large.clusters == FEWEST_KEPT
    assert small.tally.units == large.tally.units == 400


def test_the_test_of_residuals_holds_its_level_and_has_power():
    data, rng = bivcore.read(centres(15, 8)), np.random.default_rng(0)
    null = [homogeneity_p(data, 1 - rng.exponential(size=120)) for _ in range(2000)]
    assert 0.025 < np.mean(np.array(null) < 0.05) < 0.065
    assert homogeneity_p(data, rng.normal(size=120) + rng.normal(size=15)[data.cluster_index]) < 1e-4


def test_whole_centres_treated_is_no_effect_and_centres_that_do_not_differ_are_not_said_to():
    said = [{each.topic: each.answer for each in compared(v).answers(Conditions())} for v in (0.8, 0)]
    assert [each["dependence"] for each in said] == ["yes", "no"] and said[0]["effect"] != "yes"
    assert compared(0.8).ranking.entries[0].pointwise.shape == (24,)
    assert compared(0.8).verdict(Conditions()).parts[1].level == "good"


def test_taking_members_as_independent_is_flagged():
    found = bivcore.fit(centres(), "independent", draws=200).warnings
    assert "repeated-units" in codes(found) and any("likeness within clusters" in each.message for each in found)


@pytest.mark.parametrize("clusters", [FEWEST_CLUSTERS - 1, FEWEST_CLUSTERS])
def test_few_clusters_are_warned_of(clusters):
    fitted = bivcore.fit(centres(clusters, 6, name="family"), draws=600)
    assert ("few-clusters" in codes(fitted.warnings)) == (clusters < FEWEST_CLUSTERS)


def test_cox_and_the_log_rank_test_are_those_of_r_by_cluster():
    """From coxph(Surv(time, failed) ~ treated, cluster = centre) in R's survival."""
    data = bivcore.read(centres(), covariates=["treated"])
    found = bivcore.fit(data, draws=100).classical()
    ratio = found["hazard_ratios"][0]
    assert [ratio[end] for end in ("estimate", "lower", "upper")] == pytest.approx(
        [0.7433987, 0.4150862, 1.33139], rel=1e-4
    )
    assert found["log_rank"][0]["statistic"] == pytest.approx(0.9272285, rel=1e-4)


def test_a_count_is_so_many_members():
    table = centres(14, 4).assign(count=[1, 2, 3, 1] * 14)
    spread = table.loc[table.index.repeat(table["count"])].drop(columns="count")
    one, other = (bivcore.fit(bivcore.read(each, covariates=["treated"]), method="mle") for each in (table, spread))
    assert one.log_likelihood == pytest.approx(other.log_likelihood)
    assert one.classical()["hazard_ratios"][0] == pytest.approx(other.classical()["hazard_ratios"][0])


def test_clusters_are_saved_written_and_shown(tmp_path):
    comparison = compared(0.8)
    fitted = bivcore.Fit(comparison.best, Conditions(), comparison)
    fitted.save(tmp_path / "saved.bivcore")
    again = bivcore.load(tmp_path / "saved.bivcore")
    assert again.answer() == fitted.answer() and again.frailties().equals(fitted.frailties())
    assert len(again.frailties()) == again.to_dict()["data"]["clusters"] == 24
    assert len(again.forecast(20, 2)) == 2
    written = read_source(source_of(replace(fitted.data, source=None)))
    assert np.array_equal(written.cluster, fitted.data.cluster)
    work = Workspace()
    work.adopt(bivcore.fit(fitted.data, draws=100)._result, Conditions())
    assert any("twice the hazard" in text for text in page_texts(show(visit("Reliability", work), "Clusters")))
    select(visit("Model and priors", work), "How clusters differ", "Clayton")
    assert work.spec.model == "clayton"


def test_simulated_clusters_are_read_fitted_and_reported_in_clinical_words():
    truth = {"lambda1": 1, "shape": 1.5, "frailty": 0.7}
    fitted = bivcore.fit(bivcore.simulate(truth, 100, scheme="single", cluster_size=4), draws=100)
    summary = fitted.summary()
    assert fitted.data.clusters == 25 and all(summary.lower[k] < v < summary.upper[k] for k, v in truth.items())
    texts = report_texts(report(Analysis(fitted._result), words="clinical"))
    assert any("twice the hazard" in text for text in texts) and left_over(texts, ["failed"]) == []
    with pytest.raises(bivcore.InputError, match="--scheme single"):
        bivcore.simulate(truth, 100, cluster_size=4)


def test_kaplan_meiers_variance_by_cluster_is_that_of_r():
    """The robust variance at 150 over Greenwood's, from survfit(Surv(time, failed) ~ 1, cluster = centre)."""
    data = bivcore.read(centres())
    lives = data.lifetimes("x")
    found = design_effect(data.cluster_index, data.count, influences(lives, kaplan_meier(lives)))
    assert found == pytest.approx(4.8901099, rel=1e-5)


def test_shapes_are_set_against_how_clusters_differ():
    def p_value(seed, steeper=1.0):
        table = centres(24, 20, 1.0, seed).assign(stress=np.arange(480) // 20 % 3 + 1)
        table["time"] = (table["time"] / 150) ** np.where(table["stress"] == 3, 1 / steeper, 1)
        return stress_shapes_test(bivcore.fit(table, stress_law="power", method="mle")._result).p_value

    assert sum(p_value(seed) < 0.05 for seed in range(20)) <= 2
    assert np.median([p_value(seed, steeper=2.5) for seed in range(5)]) < 0.001


@pytest.mark.parametrize(("size", "taken"), [(4, True), (3, True), (1, False)])
def test_a_long_file_of_many_clusters_is_still_seen_to_have_them(size, taken):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"time": rng.weibull(2, 12_000) + 0.01, "failed": 1, "family": np.arange(12_000) // size})
    assert bivcore.read(table).grouped == taken
