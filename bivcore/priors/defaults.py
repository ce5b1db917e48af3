"""The default prior: proper, weak, and tied to the data's own scale so that the time unit does not matter."""

from dataclasses import dataclass

import numpy as np

from bivcore.data.sample import Sample
from bivcore.models.model import Model
from bivcore.priors.single import Hazard, LifeExponent, LogNormal, Prior

RATE_SD = 2.0  # 95% within a factor of 50
SHAPE_SD = 1.0  # 95% between 0.14 and 7
LIFE_RATIO_SD = 4.0  # of the log ratio of lives across the tested stresses: 95% within a factor of 2,500


@dataclass(frozen=True)
class Centre:
    """Where the data are, and rough values to start a search from."""

    log_time: float  # the mean log failure time
    load: float  # the mean load of the failures
    load_range: float
    failed_share: float
    shape: float
    life_exponent: float

    @property
    def time(self) -> float:
        return float(np.exp(self.log_time))


def find_centre(sample: Sample, model: Model) -> Centre:
    log_time = np.concatenate([np.log(times.point[times.failed] / sample.time_scale) for times in sample.bounds])
    count = np.concatenate([sample.count[times.failed] for times in sample.bounds])
    weights = count / count.sum()
    mean = float(weights @ log_time)
    scatter, mean_load, load_range, exponent = log_time - mean, 0.0, 1.0, 0.0
    if model.law is not None and sample.stress is not None:
        loads = model.load(sample.stress)
        load = np.concatenate([loads[times.failed] for times in sample.bounds])
        mean_load = float(weights @ load)
        # One level gives no range, so take the change that a rise of a tenth in the stress would bring.
        level = sample.stress[0]
        load_range = float(np.ptp(loads) or model.load(level + (abs(level) or 10) / 10) - loads[0])
        if np.ptp(load):
            exponent = -float(weights @ (scatter * (load - mean_load)) / (weights @ (load - mean_load) ** 2))
            scatter = scatter + exponent * (load - mean_load)
    lives = sum(sample.count @ times.observed for times in sample.bounds)
    # A Weibull lifetime's logarithm has sd π / (√6 · shape).
    shape = min(max(float(np.pi / np.sqrt(6 * (weights @ scatter**2) + 1e-12)), 0.05), 50.0)
    return Centre(mean, mean_load, load_range, float(count.sum() / lives), shape, exponent)


def default_prior(name: str, centre: Centre) -> Prior:
    if name == "shape":
        return LogNormal(0.0, SHAPE_SD)
    if name == "slope":
        return LifeExponent(0.0, LIFE_RATIO_SD / centre.load_range)
    # About half of the failures that are seen have happened by their own central time.
    return Hazard(centre.time, centre.failed_share / 2, RATE_SD, centre.load)
