"""The coordinates that optimisers and samplers work in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bivcore.models.centre import Centre, at_references, cause_of
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import Array, log_add


@dataclass(frozen=True)
class Coordinates:
    """coordinate = (working value + offset) × scale, where the offset depends only on parameters resolved before it.

    Each distribution gives the offsets and scales of its own parameters, so that a rate becomes the height of its curve
    at the central time and conditions. A coefficient's scale is the spread of its regressor. Hours or seconds then
    make no difference. Points are arrays (free parameters, draws).

    `straight` swaps the log rates for the log total and the log odds of its shares, which turns the curved ridge
    of the Block–Basu likelihood into an axis. That and the offsets have a unit Jacobian.
    """

    model: Model
    centre: Centre
    fixed: Mapping[str, float] = field(default_factory=dict)
    straight: bool = False
    positive: frozenset[str] = frozenset()  # signed parameters that a prior keeps above zero: they go by their logs
    pinned: Mapping[str, float] = field(default_factory=dict)  # held like `fixed`, but as coordinates

    @cached_property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.model.parameters if name not in self.fixed and name not in self.pinned)

    @cached_property
    def _straightened(self) -> bool:
        pair = self.model.five_rates and self.model.modes == 2
        return self.straight and pair and "lambda1" in self.free and "lambda2" in self.free

    @cached_property
    def _scales(self) -> dict[str, float]:
        found = {}
        for name, each in self.model.table.items():
            if each.is_coefficient:
                found[name] = self.centre.spreads[each.column]
            elif each.kind == "form":
                found[name] = self.model.distributions[cause_of(each)].scale(each.role, self.centre.anchor(each))
            elif not each.logged:
                found[name] = 1.0
        return {name: scale for name, scale in found.items() if name not in self.fixed}

    @cached_property
    def _offset_keys(self) -> dict[str, Any]:
        """The parameters that may have an offset, in order. Rates with one key have one offset, worked out once."""
        model, keys = self.model, dict[str, Any]()
        for each in (model.table[name] for name in model.in_order if name not in self.fixed):
            if each.is_rate:
                cause = cause_of(each)
                others = tuple(name for role, name in model.role_names[cause].items() if role != "rate")
                where = self.centre.anchor(each), self.centre.regressors[cause]
                keys[each.name] = (model.distributions[cause].name, others, *where)
            elif each.kind == "form":
                keys[each.name] = each.name
        return keys

    def _offset(self, name: str, logs: Mapping[str, Array], known: dict[Any, Any]) -> Any:
        key, model = self._offset_keys[name], self.model
        if key not in known:
            parameter = model.table[name]
            cause = cause_of(parameter)
            anchor = at_references(self.centre.anchor(parameter), self.centre.regressors[cause], model, cause, logs)
            known[key] = model.distributions[cause].offset(parameter.role, model.values_of(cause, logs), anchor)
        return known[key]

    def logs(self, point: Array) -> Logs:
        logs = dict(zip(self.free, point, strict=True))
        logs |= {name: np.full(point.shape[1], value) for name, value in self.pinned.items()}
        if self._straightened:
            total, odds = logs["lambda1"], logs["lambda2"]
            if "lambda0" in logs:
                total = total - log_add(0.0, logs["lambda0"])
                logs["lambda0"] = total + logs["lambda0"]
            logs["lambda1"] = total - log_add(0.0, odds)
            logs["lambda2"] = logs["lambda1"] + odds
        for name, scale in self._scales.items():
            logs[name] = (np.exp(np.clip(logs[name], -600, 50)) if name in self.positive else logs[name]) / scale
        logs |= {name: np.full(point.shape[1], value) for name, value in self.fixed.items()}
        known: dict[Any, Any] = {}
        for name in self._offset_keys:
            if name not in self.positive and (offset := self._offset(name, logs, known)) is not None:
                logs[name] = logs[name] - offset
        return {name: logs[name] for name in self.model.parameters}

    def point(self, logs: Mapping[str, Array]) -> Array:
        point, known = {**logs}, dict[Any, Any]()
        for name in self._offset_keys:
            if name not in self.positive and (offset := self._offset(name, logs, known)) is not None:
                point[name] = logs[name] + offset
        for name, scale in self._scales.items():
            scaled = point[name] * scale
            point[name] = np.log(np.maximum(scaled, 1e-260)) if name in self.positive else scaled
        if self._straightened:
            total = log_add(point["lambda1"], point["lambda2"])
            point["lambda2"] = point["lambda2"] - point["lambda1"]
            if "lambda0" in self.free:
                point["lambda0"], total = point["lambda0"] - total, log_add(total, point["lambda0"])
            point["lambda1"] = total
        return np.array([point[name] for name in self.free])

    def log_jacobian(self, logs: Mapping[str, Array]) -> Any:
        """ln |∂ working values / ∂ coordinates|."""
        return sum(
            np.log(logs[name]) if name in self.positive else -np.log(scale) for name, scale in self._scales.items()
        )
