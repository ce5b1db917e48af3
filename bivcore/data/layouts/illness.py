"""Illness and death: two events, of which the terminal one ends the watch for the other."""

from bivcore.data.layouts import nouns, parts
from bivcore.data.layouts.base import Account, Record, Shows, Targets, Words
from bivcore.data.times import TARGETS
from bivcore.errors import plural
from bivcore.words import Text, say


class Illness(parts.TwoTimesARow):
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
            compared=seen[::-1],  # either event first, since a treatment is given to put off the illness
            of_causes=("x", "y"),
            what_ifs=unseen,
        )

    @property
    def words(self) -> Words:
        """A terminal event is told by those who reach it, since "fewer have not" is hard to read."""
        return Words(
            cases=parts.UNITS,
            cause=say("[mode]"),
            any_cause=say("Both [components]"),
            curves=say(", counting each [component]"),
            hazard_ratios=parts.PAIRED_HAZARD_RATIOS,
            reaching=True,
            system="",
        )

    def label(self, target: str) -> str:
        return say("[First failure|First event]") if target == "series" else parts.label(self.rows, target)

    def in_sentence(self, target: str) -> Text:
        if target == "series":
            return Text(" or ".join(self._events))
        if target == "parallel":
            return Text(" and ".join(self._events))
        return Text(self._events[target == self.targets.leading])

    @property
    def _events(self) -> tuple[str, str]:
        """The earlier and the terminal one, as nouns."""
        rows, sides = self.rows, "yx" if self.targets.leading == "x" else "xy"
        plain = ("the earlier event", "the terminal event")
        earlier, terminal = (
            nouns.event(parts.label(rows, side), rows.columns.get(f"{side}_failed", ""), otherwise)
            for side, otherwise in zip(sides, plain, strict=True)
        )
        return plain if earlier == terminal else (earlier, terminal)

    def account(self) -> Account:
        rows, n = self.rows, parts.whole_units(self.rows)
        side = "xy".index(self.targets.leading)
        earlier, terminal = self._events
        terminal_alone = int(rows.count @ rows.times[side].failed) - n.both_failed
        counts = {
            f"with {earlier} alone": n.units - n.neither_failed - n.both_failed - terminal_alone,
            f"with {terminal} alone": terminal_alone,
            "with both": n.both_failed,
            "with neither": n.neither_failed,
        }
        return Account([plural(n.units, say("[unit]")), f"{terminal} ends the watch for {earlier}"], counts)

    def why_no_estimate(self, target: str) -> str:
        if target in self.targets.what_ifs:
            return "No data show what would have followed the terminal event."
        return parts.why_not_of_a_pair(self.rows, target)
