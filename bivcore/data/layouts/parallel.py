"""Parallel systems: the time of each one's last failure, and which component had failed first."""

import numpy as np

from bivcore.data.layouts import parts
from bivcore.data.layouts.base import Account, Record, Shows, Targets, Words
from bivcore.data.times import TARGETS, Lifetimes, Times
from bivcore.numerics import Array
from bivcore.words import say


class Parallel(parts.SystemARow):
    name = "parallel"
    shows = Shows(causes=True, first_failure=False, survivor=True, competition=False)

    @staticmethod
    def owns(record: Record) -> bool:
        return record.scheme == "parallel"

    @property
    def whole(self) -> bool:
        return parts.has_one_time(self.rows) and len(self.rows.names) == 2

    @property
    def targets(self) -> Targets:
        last = ("parallel",)
        return Targets(
            seen=last,
            described=TARGETS,
            shown=TARGETS,
            main=last,
            leading="parallel",
            compared=last,
            of_causes=last * 2,
            what_ifs=(),
        )

    @property
    def words(self) -> Words:
        return Words(
            cases=parts.UNITS,
            cause=say("[component]"),
            any_cause=say("Any [failure]"),
            curves=say(" of the [last failure|second event]"),
            hazard_ratios="",
            reaching=False,
            system="",
        )

    def account(self) -> Account:
        return parts.systems_account(self.rows, "parallel", "second")

    def failures_of(self, cause: int) -> Array:
        return self.rows.times[0].failed

    def lifetimes(self, target: str) -> Lifetimes:
        return parts.as_recorded(self.rows)

    def why_no_estimate(self, target: str) -> str:
        return parts.why_not_as_recorded(self.rows)

    def as_pairs(self) -> tuple[Times, Times, Array]:
        """The one that came first failed before the system; or before its whole interval, if only that is known."""
        rows, system = self.rows, self.rows.bounds[0]

        def life(first: Array) -> Times:
            upper = np.where(first & (not rows.order_known), system.lower, system.upper)
            return Times(np.where(first, 0.0, system.lower), upper)

        return life(rows.first == 1), life(rows.first == 2), parts.known_order(rows)
