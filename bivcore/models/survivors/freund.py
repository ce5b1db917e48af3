"""Freund's model: the survivor goes on at a new rate λ′, so its hazard is c·h(t), with c = λ′/λ."""

from bivcore.models.parameters import Parameter
from bivcore.models.survivors.base import LOAD_FACTOR_PRIOR, ByCause, ConstantFactor, Curves
from bivcore.words import say


class Freund(ConstantFactor):
    name, title, gist = "freund", "Freund", "The survivor has a new rate"
    story = say(
        "Load sharing: once one [component] [fails|has the event], the survivor goes on at a new rate, higher or lower."
    )
    sources = ("Freund (1961), A bivariate extension of the exponential distribution, JASA 56",)
    # The prior is that of c.
    own = Parameter("lambda{}_after", "after", "λ{}′", "Rate", role="rate", prior=LOAD_FACTOR_PRIOR, example=2.0)

    def loaded(self, curves: Curves, log_rates: ByCause, own: ByCause) -> tuple[Curves, ByCause]:
        return curves, {k: own[k] - log_rates[k] for k in (1, 2)}

    def log_rates_before_and_after(self, log_rates: ByCause, own: ByCause) -> tuple[ByCause, ByCause]:
        return log_rates, own
