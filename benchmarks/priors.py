"""How often right and wrong priors are flagged, for each kind of parameter.

python -m benchmarks.priors [sets for one model] [sets for the average]
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import bivcore
from bivcore.priors.single import Z90

UNITS, DRAWS = 100, 400
# Each prior is 90% sure of the quantity within a factor of its centre. A wrong one's centre is off by a factor.
PRIORS = {"right, wide": (3.0, 1), "right, narrow": (1.1, 1), "off by 2": (1.25, 2), "off by 5": (1.25, 5)}
WEIBULL = {"lambda1": 1.0, "shape": 2.0}
SHOCKS = {"lambda1": 0.4, "lambda2": 0.4, "lambda0": 0.2, "shape": 2.0}


def interval(family: str) -> Callable[[float, float], str]:
    return lambda centre, factor: f"{family}({centre / factor},{centre * factor})"


def of_odds(family: str) -> Callable[[float, float], str]:
    """For a share, the factors are of its odds."""
    return lambda odds, factor: f"{family}({odds / (odds + factor)},{odds / (odds + 1 / factor)})"


def gamma_dirichlet(total: float, factor: float) -> str:
    """The log of a gamma variable has a variance of about one over its shape."""
    shape = (Z90 / np.log(factor)) ** 2
    return f"gamma-dirichlet({shape},{shape / total},1,1,1)"


def single(rng: np.random.Generator, treated: Any = 0, cured: float = 0.0) -> pd.DataFrame:
    """Weibull lives, which a treatment doubles."""
    life = np.where(rng.random(UNITS) < cured, np.inf, 2.0**treated * rng.weibull(WEIBULL["shape"], UNITS))
    end = rng.uniform(1, 4, UNITS)
    return pd.DataFrame({"time": np.minimum(life, end), "failed": (life < end) * 1})


def trial(rng: np.random.Generator) -> Any:
    treated = np.arange(UNITS) % 2
    return bivcore.read(single(rng, treated).assign(trt=treated), covariates=["trt"])


def pairs(model: str, truth: dict[str, float]) -> Callable[[np.random.Generator], Any]:
    return lambda rng: bivcore.simulate(truth, UNITS, model=model, censor_at=3.0, seed=int(rng.integers(2**31)))


class Kind(NamedTuple):
    name: str  # of the prior
    truth: float
    prior: Callable[[float, float], str]
    data: Callable[[np.random.Generator], Any]
    settings: dict[str, Any] | None  # of the one model; None for the average


FRAIL = pairs("gamma-frailty", WEIBULL | {"lambda2": 1.0, "frailty": 1.0})
KINDS = {
    "life": Kind("lambda1", 1.0, interval("life"), single, {}),
    "shape": Kind("shape", 2.0, interval("between"), single, {}),
    "effect": Kind("effect[trt]", 2.0, interval("life-ratio"), trial, {}),
    "frailty": Kind("frailty", 1.0, interval("between"), FRAIL, {"model": "gamma-frailty"}),
    "cured share": Kind(
        "cured", 0.3 / 0.7, of_odds("between"), lambda rng: single(rng, cured=0.3), {"distribution": "cured-weibull"}
    ),
    "shock's share": Kind("lambda0", 0.2 / 0.8, of_odds("share"), pairs("marshall-olkin", SHOCKS), {}),
    "Gamma–Dirichlet": Kind("rates", 1.0, gamma_dirichlet, pairs("marshall-olkin", SHOCKS), {}),
}
AVERAGED = {f"{name}, averaged": KINDS[name]._replace(settings=None) for name in ("life", "effect")}


def flags(kind: Kind, data: Any, factor: float, off: float, rng: np.random.Generator) -> dict[str, bool]:
    """A right prior misses the truth by as much as it says that it may."""
    miss = np.log(factor) / Z90 * rng.standard_normal() if off == 1 else np.log(off) * rng.choice([-1, 1])
    priors = {kind.name: kind.prior(kind.truth * np.exp(miss), factor)}
    if kind.settings is None:
        codes = {each["code"] for each in bivcore.compare(data, priors=priors, draws=DRAWS)["warnings"]}
    else:
        codes = {each.code for each in bivcore.fit(data, priors=priors, draws=DRAWS, **kind.settings).warnings}
    conflict, driven = "prior-conflict" in codes, "prior-driven" in codes
    return {"conflict": conflict, "driven": driven, "either": conflict or driven}


if __name__ == "__main__":
    sets, sets_averaged = (int(each) for each in [*sys.argv[1:], *("30", "10")[len(sys.argv) - 1 :]])
    generator, rows = np.random.default_rng(1), []
    for title, each in (KINDS | AVERAGED).items():
        for _ in range(sets if title in KINDS else sets_averaged):
            sample = each.data(generator)
            rows += [{"kind": title, "prior": name} | flags(each, sample, *PRIORS[name], generator) for name in PRIORS]
    print(pd.DataFrame(rows).groupby(["kind", "prior"], sort=False).sum().to_string())
