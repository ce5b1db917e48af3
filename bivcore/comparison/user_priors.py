"""Which of a user's priors mean the same in every model, so that the dashboard's comparison can take them."""

from collections.abc import Sequence

from bivcore.comparison.ranking import LEAST_WEIGHT, Ranking
from bivcore.inference.spec import Spec
from bivcore.models.dependences.base import THETA
from bivcore.priors.parse import JOINT, split

_OF_ANY_CURVE = ("life", "hazard", "share")  # priors on a rate that speak of something else, which every curve has


def share_of_weight(ranking: Ranking, having: Sequence[bool]) -> float:
    """Of some of the ranked models. What is too little to enter an average counts as none."""
    share = float(ranking.weights @ having)
    return 0.0 if share <= LEAST_WEIGHT else 1.0 if share > 1 - LEAST_WEIGHT else share


def why_not_compared(name: str, family: str) -> str | None:
    """`family` is the prior's, and "fixed" for a known value."""
    if name == JOINT:
        return "few models have these rates"
    if family in ("power", "flat"):
        return "an improper prior gives a model no weight"
    if family == "discrete":
        return "few models can be fitted with it"
    if name.startswith("lambda") and family not in _OF_ANY_CURVE:
        return "a rate means something else on each curve"
    return "each copula has a scale of its own" if name == THETA else None


def comparable(spec: Spec) -> Spec:
    """Without the priors and fixed values that a comparison cannot take."""
    priors = {name: text for name, text in spec.priors.items() if not why_not_compared(name, split(text)[0])}
    fixed = {name: value for name, value in spec.fixed.items() if not why_not_compared(name, "fixed")}
    return spec.changed(priors=priors, fixed=fixed)
