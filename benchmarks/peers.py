"""Seven posteriors, written once for bivcore and once for each peer, with the same priors.

Each peer gets the collapsed likelihood (counts and sums, not a node a row), which is its fastest form.
"""

import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logit, ndtri

SAMPLES = Path(__file__).parent.parent / "sample_data"
CHAINS, DRAWS = 4, 10_000
MEMBERS = 20  # of every cluster, so that a peer can sum over them by reshaping
Draws = dict[str, np.ndarray]


class Posterior(NamedTuple):
    frame: pd.DataFrame
    settings: dict[str, Any]  # for bivcore.fit
    priors: dict[str, tuple[str, float, float]]
    data: dict[str, Any]
    # In the arithmetic that JAGS and Python share: sums over the index i, and the log-likelihood in terms of them.
    sums: dict[str, str]
    log_likelihood: str
    covariates: tuple[str, ...] = ()


def _weak(*names: str) -> dict[str, tuple[str, float, float]]:
    return dict.fromkeys(names, ("gamma", 1, 0.1))


def uefa() -> Posterior:
    frame = pd.read_csv(SAMPLES / "uefa.csv")[["x", "y"]] / 100
    x, y = frame["x"].to_numpy(), frame["y"].to_numpy()
    data = {"lx": np.log(x), "ly": np.log(y), "lm": np.log(np.maximum(x, y)), "logs": np.log(np.r_[x, y[x != y]]).sum()}
    data |= {"n1": np.sum(x < y), "n2": np.sum(x > y), "n0": np.sum(x == y)}
    ll = (
        "n0*log(lambda0) + n1*log(lambda1*(lambda2+lambda0)) + n2*log(lambda2*(lambda1+lambda0))"
        " + (n0+2*n1+2*n2)*log(shape) + (shape-1)*logs - lambda1*sx - lambda2*sy - lambda0*sm"
    )
    sums = {f"s{k}": f"exp(shape*l{k}[i])" for k in "xym"}
    return Posterior(frame, {}, _weak("lambda1", "lambda2", "lambda0", "shape"), data, sums, ll)


def accelerated() -> Posterior:
    frame = pd.read_csv(SAMPLES / "accelerated_45.csv")
    sums = frame.assign(m=frame[["x", "y"]].max(axis=1)).groupby("stress").sum()
    data = {f"t{k}": sums[k].to_numpy() for k in "xym"} | {"lv": np.log(sums.index.to_numpy())}
    data |= {"r": np.sum(frame["x"] < frame["y"]), "n": len(frame), "logs": np.log(frame["stress"]).sum()}
    terms = {f"s{k}": f"t{k}[i]*exp(slope*lv[i])" for k in "xym"}
    ll = (
        "r*log(lambda1*(lambda2+lambda0)) + (n-r)*log(lambda2*(lambda1+lambda0))"
        " + n*log(1+lambda0/(lambda1+lambda2)) + 2*slope*logs - lambda1*sx - lambda2*sy - lambda0*sm"
    )
    priors: dict[str, tuple[str, float, float]] = {"lambda1": ("gamma", 5, 72), "lambda2": ("gamma", 15, 54)}
    priors |= {"lambda0": ("gamma", 3, 41), "slope": ("normal", 2, 0.5)}
    return Posterior(
        frame, {"model": "block-basu", "distribution": "exponential", "stress_law": "power"}, priors, data, terms, ll
    )


