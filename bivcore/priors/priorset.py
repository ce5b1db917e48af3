"""The whole prior of an analysis."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing, require_choice
from bivcore.models.centre import Centre
from bivcore.models.model import Model
from bivcore.models.parameters import Logs, count_draws
from bivcore.numerics import Array
from bivcore.priors import parse
from bivcore.priors.defaults import bound_to, default_prior
from bivcore.priors.joint import ComponentTests, GammaDirichlet, Jeffreys, JointPrior, component_tests
from bivcore.priors.mixture import SHOCK_RATES
from bivcore.priors.single import Discrete, Flat, Gamma, Power, Prior
from bivcore.priors.suits import UNSUITED, why_not_joint, why_unsuited
from bivcore.words import joined, lowered, say


@dataclass(frozen=True)
class PriorSet:
    model: Model
    singles: Mapping[str, Prior]
    joint: JointPrior | None  # on λ1, λ2 and λ0
    fixed: Mapping[str, float]  # on the working scale
    defaulted: frozenset[str]

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.model.parameters if name not in self.fixed)

    @property
    def proper(self) -> bool:
        return all(prior.proper for prior in self.singles.values()) and (self.joint is None or self.joint.proper)

    @property
    def discrete_shape(self) -> Discrete | None:
        prior = self.singles.get("shape")
        return prior if isinstance(prior, Discrete) else None

    def log_density(self, logs: Mapping[str, Array]) -> Array:
        total = np.zeros(count_draws(logs)) if self.joint is None else self.joint.log_density(logs)
        for name, prior in self.singles.items():
            total = total + prior.log_density(logs[name], logs)
        return total

    def draw(self, size: int, rng: np.random.Generator) -> Logs:
        logs = {name: np.full(size, value) for name, value in self.fixed.items()}
        for name in self.model.in_order:
            if name in self.singles and name not in logs:
                logs[name] = self.singles[name].draw(size, logs, rng)
            elif name == "lambda1" and self.joint is not None:
                logs.update(zip(SHOCK_RATES, self.joint.draw(size, logs, rng), strict=True))
        return {name: logs[name] for name in self.model.parameters}

    def words(self, name: str) -> str:
        if name in self.fixed:
            return f"fixed at {self.model[name].natural(self.fixed[name]):g}"
        words, floor = self.of(name).words(), self.model[name].domain.floor
        words = f"{name} − {floor:g} is " + words if floor and self.model[name].logged else words
        return "default: " + words if name in self.defaulted else words

    def of(self, name: str) -> Prior | JointPrior:
        """The prior that covers a free parameter."""
        return self.singles[name] if name in self.singles or self.joint is None else self.joint

    def gamma_form(self, name: str) -> tuple[float, float] | None:
        """A rate's prior as gamma(shape, rate), if it has that form; a power prior has the rate 0."""
        prior = self.singles.get(name)
        if isinstance(prior, Gamma):
            return prior.shape, prior.rate
        if isinstance(prior, Power):
            return 1 - prior.power, 0.0
        if isinstance(self.joint, GammaDirichlet) and name in SHOCK_RATES:
            return float(self.joint.shares[SHOCK_RATES.index(name)]), self.joint.b
        return None


def _joint_prior(text: str, model: Model, sample: Sample, shapes: Discrete | None) -> tuple[JointPrior, Sample]:
    family, parts = parse.split(text)
    if refusal := why_not_joint(family, model, sample):
        raise InputError(joined(" ", refusal))
    if family == "gamma-dirichlet":
        return GammaDirichlet(*parse.numbers(parse.JOINT, text)), sample
    if family == "jeffreys":
        parse.numbers(parse.JOINT, text)
        return Jeffreys(), sample
    weighting = ",".join(parts) or "size"
    require_choice(say("weighting of [component tests|single members]"), weighting, ("size", "variance"))
    return component_tests(sample, weighting, shapes)


def _given(
    model: Model, centre: Centre, texts: Mapping[str, str], values: Mapping[str, float]
) -> tuple[dict[str, Prior], dict[str, float]]:
    """The user's priors on single parameters, and the working values of those that are fixed."""
    fixed = {name: model[name].working(value) for name, value in values.items()}
    singles: dict[str, Prior] = {}
    for name, text in texts.items():
        if name == parse.JOINT:
            continue
        parameter = model[name]
        if name in fixed:
            raise InputError(f"{name} is both fixed and given a prior. Remove one of the two.")
        parsed = parse.parse(parameter, text)
        if why := why_unsuited(parse.split(text)[0], parameter, model):
            other = "normal(mean,sd)" if parameter.signed else "between(low,high)"
            raise InputError(
                UNSUITED + "the " + lowered(parameter.words) + f" ({name}), since " + why + f". Use {other}."
            )
        if isinstance(parsed, Prior):
            singles[name] = bound_to(parsed, parameter, model, centre)
        else:
            fixed[name] = parameter.working(parsed)
    return singles, fixed


def _on_the_rates(
    text: str, model: Model, sample: Sample, singles: dict[str, Prior], fixed: Mapping[str, float]
) -> tuple[JointPrior | None, dict[str, Prior], Sample]:
    """A prior that is given for the rates together, the single priors with what it adds to them, and the rows left."""
    parse.require_suited(None, text)
    if parse.split(text)[0] == "power":
        power = Power(*parse.numbers(parse.JOINT, text))
        return None, {name: power for name in model.rates if name not in fixed} | singles, sample
    shapes = singles.get("shape")
    if model.distribution == "exponential" or "shape" in fixed:
        shapes = Discrete((float(np.exp(fixed.get("shape", 0.0))),), (1.0,))
    joint, sample = _joint_prior(text, model, sample, shapes if isinstance(shapes, Discrete) else None)
    added: dict[str, Prior] = {}
    if isinstance(joint, ComponentTests) and not isinstance(shapes, Discrete):
        added["shape"] = joint.shape
    if clash := [name for name in (*SHOCK_RATES, *added) if name in singles or name in fixed]:
        raise InputError(f"rates={text} already covers {listing(clash)}. Remove the separate setting.")
    if isinstance(joint, Jeffreys) and "slope" in {*model.parameters} - {*fixed, *singles}:
        added["slope"] = Flat()
    return joint, singles | added, sample


def build_priors(
    model: Model, sample: Sample, centre: Centre, texts: Mapping[str, str], values: Mapping[str, float]
) -> tuple[PriorSet, Sample]:
    """The prior, and the rows left for the likelihood: Lu's prior uses up the component tests."""
    singles, fixed = _given(model, centre, texts, values)
    joint = None
    if parse.JOINT in texts:
        joint, singles, sample = _on_the_rates(texts[parse.JOINT], model, sample, singles, fixed)
    covered = {*singles, *fixed, *(SHOCK_RATES if joint else ())}
    defaults = {name: default_prior(name, model, centre) for name in model.parameters if name not in covered}
    priors = PriorSet(model, singles | defaults, joint, fixed, frozenset(defaults))
    if not priors.free:
        raise InputError("Every parameter is fixed, so there is nothing to estimate. Free at least one.")
    return priors, sample
