"""Effective draws a second, side by side with JAGS, nutpie and PyMC.

apt-get install jags && pip install pymc nutpie && python -m benchmarks.speed
"""

import argparse
import subprocess
import sys
import time

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from benchmarks.peers import POSTERIORS, SAMPLERS, Draws

REPEATS = {"bivcore": 15, "JAGS": 4, "nutpie": 3, "PyMC": 1}


def _cold_start(sampler: str, posterior: str) -> float:
    """A new Python process, from its start to the draws: imports and compiling included."""
    code = f"from benchmarks.peers import *; SAMPLERS[{sampler!r}](POSTERIORS[{posterior!r}](), 1)"
    begun = time.perf_counter()
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    return time.perf_counter() - begun


def _disagreement(ours: Draws, theirs: Draws) -> float:
    """The largest gap between posterior means, in joint Monte Carlo errors."""
    gaps = (
        abs(ours[name].mean() - draws.mean()) / np.hypot(array_stats.mcse(ours[name]), array_stats.mcse(draws))
        for name, draws in theirs.items()
    )
    return float(max(gaps))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="*", default=list(SAMPLERS)[1:], choices=list(SAMPLERS)[1:])
    parser.add_argument("--posteriors", nargs="*", default=list(POSTERIORS), choices=list(POSTERIORS))
    parser.add_argument("--cold", action="store_true", help="also time each sampler from a new process")
    options, rows = parser.parse_args(), []
    for name in options.posteriors:
        # Without counts and sums to collapse to, JAGS and PyMC would take many minutes.
        build, slow = POSTERIORS[name], ("JAGS", "PyMC") if POSTERIORS[name]().covariates else ()
        samplers = ["bivcore", *(peer for peer in options.peers if peer not in slow)]
        runs = {sampler: SAMPLERS[sampler](build(), REPEATS[sampler]) for sampler in samplers}
        rates = {s: min(float(array_stats.ess(v)) for v in draws.values()) / took for s, (draws, took) in runs.items()}
        for sampler, (draws, seconds) in runs.items():
            rows.append(
                {
                    "posterior": name,
                    "sampler": sampler,
                    "seconds": round(seconds, 3),
                    "ESS a second": round(rates[sampler]),
                    "bivcore's lead": round(rates["bivcore"] / rates[sampler], 1),
                    "cold start": round(_cold_start(sampler, name), 1) if options.cold else np.nan,
                    "gap in MC errors": round(_disagreement(runs["bivcore"][0], draws), 1),
                }
            )
    print(pd.DataFrame(rows).to_string(index=False))


if __name__ == "__main__":
    main()