def censored() -> Posterior:
    """200 pairs, each unit withdrawn at a time of its own, and a fifth of the x components earlier still."""
    rng, n = np.random.default_rng(1), 200
    cause, first = rng.choice(3, n, p=[0.2, 0.45, 0.35]), rng.exponential(1 / 2.2, n)
    x, y = ((first + (cause == k) * rng.exponential(1 / rate, n)) ** (1 / 1.5) for k, rate in ((2, 2.0), (1, 1.5)))
    end_y = rng.uniform(0.3, 2, n)
    end_x = np.where(rng.random(n) < 0.2, end_y * rng.random(n), end_y)
    fx, fy, x, y = x <= end_x, y <= end_y, np.minimum(x, end_x), np.minimum(y, end_y)
    tie, one, two, unseen = fx & fy & (x == y), fx & (x < y), fy & (y < x), ~fx & (x < y)
    data = {"lu": np.log(np.minimum(x, y)), "logs": np.log(np.r_[x[fx], y[fy & ~tie]]).sum(), "fh": fy[unseen] * 1.0}
    data |= {
        f"l{k}{name}": np.log(t[rows])
        for name, rows in (("1", one), ("2", two), ("h", unseen))
        for k, t in (("x", x), ("y", y))
    }
    counts = {"n0": tie, "n1": one, "n2": two, "m1": two & fx, "m2": one & fy, "events": np.r_[fx, fy & ~tie]}
    total, gap = "(lambda1+lambda2+lambda0)", "(exp(shape*lyh[i])-exp(shape*lxh[i]))"
    relay = f"lambda1*(exp(({total}-lambda2_after)*{gap})-1)/({total}-lambda2_after)"
    sums = {
        "su": "exp(shape*lu[i])",
        "s1": "exp(shape*lx2[i])-exp(shape*ly2[i])",
        "s2": "exp(shape*ly1[i])-exp(shape*lx1[i])",
        "hidden": f"log(1+fh[i]*(lambda2+lambda0-1) + {relay}*(1+fh[i]*(lambda2_after-1))) - {total}*{gap}",
    }
    ll = (
        "n0*log(lambda0) + n1*log(lambda1) + n2*log(lambda2) + m1*log(lambda1_after) + m2*log(lambda2_after)"
        f" + events*log(shape) + (shape-1)*logs - {total}*su - lambda1_after*s1 - lambda2_after*s2 + hidden"
    )
    frame = pd.DataFrame({"x": x, "x_failed": fx * 1, "y": y, "y_failed": fy * 1})
    priors = _weak("lambda1", "lambda2", "lambda0", "lambda1_after", "lambda2_after", "shape")
    return Posterior(
        frame, {"model": "proschan-sullo"}, priors, data | {k: v.sum() for k, v in counts.items()}, sums, ll
    )


# The peers' names for the effects, and bivcore's.
EFFECTS = {"treated": "effect[trt]", "young": "effect[young]", "both": "effect[trt*young]"}


def eyes() -> pd.DataFrame:
    """200 simulated pairs with a gamma frailty: y is treated, half of the pairs are young, and half are censored."""
    rng, n = np.random.default_rng(2), 200
    young = np.arange(n) % 2
    rates = rng.gamma(1, 1, n) * np.exp([-0.4 * young, -1.3 + 0.4 * young])
    lives, end = rng.exponential(1 / rates) ** (1 / 1.2), rng.uniform(0.5, 3, n)
    (x, y), (x_failed, y_failed) = np.minimum(lives, end), 1 * (lives < end)
    return pd.DataFrame({"x": x, "x_failed": x_failed, "y": y, "y_failed": y_failed, "young": young, "no": 0, "yes": 1})


def _regression(model: str, strength: str, shared_cause: str) -> Posterior:
    """`bond` is the log of the bond's factor, in terms of the cumulative hazards HX and HY."""
    frame = eyes()
    data = {"lx": np.log(frame["x"]), "ly": np.log(frame["y"]), "dx": frame["x_failed"], "dy": frame["y_failed"]}
    data = {name: values.to_numpy(float) for name, values in (data | {"z": frame["young"]}).items()}
    x, y = "(shape*lx[i]+log(lambda1)+young*z[i])", "(shape*ly[i]+log(lambda1)+treated+(young+both)*z[i])"
    hazards = f"dx[i]*({x}+log(shape)-lx[i]) + dy[i]*({y}+log(shape)-ly[i]) + dx[i]*dy[i]*log(1+{strength})"
    rows = f"{hazards} + {shared_cause.replace('HX', f'exp{x}').replace('HY', f'exp{y}')}"
    priors = _weak("lambda1", "shape") | {strength: ("gamma", 2, 1)} | dict.fromkeys(EFFECTS, ("normal", 0, 2))
    covariates = ("trt=no,yes", "young", "trt*young")
    return Posterior(frame, {"model": model, "alike": True}, priors, data, {"rows": rows}, "rows", covariates)


def clayton() -> Posterior:
    shared_cause = "theta*(dx[i]*HX+dy[i]*HY) - (1/theta+dx[i]+dy[i])*log(exp(theta*HX)+exp(theta*HY)-1)"
    return _regression("clayton", "theta", shared_cause)


def frailty() -> Posterior:
    return _regression("gamma-frailty", "frailty", "(-1/frailty-dx[i]-dy[i])*log(1+frailty*(HX+HY))")


