"""The coordinates that optimisers and samplers work in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bivcore.models.model import Model
from bivcore.models.parameters import Logs, shape_of
from bivcore.numerics import Array, log_add
from bivcore.priors.defaults import Centre


@dataclass(frozen=True)
class Coordinates:
    """Log rates at the central time and loads, and each coefficient times the spread of its load.

    Hours or seconds then make no difference. Points are arrays (free parameters, draws).
    `straight` swaps the log rates for the log total and the log odds of its shares, which turns the curved ridge
    of the Block–Basu likelihood into an axis. Both changes of variable have a unit Jacobian.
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
        signed = (parameter for parameter in self.model.table.values() if not parameter.logged)
        return {
            p.name: self.centre.spreads[p.column] if p.is_coefficient else 1.0
            for p in signed
            if p.name not in self.fixed
        }

    def _shifts(self, logs: Mapping[str, Array]) -> dict[str, Any]:
        """From each free rate to its coordinate."""
        known: dict[Any, Any] = {}  # causes often share their shift, which is then worked out once
        shifts = {}
        for name in self.model.rates:
            rate = self.model.table[name]
            time, regressors = self.centre.anchor(rate).log_time, self.centre.regressors[rate.cause or 0]
            if (key := (rate.shapes, time, regressors)) not in known:
                known[key] = sum(
                    (logs[n] * regressor for n, regressor in regressors), shape_of(logs, rate.shapes) * time
                )
            if name not in self.fixed:
                shifts[name] = known[key]
        return shifts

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
        logs |= {name: logs[name] - shift for name, shift in self._shifts(logs).items()}
        return {name: logs[name] for name in self.model.parameters}

    def point(self, logs: Mapping[str, Array]) -> Array:
        point = {**logs} | {name: logs[name] + shift for name, shift in self._shifts(logs).items()}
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
        return sum(
            np.log(logs[name]) if name in self.positive else -np.log(scale) for name, scale in self._scales.items()
        )
