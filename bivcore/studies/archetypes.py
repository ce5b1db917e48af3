"""A typical pair under each model, for pictures and lessons."""

from bivcore.models.joint import Joint
from bivcore.models.model import Model

# A bond's parameter at no dependence, and what it gains by full strength.
_STRENGTHS = {
    "gamma-frailty": (0, 3),
    "inverse-gaussian-frailty": (0, 10),
    "clayton": (0, 5),
    "gumbel": (1, 2.5),
    "frank": (0, 13),
}


def typical_values(model: Model, strength: float, shape: float) -> dict[str, float]:
    """`strength` runs from 0, for independence, to below 1."""
    shared = strength if model.family.has_shared_rate else 0.0
    values = {"lambda1": 1 - shared, "lambda2": 1 - shared, "lambda0": shared, "shape": shape}
    values |= dict.fromkeys(("added1", "added2", "jolt1", "jolt2"), strength / (1 - strength))
    values |= {"jolt_wait": 0.05, "jolt_shape": 1.0}
    if model.family.shared_cause is not None:
        least, gain = _STRENGTHS[model.name]
        values[model.family.shared_cause.strength.name] = least + gain * strength
    return {name: values.get(name, 1 / (1 - strength)) for name in model.parameters}


def typical_pair(name: str, strength: float, shape: float) -> Joint:
    """Time is in median lives, so that only the dependence changes from one model to the next."""
    model = Model(name, "weibull")
    process = model.process(model.point(typical_values(model, strength, shape)))
    return process.rescaled(1 / float(process.life("x", 0.5)[0]))
