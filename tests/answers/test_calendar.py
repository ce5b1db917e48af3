"""A forecast for a chart of returns, by the periods of its calendar."""

import io

import numpy as np
import pytest

import bivcore
from bivcore.topics.forecast import first_period

RATE = 0.01


def fitted(text):
    """With the curve known, so that the expected counts have a closed form."""
    data = bivcore.read(io.StringIO(text))
    return bivcore.fit(data, fixed={"lambda1": RATE}, priors={"shape": "lognormal(0,0.00001)"}, draws=100)


@pytest.mark.parametrize(
    ("periods", "coming"),
    [
        ("2025-09 2025-10 2025-11 2025-12", ["Jan 2026", "Feb 2026"]),
        ("August September October November", ["Dec", "Jan"]),
        ("2024-Q4 2025-Q1 2025-Q2 2025-Q3", ["Q4 2025", "Q1 2026"]),
        ("2025-W01 2025-W02 2025-W03 2025-W04", ["Week of 2025-01-27", "Week of 2025-02-03"]),
    ],
)
def test_periods_are_named_and_the_last_shipment_starts_from_new(periods, coming):
    a, b, c, d = periods.split()
    text = f"shipped_in,shipped,{b},{c},{d}\n{a},500,2,4,3\n{b},600,,1,5\n{c},400,,,3\n{d},300,,,\n"
    found = fitted(text).forecast(1, 2)
    assert list(found["period"]) == coming and set(found["running"]) == {1782}
    assert found["estimate"].to_numpy() == pytest.approx(-1782 * np.diff(np.exp(-RATE * np.arange(3))), rel=1e-3)


def test_no_returns_are_forecast_beyond_the_warranty(tmp_path):
    header = "shipped_in,shipped,2025-02,2025-03,2025-04,2025-05\n"
    rows = "2025-01,500,2,4,,\n2025-02,600,,1,5,\n2025-03,400,,,3,2\n2025-04,300,,,,4\n"
    fitted(header + rows).save(tmp_path / "a.bivcore")
    again = bivcore.load(tmp_path / "a.bivcore")
    assert again.forecast(1, 2)["estimate"].to_numpy() == pytest.approx([-296 * np.expm1(-RATE), 0], rel=1e-3)
    by_threes = again.forecast(3, 1)
    assert by_threes["estimate"].item() == pytest.approx(-296 * np.expm1(-RATE), rel=1e-3)
    assert "in Jun 2025 to Aug 2025 " in first_period(by_threes, again.data)
    assert "period" not in again.forecast(0.5)