def _trial(rng: np.random.Generator, lives: np.ndarray, trt: np.ndarray, young: np.ndarray) -> tuple[pd.DataFrame, Any]:
    end = rng.uniform(1, 5, lives.size)
    frame = pd.DataFrame({"time": np.minimum(lives, end), "failed": 1 * (lives < end), "trt": trt, "young": young})
    data = {"lt": np.log(frame["time"]), "d": frame["failed"], "x": frame["trt"], "z": frame["young"]}
    return frame, {name: values.to_numpy(float) for name, values in data.items()}


_TRIAL_PRIORS = _weak("lambda1", "shape") | dict.fromkeys(("treated", "young"), ("normal", 0, 2))
_ETA = "(treated*x[i]+young*z[i])"


def cure() -> Posterior:
    """500 simulated subjects on a cured Weibull curve, with two effects on the share that is cured."""
    rng, n = np.random.default_rng(3), 500
    trt, young = rng.integers(2, size=(2, n))
    cured = rng.logistic(size=n) < -0.8 + 0.9 * trt + 0.4 * young
    frame, data = _trial(rng, np.where(cured, np.inf, rng.weibull(1.4, n)), trt, young)
    odds, w = f"exp({_ETA}+log(1/cured-1))", "(shape*lt[i]+log(lambda1))"  # the odds of ever failing
    rows = f"d[i]*(log({odds}*shape)+{w}-lt[i]-exp{w}) + (1-d[i])*log(1+{odds}*exp(-exp{w})) - log(1+{odds})"
    settings, priors = {"distribution": "cured-weibull", "effects_on": "cured"}, {"cured": ("between", 0.1, 0.9)}
    return Posterior(frame, settings, _TRIAL_PRIORS | priors, data, {"rows": rows}, "rows", ("trt", "young"))


def clusters() -> Posterior:
    """50 simulated centres with a gamma frailty, which the peers are given integrated out, and two effects."""
    rng, centre = np.random.default_rng(4), np.repeat(np.arange(50), MEMBERS)
    trt, young = rng.integers(2, size=(2, centre.size))
    rates = 0.4 * rng.gamma(2, 0.5, 50)[centre] * np.exp(-0.5 * trt - 0.3 * young)
    frame, data = _trial(rng, rng.exponential(1 / rates) ** (1 / 1.3), trt, young)
    data["m"], w = np.bincount(centre, data["d"]), f"(shape*lt[i]+log(lambda1)+{_ETA})"
    sums = {
        "rows": f"d[i]*({w}+log(shape)-lt[i])",
        "centres": "lgamma(1/frailty+m[i]) - lgamma(1/frailty) + m[i]*log(frailty)"
        f" - (1/frailty+m[i])*log(1+frailty*by_cluster(exp{w}))",
    }
    priors = _TRIAL_PRIORS | {"frailty": ("gamma", 2, 1)}
    return Posterior(frame.assign(centre=centre), {}, priors, data, sums, "rows + centres", ("trt", "young"))


POSTERIORS = {each.__name__: each for each in (uefa, accelerated, censored, clayton, frailty, cure, clusters)}


def _start(name: str) -> float:
    return {"lambda1_after": 1.7, "lambda2_after": 1.3, "shape": 1.0}.get(name, 0.3)


def with_bivcore(posterior: Posterior, repeats: int) -> tuple[Draws, float]:
    import bivcore

    data, times = bivcore.read(posterior.frame, covariates=posterior.covariates), []
    priors = {EFFECTS.get(name, name): f"{family}({a},{b})" for name, (family, a, b) in posterior.priors.items()}
    for _ in range(repeats):
        begun = time.perf_counter()
        fit = bivcore.fit(data, priors=priors, chains=CHAINS, draws=DRAWS, seed=1, **posterior.settings)
        times.append(time.perf_counter() - begun)
    return {name: fit.draws[EFFECTS.get(name, name)] for name in posterior.priors}, float(np.median(times))


