"""Which forms of prior a model can take."""

from bivcore.data.sample import Sample
from bivcore.models.centre import cause_of
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.models.survivors.block_basu import BlockBasu
from bivcore.words import say

UNSUITED = "That kind of prior does not suit "  # how the refusal begins


def why_unsuited(family: str, parameter: Parameter, model: Model) -> str | None:
    """For a form that suits this kind of parameter, but perhaps not its curve."""
    curve = model.distributions[cause_of(parameter)]
    if family == "hazard" and not curve.regular:
        return f"the rate of a {curve.title} curve is not its hazard"
    if family == "life" and not curve.life:
        return say("the rate of a {title} curve stands for no [life]", title=curve.title)
    if family in ("life-ratio", "life-exponent") and parameter.acts_on != "time":
        return "this effect does not rescale time"
    return None


def why_not_joint(family: str, model: Model, sample: Sample) -> tuple[str, str] | None:
    """For a prior on the rates together: the reason, and the remedy as the command line would put it."""
    if family == "power":
        return None
    if model.alike:
        reason = say("A prior on the rates together is for [components] with rates of their own.")
        return reason, "Give lambda1 its own prior."
    if family == "gamma-dirichlet" and "lambda0" not in model.rates:
        return (
            "The Gamma–Dirichlet prior is for models with a shared rate.",
            "Choose marshall-olkin, block-basu or proschan-sullo, or give each rate a gamma prior.",
        )
    achcars = (model.name, model.distribution) == (BlockBasu.name, "exponential") and sample.shows.waits
    if family == "jeffreys" and not (achcars and model.proportional):
        return (
            say("The Jeffreys prior is derived for paired data under the Block–Basu model with exponential [lives]."),
            "Choose those, or use rates=power(1) as a vague prior.",
        )
    lus = model.name == "marshall-olkin" and model.proportional and model.law is None and sample.entry is None
    if family == "component-tests" and not lus:
        reason = say(
            "The prior from [component tests|single members] is for the Marshall–Olkin model with one Weibull "
            "shape, and no stress, covariates or late entry."
        )
        return reason, "Choose that, or another prior."
    return None
