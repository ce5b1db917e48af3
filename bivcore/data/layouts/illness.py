"""Illness and death: two events, of which the terminal one ends the watch for the other."""

from typing import Any

from bivcore.data.layouts import parts
from bivcore.data.layouts.base import Account, Layout, Record, Shows, Targets, Words
from bivcore.data.times import TARGETS, Lifetimes, Times
from bivcore.errors import plural
from bivcore.numerics import Array
from bivcore.words import Text, say


class Illness(Layout):
    name = "illness"
    shows = Shows(causes=True, first_failure=True, survivor=True, competition=True)

    @staticmethod
    def owns(record: Record) -> bool:
        return record.scheme == "paired" and record.terminal is not None

    @property
    def whole(self) -> bool:
        return parts.has_two_times(self.rows) and self.rows.terminal in ("x", "y")

    @property
    def targets(self) -> Targets:
        terminal = str(self.rows.terminal)
        seen = (terminal, "series")
        unseen = tuple(target for target in TARGETS if target not in seen)
        return Targets(
            seen=seen,
            described=TARGETS,
            shown=seen,
            main=seen,
            leading=terminal,
            compared=seen,
            of_causes=("x", "y"),
            what_ifs=unseen,
        )

    @property
    def words(self) -> Words:
        """A terminal event is told by those who reach it, since "fewer have not" is hard to read."""
        reaching = say("reach {terminal} by", terminal=self.in_sentence(self.targets.leading))
        return Words(
            cases=parts.UNITS,
            cause=say("[mode]"),
            any_cause=say("Both [components]"),
            curves=say(", counting each [component]"),
            hazard_ratios=parts.PAIRED_HAZARD_RATIOS,
            reaching=reaching,
            system="",
        )

    def label(self, target: str) -> str:
        return say("[First failure|First event]") if target == "series" else parts.label(self.rows, target)

    def in_sentence(self, target: str) -> Text:
        return say("the first [failure]") if target == "series" else parts.noun(self.rows, target)

    def account(self) -> Account:
        rows, n = self.rows, parts.whole_units(self.rows)
        side = "xy".index(self.targets.leading)
        terminal, earlier = rows.names[side], rows.names[1 - side]
        terminal_alone = int(rows.count @ rows.times[side].failed) - n.both_failed
        counts = {
            f"with {earlier} alone": n.units - n.neither_failed - n.both_failed - terminal_alone,
            f"with {terminal} alone": terminal_alone,
            "with both": n.both_failed,
            "with neither": n.neither_failed,
        }
        return Account([plural(n.units, say("[unit]")), f"{terminal} ends the watch for {earlier}"], counts)

    @property
    def case_index(self) -> Array | None:
        return None

    def failures_of(self, cause: int) -> Array:
        return self.rows.times[cause - 1].failed

    def lifetimes(self, target: str) -> Lifetimes:
        return parts.pair_lifetimes(self.rows, target)

    def why_no_estimate(self, target: str) -> str:
        if target in self.targets.what_ifs:
            return "No data show what would have followed the terminal event."
        return parts.why_not_of_a_pair(self.rows, target)

    def as_pairs(self) -> tuple[Times, Times, Array]:
        return parts.own_bounds(self.rows)

    def cut_at(self, age: float) -> dict[str, Any]:
        return parts.cut_at(self.rows, age)
