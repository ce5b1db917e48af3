"""Competing failure modes, or a series system: the time of each unit's first failure, and its cause."""

import numpy as np

from bivcore.data.layouts import parts
from bivcore.data.layouts.base import Account, Record, Shows, Targets, Words
from bivcore.data.times import MOST_MODES, OWN_TARGETS, TARGETS, Lifetimes, Times
from bivcore.numerics import Array
from bivcore.words import say


class Modes(parts.SystemARow):
    name = "modes"
    shows = Shows(causes=True, first_failure=True, survivor=False, competition=True)

    @staticmethod
    def owns(record: Record) -> bool:
        return record.scheme == "series"

    @property
    def whole(self) -> bool:
        return parts.has_one_time(self.rows) and 1 <= len(self.rows.names) <= MOST_MODES

    @property
    def targets(self) -> Targets:
        """Two modes could be asked about as a parallel system, but make none."""
        own, first = self.rows.own_targets, ("series",)
        shown = own + first if len(own) > 1 else own
        described = TARGETS if len(own) == 2 else shown
        return Targets(
            seen=first,
            described=described,
            shown=shown,
            main=first,
            leading="series",
            compared=shown,
            of_causes=own,
            what_ifs=(),
        )

    @property
    def words(self) -> Words:
        return Words(
            cases=parts.UNITS,
            cause=say("[mode]"),
            any_cause=say("Any [failure]"),
            curves=say(" of the first [failure], from any [mode]"),
            hazard_ratios=say("Those of one [mode] are cause-specific: the other [modes] count as censoring."),
            reaching=False,
            system="",
        )

    def account(self) -> Account:
        return parts.systems_account(self.rows, "series", "first")

    def failures_of(self, cause: int) -> Array:
        return parts.ended_by(self.rows, cause)

    def lifetimes(self, target: str) -> Lifetimes:
        """Other modes censor a mode."""
        if target not in OWN_TARGETS:
            return parts.as_recorded(self.rows)
        return self.rows.watched(self.rows.bounds[0].point, self.failures_of(OWN_TARGETS.index(target) + 1))

    def why_no_estimate(self, target: str) -> str:
        if self.rows.masked and target in OWN_TARGETS:
            return say("Some [failures] are of an unknown [mode], so the data alone cannot give one [mode]'s curve.")
        return parts.why_not_as_recorded(self.rows)

    def as_pairs(self) -> tuple[Times, Times, Array]:
        """The one that came second has outlived the first failure; or its whole interval, if only that is known."""
        rows, system = self.rows, self.rows.bounds[0]

        def life(second: Array) -> Times:
            lower = np.where(second & (not rows.order_known), system.upper, system.lower)
            return Times(lower, np.where(second, np.inf, system.upper))

        return life(rows.first == 2), life(rows.first == 1), parts.known_order(rows)
