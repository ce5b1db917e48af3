"""No curve gains from a spike on tied times. All the data are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bivcore
from bivcore.models.likelihood import by_rows
from bivcore.models.model import Model

SPIKY = ("bathtub", "mixture")


def weight_on_spikes(found):
    return sum(each["weight"] for each in found["models"] if any(name in each["distribution"] for name in SPIKY))


def counted(times, counts, running):
    failed = pd.DataFrame({"time": times, "failed": 1, "count": counts})
    return pd.concat([failed, pd.DataFrame({"time": [*running], "failed": 0, "count": [*running.values()]})])


def test_a_short_chart_dated_at_its_ends_forecasts_as_its_weibull_does():
    chart = pd.DataFrame({"month": ["Jan", "Feb", "Mar"], "shipped": [110, 130, 160]})
    chart = chart.assign(Feb=[2, None, None], Mar=[4, 3, None], Apr=[6, 3, 4])
    found = bivcore.compare(bivcore.read(chart, counted="at-end"), forecast=1)
    ages, running = np.array([1, 2, 3]), np.array([156, 124, 98])
    lives = stats.CensoredData(np.repeat(ages, [9, 7, 6]), right=np.repeat(ages, running))
    curve = stats.weibull_min(*stats.weibull_min.fit(lives, floc=0))
    expected = running @ (1 - curve.sf(ages + 1) / curve.sf(ages))
    assert found["forecast"][0]["estimate"] == pytest.approx(expected, rel=0.2) and not weight_on_spikes(found)


@pytest.mark.parametrize("rounding", [np.ceil, np.round])
def test_whole_months_make_no_second_population(rounding):
    life = 20 * np.random.default_rng(1).weibull(1.5, 1000)
    frame = pd.DataFrame({"time": np.clip(rounding(life), 1, 8), "failed": (life <= 8) * 1})
    found = bivcore.compare(frame, forecast=1, draws=300)
    expected = np.sum(life > 8) * -np.expm1((8 / 20) ** 1.5 - (9 / 20) ** 1.5)
    assert found["forecast"][0]["lower"] < expected < found["forecast"][0]["upper"] < 2 * expected
    assert weight_on_spikes(found) < 0.2


@pytest.mark.parametrize("layout", ["single", "modes", "pairs", "clusters"])
def test_failures_found_at_the_last_look_are_no_wall(layout):
    """A third of the failures go unnoticed until the test ends, at 50."""
    rng = np.random.default_rng(0)
    lives = 150 * rng.weibull(1.3, (2, 160))
    seen = np.where(rng.random(lives.shape) < 1 / 3, 50, np.minimum(lives, 50))
    failed, first = (lives < 50) * 1, lives.argmin(axis=0)
    one, options = {"time": seen[0], "failed": failed[0]}, {"scheme": "series"} if layout == "modes" else {}
    columns = {
        "single": one,
        "clusters": one | {"cluster": np.arange(160) // 8},
        "pairs": {"x": seen[0], "x_failed": failed[0], "y": seen[1], "y_failed": failed[1]},
        "modes": {"time": np.choose(first, seen), "first_failed": np.where(failed.any(axis=0), first + 1, "censored")},
    }
    document = bivcore.compare(bivcore.read(pd.DataFrame(columns[layout]), **options), mission_times=[60], draws=150)
    row = next(each for each in document["reliability"] if each["target"] == "x")
    assert row["estimate"] == pytest.approx(stats.weibull_min.sf(60, 1.3, scale=150), abs=0.08)
    assert any("heaped at 50" in each["message"] for each in document["warnings"])


def test_a_saved_answer_keeps_its_last_heap(tmp_path):
    found = bivcore.answer(counted([1, 2, 3, 4], [2, 2, 2, 3], {4: 50}), draws=150)
    found.save(tmp_path / "saved.bivcore")
    again = bivcore.load(tmp_path / "saved.bivcore")
    assert again.warnings == found.warnings and any("from 3 to 4" in each.message for each in again.warnings)


@pytest.mark.parametrize(
    ("times", "counts", "watched", "step"),
    [
        ([1, 2, 3, 4], [2, 2, 2, 3], 4, (3, 4)),
        ([1, 2, 3, 4], [2, 2, 2, 2], 4, None),
        ([2, 3, 4], [2, 2, 3], 4, None),
        ([1, 2, 3, 4], [2, 2, 2, 3], 4.08, (3, 4)),
        ([1, 2, 3, 4], [2, 2, 2, 3], 4.12, None),
        ([1, 2, 3, 4], [1, 2, 1, 8], 4, (2, 4)),
        ([1, 2, 3, 4], [1, 2, 1, 9], 4, (0, 4)),
    ],
)
def test_where_the_last_time_counts_as_a_heap(times, counts, watched, step):
    assert bivcore.read(counted(times, counts, {watched: 50})).last_step() == step


def test_the_last_heap_has_the_chance_of_its_interval():
    data = replace(bivcore.read(counted([1, 2, 3, 4], [2, 2, 2, 3], {4: 50})), coarse_end=(3, 4))
    model, curve = Model("independent", "weibull", modes=1), stats.weibull_min(2, scale=10)
    expected = 2 * curve.logpdf([1, 2, 3]).sum() + 3 * np.log(curve.sf(3) - curve.sf(4)) + 50 * curve.logsf(4)
    assert by_rows(data, model)(model.point({"lambda1": 0.01, "shape": 2}))[0] == pytest.approx(expected)


def test_a_cure_shows_among_few_different_times():
    found = bivcore.compare(counted([1, 2, 3], [20, 30, 10], {40: 60}), mission_times=[30], draws=200)
    assert found["reliability"][0]["estimate"] == pytest.approx(0.5, abs=0.03)
