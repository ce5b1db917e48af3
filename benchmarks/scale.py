"""Time and memory as the sample grows, each size in a process of its own.

python -m benchmarks.scale
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import bivcore
from bivcore.answers.conditions import Conditions
from bivcore.plots import checks, reliability

TRUTH = {"lambda1": 1.0, "lambda2": 0.7, "lambda0": 0.5, "shape": 1.5}
# The model to fit, the sizes, and how the data are observed.
CASES: list[tuple[str, tuple[int, ...], dict[str, Any]]] = [
    ("marshall-olkin", (10**4, 10**5, 10**6), {"censor_at": 1.5, "dropout": 5.0}),
    ("proschan-sullo", (10**6,), {"censor_at": 1.5}),
    ("proschan-sullo", (10**4, 10**5, 10**6), {"dropout": 5.0}),
    ("marshall-olkin", (10**6,), {"scheme": "parallel"}),
    ("marshall-olkin", (10**6,), {"resolution": 0.001}),
]


def _seconds(work: Callable[[], Any]) -> tuple[Any, str]:
    begun = time.perf_counter()
    return work(), f"{time.perf_counter() - begun:.2f} s"


def measure(path: str, model: str, options: str) -> None:
    import_module("arviz_stats.base")
    data, reading = _seconds(lambda: bivcore.read(path, **json.loads(options)))
    fit, fitting = _seconds(lambda: bivcore.fit(data, model))
    _, judging = _seconds(lambda: fit.verdict)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    _, curves = _seconds(lambda: reliability.reliability_curves(fit._result, Conditions()))
    _, checking = _seconds(lambda: (checks.probability_plots(fit._result), checks.predictive_histograms(fit._result)))
    print(f"read {reading}, fit {fitting}, verdict {judging}, peak {memory:.0f} MB; curves {curves}, checks {checking}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pairs.csv")
        for model, sizes, watching in CASES:
            for n in sizes:
                code = (
                    f"import bivcore; bivcore.simulate({TRUTH}, {n}, **{watching}).to_csv({str(path)!r}, index=False)"
                )
                subprocess.run([sys.executable, "-c", code], check=True)  # a child inherits its parent's peak memory
                print(f"{model}, {watching}, n = {n:,}: ", end="", flush=True)
                options = json.dumps({key: watching[key] for key in ("scheme", "resolution") if key in watching})
                subprocess.run([sys.executable, "-m", "benchmarks.scale", str(path), model, options], check=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(*sys.argv[1:])
    else:
        main()
