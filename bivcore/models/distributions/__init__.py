"""The lifetime distributions: a file for each kind, and the one list of them."""

from bivcore.models.distributions.base import Distribution
from bivcore.models.distributions.cured import Cured
from bivcore.models.distributions.flexible import FLEXIBLE, GENTLE, SHARP
from bivcore.models.distributions.gengamma import GeneralisedGamma
from bivcore.models.distributions.gompertz import Gompertz
from bivcore.models.distributions.location_scale import EXPONENTIAL, LOGLOGISTIC, LOGNORMAL, WEIBULL
from bivcore.models.distributions.threshold import ThresholdWeibull
from bivcore.models.distributions.two_weibulls import Bathtub, Mixture

DISTRIBUTIONS: dict[str, Distribution] = {
    each.name: each
    for each in (
        EXPONENTIAL,
        WEIBULL,
        LOGNORMAL,
        LOGLOGISTIC,
        GeneralisedGamma(),
        Gompertz(),
        ThresholdWeibull(),
        Cured(WEIBULL),
        Cured(LOGNORMAL),
        Cured(LOGLOGISTIC),
        Mixture(),
        Bathtub(),
        GENTLE,
        FLEXIBLE,
        SHARP,
    )
}
