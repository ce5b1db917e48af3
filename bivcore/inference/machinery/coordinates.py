"""The coordinates that optimisers and samplers work in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy.special import log_expit

from bivcore.models.centre import Centre, at_references, cause_of, offset_of
from bivcore.models.model import Model
from bivcore.models.parameters import Logs
from bivcore.numerics import LOG_ZERO, Array, log_add

NEAREST = 28.0  # the log odds beyond which a threshold cannot be told from the first failure in floating point


@dataclass(frozen=True)
class Coordinates:
    """coordinate = (working value + offset) × scale, where the offset depends only on parameters resolved before it.

    Each distribution gives the offsets and scales of its own parameters, so that a rate becomes the height of its curve
    at the central time and conditions. A coefficient's scale is the spread of its regressor. Hours or seconds then
    make no difference. A threshold's coordinate is the log odds of its share of the first failure's time.
    Points are arrays (free parameters, draws).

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
        """Of the signed parameters that belong to no distribution."""
        signed = (each for each in self.model.table.values() if each.signed and not each.role)
        spreads = self.centre.spreads
        return {p.name: spreads[p.column] if p.is_coefficient else 1.0 for p in signed if p.name not in self.fixed}

    @cached_property
    def _of_curves(self) -> dict[str, Any]:
        """The parameters that a distribution moves, in order. Rates with one key have one offset, worked out once."""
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

    @cached_property
    def bounded(self) -> dict[str, list[int]]:
        """The thresholds, each with the causes whose failures it must precede."""
        found: dict[str, list[int]] = {}
        for k in self.centre.earliest:
            for role in self.model.distributions[k].roles:
                if role.before_failures and (name := self.model.role_names[k][role.name]) not in self.fixed:
                    found.setdefault(name, []).append(k)
        return found

    def _limit(self, name: str, logs: Mapping[str, Array]) -> Any:
        return reduce(np.minimum, (self.centre.earliest[k].limit(self.model, k, logs) for k in self.bounded[name]))

    def _offset(self, name: str, logs: Mapping[str, Array], known: dict[Any, Any]) -> Any:
        key, each = self._of_curves[name], self.model.table[name]
        if key not in known:
            cause = cause_of(each)
            found = offset_of(
                each.role, self.centre.anchor(each), self.centre.regressors[cause], self.model, cause, logs
            )
            known[key] = 0.0 if found is None else found
        return known[key]

    def _scale(self, name: str, logs: Mapping[str, Array]) -> Any:
        each, cause = self.model.table[name], cause_of(self.model.table[name])
        anchor = at_references(self.centre.anchor(each), self.centre.regressors[cause], self.model, cause, logs)
        return self.model.distributions[cause].scale(each.role, anchor)

    def _working(self, name: str, logs: Mapping[str, Array], known: dict[Any, Any]) -> Array:
        """From its coordinate, which `logs` still holds."""
        if self.model.table[name].is_rate:
            return logs[name] - self._offset(name, logs, known)
        if name in self.bounded:
            return self._limit(name, logs) + log_expit(np.minimum(logs[name], NEAREST))
        if name in self.positive:
            return np.exp(np.clip(logs[name], -600, 50)) / self._scale(name, logs)
        return logs[name] / self._scale(name, logs) - self._offset(name, logs, known)

    def _coordinate(self, name: str, logs: Mapping[str, Array], known: dict[Any, Any]) -> Array:
        if self.model.table[name].is_rate:
            return logs[name] + self._offset(name, logs, known)
        if name in self.bounded:
            log_share = np.minimum(logs[name] - self._limit(name, logs), -np.exp(-NEAREST))
            return log_share - np.log(-np.expm1(log_share))
        if name in self.positive:
            return np.log(np.maximum(logs[name] * self._scale(name, logs), 1e-260))
        return (logs[name] + self._offset(name, logs, known)) * self._scale(name, logs)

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
        for name in self._of_curves:
            logs[name] = self._working(name, logs, known)
        return {name: logs[name] for name in self.model.parameters}

    def point(self, logs: Mapping[str, Array]) -> Array:
        known: dict[Any, Any] = {}
        point = {**logs} | {name: self._coordinate(name, logs, known) for name in self._of_curves}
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
        """ln |∂ working values / ∂ coordinates|, which is a sum since the matrix is triangular."""
        total: Any = 0.0
        for name in (*self._scales, *self._of_curves):
            if name in self.positive:
                total = total + np.log(logs[name])
            elif name in self.bounded:
                log_share = np.minimum(logs[name] - self._limit(name, logs), -np.exp(-NEAREST))
                total = total + np.where(log_share < -np.exp(1 - NEAREST), np.log(-np.expm1(log_share)), LOG_ZERO)
            elif not self.model.table[name].is_rate:
                total = total - np.log(self._scales[name] if name in self._scales else self._scale(name, logs))
        return total
