"""How models meet each kind of data: a `Scheme` for each `Layout`, in a file of the same name."""

from collections.abc import Mapping

import numpy as np

from bivcore.data.layouts import layout_for
from bivcore.data.layouts.base import Record
from bivcore.data.sample import Sample
from bivcore.models.likelihood import Likelihood
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array
from bivcore.schemes.base import Scheme
from bivcore.schemes.clusters import ClustersScheme
from bivcore.schemes.design import Design
from bivcore.schemes.illness import IllnessScheme
from bivcore.schemes.modes import ModesScheme
from bivcore.schemes.pairs import PairsScheme
from bivcore.schemes.parallel import ParallelScheme
from bivcore.schemes.single import SingleScheme

SCHEMES: dict[str, Scheme] = {
    "single": SingleScheme(),
    "modes": ModesScheme(),
    "parallel": ParallelScheme(),
    "pairs": PairsScheme(),
    "illness": IllnessScheme(),
    "clusters": ClustersScheme(),
}


def scheme_for(record: Record) -> Scheme:
    return SCHEMES[layout_for(record).name]


def likelihood_of(sample: Sample, model: Model, fineness: int = 1, exact: bool = False) -> Likelihood:
    return scheme_for(sample).likelihood(sample, model, fineness, exact)


def log_likelihoods_by_case(sample: Sample, model: Model, logs: Mapping[str, Array]) -> Array:
    return scheme_for(sample).by_case(sample, model, logs)


def simulate(model: Model, logs: Logs, design: Design, rng: np.random.Generator, time_scale: float = 1.0) -> Sample:
    return scheme_for(design).simulate(model, logs, design, rng, time_scale)
