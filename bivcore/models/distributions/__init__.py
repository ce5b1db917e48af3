"""The lifetime distributions: a file for each kind, and the one list of them."""

from bivcore.models.distributions.base import Distribution
from bivcore.models.distributions.location_scale import EXPONENTIAL, LOGLOGISTIC, LOGNORMAL, WEIBULL

DISTRIBUTIONS: dict[str, Distribution] = {
    each.name: each
    for each in (
        EXPONENTIAL,
        WEIBULL,
        LOGNORMAL,
        LOGLOGISTIC,
    )
}
