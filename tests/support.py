"""Shared helpers, and an oracle for the models that shares no code with them."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from scipy.linalg import expm

import bivcore
from bivcore.checks.verdict import all_warnings
from bivcore.cli import main
from bivcore.files import SAMPLE_FOLDER
from bivcore.inference.solve import run
from bivcore.inference.spec import Spec
from bivcore.models.families import families
from bivcore.models.model import Model
from bivcore.reading.writer import to_frame
from bivcore.studies.scenario import Scenario

ROOT = Path(__file__).parent.parent
VALUES = {"lambda1": 0.9, "lambda2": 0.6, "lambda0": 0.5, "lambda1_after": 2.5, "lambda2_after": 1.6, "shape": 1.7}
VALUES |= {"shape1": 1.2, "shape2": 2.4, "shape0": 1.6, "ageing1": 2.2, "ageing2": 0.7, "frailty": 0.3, "theta": 1.8}
VALUES |= {"added1": 1.3, "added2": 0.4, "shape1_after": 1.9, "shape2_after": 1.4}
VALUES |= {"jolt1": 1.5, "jolt2": 0.5, "jolt_wait": 0.2, "jolt_shape": 1.6}
# The other parameters of the distributions: where the causes share them, and for the first and the second cause.
FORMS = {
    "q": (0.6, -0.5, 1.6),
    "growth": (0.8, -0.4, 1.5),
    "threshold": (0.15, 0.25, 0.1),
    "cured": (0.2, 0.35, 0.1),
    "weak_shape": (3.0, 2.2, 4.0),
    "weak_share": (0.3, 0.6, 0.2),
    "weak_life": (0.35, 0.5, 0.25),
    "early_shape": (0.6, 0.7, 0.5),
    "early_hazard": (0.4, 0.3, 0.6),
    "bend[1]": (-1.0, 0.9, -1.5),
    "bend[2]": (1.2, -0.6, 0.8),
}
PAPERS = [name for name in families() if Model(name, "weibull").proportional]
MODELS = [(name, distribution) for name in PAPERS for distribution in ("exponential", "weibull")]
SHOCK_RATES = ("lambda1", "lambda2", "lambda0")
AWKWARD_NAMES = ["=1+1", "<b>x</b>", "a_b $c$", 'it\'s "x"']


def truth(model, distribution="weibull", **changes):
    table = Model(model, distribution).table
    return {
        name: VALUES.get(name) or FORMS[p.role][(0, 1, 2, 2, 1)[p.cause or 0]] for name, p in table.items()
    } | changes


def simulated(model, distribution="weibull", n=60, seed=0, values=None, **scenario):
    values = truth(model, distribution, **(values or {}))
    return Scenario(values, n, model, distribution, **scenario).simulate(np.random.default_rng(seed))


def lifetimes(distribution="weibull", n=60, values=None, seed=0, **scenario):
    """Simulated data with one lifetime a unit."""
    values = {k: v for k, v in truth("independent", distribution, **(values or {})).items() if k != "lambda2"}
    scenario = {"censor_at": 50.0} | scenario  # some never fail
    return Scenario(values, n, "independent", distribution, "single", **scenario).simulate(np.random.default_rng(seed))


def sample(name, **options):
    return bivcore.read(SAMPLE_FOLDER / f"{name}.csv", **options)


def read(content, **options):
    return bivcore.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def fit(data, model="marshall-olkin", distribution="weibull", **settings):
    return run(data, Spec(model, distribution, **settings))


def codes(result):
    return [notice.code for notice in all_warnings(result)]


def gammas(names=SHOCK_RATES, text="gamma(2,1)"):
    return dict.fromkeys(names, text)


def cli(*arguments, encoding="utf-8"):
    """Runs a command in this process, which saves seconds of imports."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True) for _ in range(2))
    with (
        mock.patch.object(sys, "argv", ["bivcore", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    printed = (stream.buffer.getvalue().decode(encoding) for stream in (out, err))
    return subprocess.CompletedProcess(arguments, ended.value.code or 0, *printed)


def cli_process(*arguments, **options):
    command = [sys.executable, "-m", "bivcore", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def named_csv(x, y):
    """The football data under other column names."""
    return to_frame(sample("uefa")).set_axis([x, y], axis=1).to_csv(index=False)


class Chain:
    """The four-state Markov chain (both work, x failed, y failed, both failed), by matrix exponentials."""

    def __init__(self, model, values):
        l1, l2, l0 = values["lambda1"], values["lambda2"], values.get("lambda0", 0.0)
        after = values.get("lambda1_after", l1 + l0), values.get("lambda2_after", l2 + l0)
        boost, shock = ((l1 + l2 + l0) / (l1 + l2), 0.0) if model == "block-basu" else (1.0, l0)
        self.jumps = np.zeros((4, 4))
        self.jumps[0, 1:], self.jumps[2, 3], self.jumps[1, 3] = (l1 * boost, l2 * boost, shock), *after
        self.shape = values.get("shape", 1.0)

    def history(self, *events):
        """The likelihood of events (time, what), in time order.

        What is seen is "x works", "y works", "x down", "y down", "x fails", "y fails", "both fail", "one works",
        or "ends k": the last failure, after k failed first.
        """
        generator = self.jumps - np.diag(self.jumps.sum(axis=1))
        masks = {"x works": [1, 0, 1, 0], "y works": [1, 1, 0, 0], "x down": [0, 1, 0, 1], "y down": [0, 0, 1, 1]}
        masks["one works"] = [1, 1, 1, 0]
        moves = {"x fails": [(0, 1), (0, 3), (2, 3)], "y fails": [(0, 2), (0, 3), (1, 3)], "both fail": [(0, 3)]}
        moves |= {"ends 1": [(1, 3)], "ends 2": [(2, 3)]}
        state, distribution = np.eye(4)[0], 0.0
        for time, what in events:
            state, distribution = state @ expm(generator * (time**self.shape - distribution)), time**self.shape
            if what in masks:
                state = state * masks[what]
            else:
                allowed = np.zeros((4, 4))
                allowed[tuple(zip(*moves[what], strict=True))] = 1
                state = state @ (self.jumps * allowed) * self.shape * time ** (self.shape - 1)
        return state.sum()

    def pair(self, x, y):
        """Each of x and y is (lower, upper): equal for a failure, with an infinite upper for a survivor."""
        if x == y and x[0] == x[1]:
            return self.history((x[0], "both fail"))
        events = []
        for name, (lower, upper) in (("x", x), ("y", y)):
            if lower == upper:
                events.append((lower, 0, f"{name} fails"))
            else:
                events += [(lower, 1, f"{name} works"), *[(upper, 1, f"{name} down")] * bool(upper < np.inf)]
        return self.history(*((time, what) for time, _, what in sorted(events)))


def public(name):
    path = ROOT.parent / "shared/outside" / name
    if not path.exists():
        pytest.skip(f"{name} is public data that is not shipped with the project.")
    return path
