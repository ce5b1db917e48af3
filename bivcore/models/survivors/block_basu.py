"""Block and Basu's model, which is Freund's with all four rates made from λ1, λ2 and λ0.

While both work, component k fails at λk·(λ1 + λ2 + λ0)/(λ1 + λ2); as the survivor, at λk + λ0.
"""

from dataclasses import replace

from bivcore.data.sample import BOTH
from bivcore.models.survivors.base import ByCause, ConstantFactor, Curves
from bivcore.numerics import log_add
from bivcore.words import say


class BlockBasu(ConstantFactor):
    name, title, gist = "block-basu", "Block–Basu", "One shared rate"
    story = say(
        "[A failure] hastens the other's, by one shared rate, but the two never [fail|come] at the same instant."
    )
    sources = ("Block and Basu (1974), A continuous bivariate exponential extension, JASA 69",)
    has_shared_rate, most_frailties = True, 0
    weibull_only = say(
        "The Block–Basu model is defined only where both [components] have one exponential or Weibull "
        "curve. Choose one of those, or use freund for load sharing on this distribution."
    )

    def loaded(self, curves: Curves, log_rates: ByCause, own: ByCause) -> tuple[Curves, ByCause]:
        """From the rates with the effects in, since those can differ between the causes."""
        before, factors = _rates_and_factors({k: curve.values["rate"] for k, curve in curves.items()})
        return {k: replace(curves[k], values={**curves[k].values, "rate": before[k]}) for k in (1, 2)}, factors

    def log_rates_before_and_after(self, log_rates: ByCause, own: ByCause) -> tuple[ByCause, ByCause]:
        before, factors = _rates_and_factors(log_rates)
        return before, {k: before[k] + factors[k] for k in (1, 2)}


def _rates_and_factors(log_rates: ByCause) -> tuple[ByCause, ByCause]:
    """The log rates while both work, and the log factor on each survivor's."""
    shared = log_rates[BOTH]
    boost = log_add(0.0, shared - log_add(log_rates[1], log_rates[2]))  # 1 + λ0/(λ1 + λ2)
    factors = {k: log_add(0.0, shared - log_rates[k]) - boost for k in (1, 2)}
    return {k: log_rates[k] + boost for k in (1, 2)}, factors
