"""How long a whole comparison takes, with its checks, findings and lives, by the clock.

python -m benchmarks.comparisons [--illness FILE]

FILE is the colon cancer trial of R's survival package, with a row a patient and the columns recur_time, recur,
death_time and death. Without it, only a simulated trial of that size is timed.
"""

import argparse
import time
from importlib import import_module

import numpy as np
import pandas as pd

import bivcore
from benchmarks.answers import WORLDS, observed
from bivcore.data.sample import Sample

PATIENTS, PAIRS = 929, 200


def trial(rng: np.random.Generator) -> Sample:
    """Simulated, in days: half never relapse, and a relapse brings death on within a year or two."""
    relapse = np.where(rng.random(PATIENTS) < 0.5, np.inf, rng.lognormal(6, 1, PATIENTS))
    death, stop = 9000 * rng.weibull(1.6, PATIENTS), rng.uniform(1800, 3300, PATIENTS)
    death = np.where(relapse < death, relapse + 550 * rng.weibull(1.1, PATIENTS), death)
    last = np.minimum(death, stop)
    table = {"x": np.minimum(relapse, last), "x_failed": relapse < last, "y": last, "y_failed": death < stop}
    return bivcore.read(pd.DataFrame(table))


def timed(name: str, data: Sample) -> float:
    begun = time.perf_counter()
    best = bivcore.compare(data)["models"][0]
    seconds = time.perf_counter() - begun
    print(f"{name:38}{seconds:5.1f} s   {best['model']}, {best['distribution']}", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--illness", metavar="FILE")
    options, seconds = parser.parse_args(), []
    for slow in ("arviz_stats.base", "scipy.stats"):
        import_module(slow)
    timed("illness and death, simulated", trial(np.random.default_rng(1)))
    if options.illness:
        timed("illness and death", bivcore.read(options.illness, columns={"x": "recur_time", "y": "death_time"}))
    for name, world in WORLDS.items():
        frame, reading = observed(world, PAIRS, np.random.default_rng(1))
        seconds.append(timed(name, bivcore.read(frame, **reading)))
    print(f"{PAIRS} pairs: median {np.median(seconds):.1f} s, longest {max(seconds):.1f} s")


if __name__ == "__main__":
    main()
