"""A typical pair under each model, for pictures and lessons."""

from bivcore.models.joint import Joint
from bivcore.models.model import Model


def typical_values(model: Model, strength: float, shape: float) -> dict[str, float]:
    """`strength` runs from 0, for independence, to below 1."""
    shared = strength if model.family.has_shared_rate else 0.0
    values = {"lambda1": 1 - shared, "lambda2": 1 - shared, "lambda0": shared, "shape": shape}
    if (rule := model.family.survivor) is not None:
        values |= rule.typical(strength)
    if (dependence := model.family.dependence) is not None:
        least, most = dependence.typical
        values[dependence.strength.name] = least + (most - least) * strength
    return {name: values.get(name, 1 / (1 - strength)) for name in model.parameters}


def typical_pair(name: str, strength: float, shape: float) -> Joint:
    """Time is in median lives, so that only the dependence changes from one model to the next."""
    model = Model(name, "weibull")
    process = model.process(model.point(typical_values(model, strength, shape)))
    return process.rescaled(1 / float(process.life("x", 0.5)[0]))