def with_jags(posterior: Posterior, repeats: int) -> tuple[Draws, float]:
    priors = [
        f"{n} ~ dgamma({a},{b})" if f == "gamma" else f"{n} ~ dnorm({a},{b**-2})"
        for n, (f, a, b) in posterior.priors.items()
    ]
    body = [*priors, f"zero ~ dpois(10000 - ({posterior.log_likelihood}))"]
    for name, term in posterior.sums.items():
        vector = re.findall(r"(\w+)\[i\]", term)[0]
        body.append(f"for (i in 1:length({vector})) {{ {name}.each[i] <- {term} }}\n{name} <- sum({name}.each)")
    data = {"zero": 0} | posterior.data
    files = {
        "model": "model {\n" + "\n".join(body) + "\n}",
        "data": "\n".join(f"{k} <- c({','.join(map(repr, np.atleast_1d(v).tolist()))})" for k, v in data.items()),
    }
    script = ['model in "model"', 'data in "data"', f"compile, nchains({CHAINS})"]
    for chain in range(1, CHAINS + 1):
        starts = [f"{name} <- {_start(name)}" for name in posterior.priors]
        files[f"start{chain}"] = "\n".join(
            [*starts, '".RNG.name" <- "base::Mersenne-Twister"', f'".RNG.seed" <- {chain}', ""]
        )
        script.append(f'parameters in "start{chain}", chain({chain})')
    script += ["initialize", "adapt 500", *(f"monitor {name}" for name in posterior.priors), f"update {DRAWS}"]
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (
            files | {"timed": "\n".join([*script, "exit"]), "written": "\n".join([*script, "coda *", "exit"])}
        ).items():
            Path(folder, name).write_text(text + "\n")
        times = []
        for name in ["timed"] * (repeats - 1) + ["written"]:  # writing the draws out is timed only in a cold start
            begun = time.perf_counter()
            subprocess.run(["jags", name], cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - begun)
        chains = np.array(
            [np.loadtxt(Path(folder, f"CODAchain{c + 1}.txt"))[:, 1].reshape(-1, DRAWS) for c in range(CHAINS)]
        )
        names = [line.split()[0] for line in Path(folder, "CODAindex.txt").read_text().splitlines()]
    return {name: chains[:, i] for i, name in enumerate(names)}, float(np.median(times[:-1] or times))


def _pymc_model(posterior: Posterior) -> Any:
    import pymc as pm
    from pytensor.tensor import gammaln

    with pm.Model() as model:
        names = {"exp": pm.math.exp, "log": pm.math.log, "lgamma": gammaln, **posterior.data}
        names["by_cluster"] = lambda values: values.reshape((-1, MEMBERS)).sum(axis=1)
        for name, (family, a, b) in posterior.priors.items():
            if family == "between":  # 90% sure of a share
                low, high = logit([a, b])
                names[name] = pm.LogitNormal(name, (low + high) / 2, (high - low) / 2 / ndtri(0.95))
            else:
                names[name] = (pm.Gamma if family == "gamma" else pm.Normal)(name, a, b)
        for name, term in posterior.sums.items():  # this file's own formulas, so that every peer gets the same
            names[name] = pm.math.sum(eval(term.replace("[i]", ""), names))
        pm.Potential("likelihood", eval(posterior.log_likelihood, names))
    return model


def _timed(sample: Any, posterior: Posterior, repeats: int) -> tuple[Draws, float]:
    times = []
    for _ in range(repeats):
        begun = time.perf_counter()
        trace = sample()
        times.append(time.perf_counter() - begun)
    return {name: trace.posterior[name].to_numpy() for name in posterior.priors}, float(np.median(times))


def with_nutpie(posterior: Posterior, repeats: int) -> tuple[Draws, float]:
    import nutpie

    starts = {name: _start(name) for name in posterior.priors}  # Clayton overflows at the prior's mean
    compiled = nutpie.compile_pymc_model(_pymc_model(posterior), initial_points=starts, jitter_rvs=set())
    return _timed(
        lambda: nutpie.sample(compiled, chains=CHAINS, draws=DRAWS, seed=1, progress_bar=False), posterior, repeats
    )


def with_pymc(posterior: Posterior, repeats: int) -> tuple[Draws, float]:
    import pymc as pm

    options = {
        "chains": CHAINS,
        "cores": 2,
        "random_seed": 1,
        "progressbar": False,
        "compute_convergence_checks": False,
    }
    model = _pymc_model(posterior)
    return _timed(lambda: pm.sample(DRAWS, tune=500, model=model, **options), posterior, 1)


SAMPLERS = {"bivcore": with_bivcore, "JAGS": with_jags, "nutpie": with_nutpie, "PyMC": with_pymc}
