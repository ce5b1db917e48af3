"""Maximum likelihood for a gamma-frailty regression, side by side with SurPyval.

pip install surpyval && python -m benchmarks.likelihood
"""

import timeit
from typing import Any

import numpy as np
import surpyval

import bivcore
from benchmarks.peers import frailty


def main() -> None:
    posterior = frailty()
    frame, data = posterior.frame, bivcore.read(posterior.frame, covariates=posterior.covariates)
    time, failed = (np.r_[frame[f"x{end}"], frame[f"y{end}"]] for end in ("", "_failed"))
    treated, young = np.repeat([0, 1], len(frame)), np.tile(frame["young"], 2)
    covariates, units = np.column_stack([treated, young, treated * young]), np.tile(np.arange(len(frame)), 2)

    def ours() -> bivcore.Fit:
        return bivcore.fit(data, method="mle", **posterior.settings)

    def theirs() -> Any:
        return surpyval.WeibullFrailty.fit(time, covariates, 1 - failed, groups=units)

    for name, work, height in (("bivcore", ours, ours().log_likelihood), ("SurPyval", theirs, -theirs().neg_ll())):
        print(f"{name}: {np.median(timeit.repeat(work, number=1, repeat=15)):.3f} s; log-likelihood {height:.4f}")


if __name__ == "__main__":
    main()
