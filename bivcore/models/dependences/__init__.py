"""The frailties and copulas: a file for each, named as the model is, and the one list of them."""

from bivcore.models.dependences.base import Dependence
from bivcore.models.dependences.clayton import Clayton
from bivcore.models.dependences.frank import Frank
from bivcore.models.dependences.gamma_frailty import GammaFrailty
from bivcore.models.dependences.gumbel import Gumbel
from bivcore.models.dependences.inverse_gaussian_frailty import InverseGaussianFrailty

# The usual one first. `shared_load` and `clayton_at_risk` are not listed, since they tie clusters alone.
DEPENDENCES: dict[str, Dependence] = {
    each.name: each
    for each in (
        GammaFrailty(),
        InverseGaussianFrailty(),
        Clayton(),
        Gumbel(),
        Frank(),
    )
}
