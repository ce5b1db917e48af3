"""The coordinates that optimisers and samplers work in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bivcore.models.model import Logs, is_rate, shape_of
from bivcore.numerics import Array, log_add
from bivcore.priors.defaults import Centre


@dataclass(frozen=True)
class Coordinates:
    """Log rates at the central time and stress, the log shape, and the slope times the range of the load.

    Hours or seconds then make no difference. Points are arrays (free parameters, draws).
    `straight` swaps the log rates for the log total and the log odds of its shares, which turns the curved ridge
    of the Block–Basu likelihood into an axis. Both changes of variable have a unit Jacobian.
    """

    parameters: tuple[str, ...]
    centre: Centre
    fixed: Mapping[str, float] = field(default_factory=dict)
    straight: bool = False
    positive_slope: bool = False  # its coordinate is then a logarithm
    pinned: Mapping[str, float] = field(default_factory=dict)  # held like `fixed`, but as coordinates

    @property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.parameters if name not in self.fixed and name not in self.pinned)

    @property
    def _straightened(self) -> bool:
        return self.straight and "lambda1" not in self.fixed and "lambda2" not in self.fixed

    def _shift(self, logs: Mapping[str, Array]) -> Array:
        return shape_of(logs) * self.centre.log_time + logs.get("slope", 0.0) * self.centre.load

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
        if "slope" in logs:
            scaled = np.exp(np.clip(logs["slope"], -600, 50)) if self.positive_slope else logs["slope"]
            logs["slope"] = scaled / self.centre.load_range
        logs |= {name: np.full(point.shape[1], value) for name, value in self.fixed.items()}
        shift = self._shift(logs)
        return {n: logs[n] - shift if is_rate(n) and n not in self.fixed else logs[n] for n in self.parameters}

    def point(self, logs: Mapping[str, Array]) -> Array:
        shift = self._shift(logs)
        point = {name: logs[name] + shift if is_rate(name) else logs[name] for name in self.free}
        if "slope" in point:
            scaled = point["slope"] * self.centre.load_range
            point["slope"] = np.log(np.maximum(scaled, 1e-260)) if self.positive_slope else scaled
        if self._straightened:
            total = log_add(point["lambda1"], point["lambda2"])
            point["lambda2"] = point["lambda2"] - point["lambda1"]
            if "lambda0" in point:
                point["lambda0"], total = point["lambda0"] - total, log_add(total, point["lambda0"])
            point["lambda1"] = total
        return np.array([point[name] for name in self.free])

    def log_jacobian(self, logs: Mapping[str, Array]) -> Array | float:
        if "slope" not in self.free:
            return 0.0
        return np.log(logs["slope"]) if self.positive_slope else -float(np.log(self.centre.load_range))
