"""What formats 1 to 3 of a saved analysis meant, and did not store. Nothing here may follow a change to the models."""

from typing import Any

import numpy as np

from bivcore.comparison.candidates import Key, PriorWeight, variant_of

_NUMBER, _NOTHING = int | float, type(None)
# They have no checksum, so a key that is lost or spoilt must be noticed by its name and type. Each format added some.
_DATA: dict[int, dict[str, Any]] = {
    1: {"scheme": str, "resolution": _NUMBER | _NOTHING, "time_scale": _NUMBER, "order_known": bool, "names": list}
    | {"unit": str, "stress_name": str, "notes": list, "left_out": list},
    2: {"terms": list, "columns": dict, "unused": list, "cautions": list, "covariates": list, "spare": list}
    | {"tie_step": _NUMBER | _NOTHING},
}
_SPEC: dict[int, dict[str, Any]] = {
    1: dict.fromkeys(("model", "clock", "method"), str)
    | dict.fromkeys(("stress_law", "stress_unit", "reference_stress"), object)
    | dict.fromkeys(("priors", "fixed"), dict)
    | dict.fromkeys(("chains", "draws", "seed", "burn_in", "thin"), int),
    2: {"alike": bool, "effects": str},
    3: {"effects_on": str | _NOTHING, "knots": object},
}
_OUTLOOK: dict[int, dict[str, Any]] = {
    1: {"use_stress": _NUMBER | _NOTHING, "mission_times": list, "truth": dict},
    2: {"at": dict},
    3: {"as_it_began": bool},
}

# Each mechanism's prior probability, over the number of models that shared it.
_FAMILIES = {"independent": 0.4, "marshall-olkin": 0.16}
_FAMILIES |= dict.fromkeys(
    ("block-basu", "freund", "cumulative-exposure", "added-hazard", "fresh-start", "jolt"), 0.16 / 4
)
_FAMILIES |= dict.fromkeys(("gamma-frailty", "inverse-gaussian-frailty", "clayton", "gumbel", "frank"), 0.16 / 5)
_FAMILIES["shared-load"] = _FAMILIES["freund"]
_SEVERAL_MECHANISMS = 0.12 / 9
_CURVES = {
    **dict.fromkeys(("exponential", "weibull", "lognormal", "loglogistic"), 0.15),
    **dict.fromkeys(("cured-weibull", "cured-lognormal", "cured-loglogistic"), 0.12),
    **dict.fromkeys(("flexible-gentle", "flexible", "flexible-sharp"), 0.1),
    **dict.fromkeys(("gengamma", "threshold-weibull"), 0.05),
    **dict.fromkeys(("gompertz", "mixture", "bathtub"), 0.03),
}
_UNLIKE_CURVES, _ANOTHER_SCALE, _OWN_CURVE, _CURVED = 0.25, 0.5, 0.3, 0.3


def is_complete(manifest: dict[str, Any]) -> bool:
    """Whether it has every key that its format always wrote."""
    version = manifest["version"]

    def has(keys: dict[int, dict[str, Any]], part: dict[str, Any]) -> bool:
        wanted = (each for added, kinds in keys.items() if added <= version for each in kinds.items())
        return all(isinstance(part[key], kind) for key, kind in wanted)

    compared = manifest["comparison"] if version > 1 else None
    fits = [manifest, *([compared, *compared["entries"]] if compared else [])]
    weighed = all({"log_evidence", "by_loo"} & each["result"]["info"].keys() for each in fits[2:])
    complete = has(_DATA, manifest["data"]) and has(_OUTLOOK, manifest["outlook"])
    complete &= not compared or isinstance(compared["tie_step"], _NUMBER | _NOTHING)
    return complete and weighed and all(has(_SPEC, each["spec"]) for each in fits)


def prior_weight_then(key: Key) -> PriorWeight:
    model, variant = key[0], variant_of(key)
    family = _SEVERAL_MECHANISMS if model == "proschan-sullo" or "+" in model else _FAMILIES[model]
    scale, own = _ANOTHER_SCALE if variant.effects_on else 1, _OWN_CURVE if variant.own_curve else 1
    effects = scale * own * _CURVED ** len(variant.curved)
    each_curve = [_CURVES[name] / _CURVES["weibull"] for name in key[1].removeprefix("separate-").split(",")]
    curves = np.prod(each_curve) * (_UNLIKE_CURVES if len(each_curve) > 1 else 1)
    return PriorWeight(*(float(np.log(part)) for part in (family, effects, curves)))
