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


RECIPES = {"simulated_eyes.csv": eyes, "simulated_pumps.csv": pumps, "simulated_capacitors.csv": capacitors}


def content(name: str) -> str:
    recipe = RECIPES[name]
    heading = f"# Simulated and not real data: see recipes.py. {str(recipe.__doc__).replace(',', '')}\n"
    return heading + recipe().to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    for name in RECIPES:
        (Path(__file__).parent / name).write_text(content(name), encoding="utf-8", newline="\n")
