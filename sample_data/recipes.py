"""How the simulated samples are made. To write them again: python sample_data/recipes.py"""

from pathlib import Path

import numpy as np
import pandas as pd


def eyes() -> pd.DataFrame:
    """Weibull lives of shape 1.4, under a gamma frailty of variance 1 that a patient's eyes share."""
    rng, patients = np.random.default_rng(1), 160
    frailty, smoker = rng.gamma(1.0, 1.0, (patients, 1)), rng.random((patients, 1)) < 0.35
    treated = rng.integers(2, size=(patients, 1)) == np.arange(2)
    scale = 30 * np.where(treated, 2.0, 1.0) * np.where(smoker, 0.7, 1.0)
    onset = scale * (rng.exponential(size=(patients, 2)) / frailty) ** (1 / 1.4)
    followed = rng.uniform(36, 84, (patients, 1))
    return pd.DataFrame(
        {
            "patient": np.repeat(np.arange(1, patients + 1), 2),
            "eye": ["left", "right"] * patients,
            "treatment": np.where(treated, "laser", "control").ravel(),
            "smoker": np.repeat(np.where(smoker, "yes", "no"), 2),
            "months": np.minimum(onset, followed).round(2).ravel(),
            "event": (onset <= followed).astype(int).ravel(),
        }
    )


def pumps() -> pd.DataFrame:
    """Three independent Weibull modes, in pumps that have been in service for different times."""
    rng, units = np.random.default_rng(1), 300
    shapes, scales = np.array([3.5, 0.7, 1.8]), np.array([16_000, 90_000, 24_000])
    lives, age = scales * rng.weibull(shapes, (units, 3)), rng.uniform(2000, 18_000, units)
    first = lives.min(axis=1)
    modes = np.array(["Bearing", "Controller", "Seal"])[lives.argmin(axis=1)]
    return pd.DataFrame(
        {"hours": np.ceil(np.minimum(first, age)).astype(int), "mode": np.where(first <= age, modes, "censored")}
    )


def capacitors() -> pd.DataFrame:
    """Weibull lives of shape 2, with an activation energy of 0.7 eV and a voltage exponent of 3."""
    rng = np.random.default_rng(1)
    celsius, volts = (np.repeat(each.ravel(), 20) for each in np.meshgrid([85, 105, 125], [35, 50, 65]))
    heat = np.exp(0.7 * 11604.518 * (1 / (celsius + 273.15) - 1 / (85 + 273.15)))
    lives, end = 9000 * heat * (35 / volts) ** 3 * rng.weibull(2.0, celsius.size), 4000
    hours = np.minimum(lives, end).round(1)
    return pd.DataFrame({"hours": hours, "failed": (lives <= end).astype(int), "celsius": celsius, "volts": volts})


def remission() -> pd.DataFrame:
    """Four patients in ten are cured, and the rest relapse after Weibull times of shape 1.5."""
    rng, patients = np.random.default_rng(1), 300
    relapse = np.where(rng.random(patients) < 0.4, np.inf, 14 * rng.weibull(1.5, patients))
    followed = rng.uniform(24, 96, patients)
    months = np.minimum(relapse, followed).round(2)
    return pd.DataFrame({"months": months, "event": (relapse <= followed).astype(int)})


def illness() -> pd.DataFrame:
    """Independent Weibull times in months to progression and to death. Progression starts a new time to death."""
    rng, patients = np.random.default_rng(1), 300
    progression, death = 36 * rng.weibull(1.3, patients), 120 * rng.weibull(1.3, patients)
    death = np.where(progression < death, progression + 18 * rng.weibull(1.3, patients), death)
    followed = rng.uniform(36, 84, patients)
    last_seen = np.minimum(death, followed)
    return pd.DataFrame(
        {
            "progression": np.minimum(progression, last_seen).round(2),
            "progression_event": (progression <= last_seen).astype(int),
            "death": last_seen.round(2),
            "death_event": (death <= followed).astype(int),
        }
    )


def warranty() -> pd.DataFrame:
    """Twelve monthly shipments, with Weibull lives of shape 1.5 that start at the end of the month of shipment."""
    rng, months = np.random.default_rng(1), pd.period_range("2024-01", periods=13, freq="M").astype(str)
    rows = []
    for place, month in enumerate(months[:-1]):
        shipped = int(rng.integers(80, 140)) * 10
        returned_in = place + np.ceil(60 * rng.weibull(1.5, shipped))
        returns = {months[later]: np.sum(returned_in == later) for later in range(place + 1, len(months))}
        rows.append({"shipped_in": month, "shipped": shipped} | returns)
    return pd.DataFrame(rows).convert_dtypes()


RECIPES = {
    f"simulated_{recipe.__name__}.csv": recipe for recipe in (eyes, pumps, capacitors, remission, illness, warranty)
}


def content(name: str) -> str:
    recipe = RECIPES[name]
    heading = f"# Simulated and not real data: see recipes.py. {str(recipe.__doc__).replace(',', '')}\n"
    return heading + recipe().to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    for name in RECIPES:
        (Path(__file__).parent / name).write_text(content(name), encoding="utf-8", newline="\n")
