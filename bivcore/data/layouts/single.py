"""One lifetime for each unit. It is held as a system with one mode."""

from bivcore.data.layouts import parts
from bivcore.data.layouts.base import Account, Record, Shows, Targets, Words
from bivcore.data.times import Lifetimes
from bivcore.errors import plural
from bivcore.numerics import Array
from bivcore.words import Text, say


class Single(parts.OneLifetimeARow):
    name = "single"
    shows = Shows(causes=False, first_failure=True, survivor=False, competition=False)

    @staticmethod
    def owns(record: Record) -> bool:
        return record.scheme == "single" and record.cluster is None

    @property
    def targets(self) -> Targets:
        x = ("x",)
        return Targets(seen=x, described=x, shown=x, main=x, leading="x", compared=x, of_causes=x, what_ifs=())

    @property
    def words(self) -> Words:
        return Words(
            cases=parts.UNITS,
            cause=say("[component]"),
            any_cause=say("Any [failure]"),
            curves="",
            hazard_ratios="",
            reaching=False,
            system="",
        )

    def label(self, target: str) -> str:
        return parts.label(self.rows, target)

    def in_sentence(self, target: str) -> Text:
        """The lifetime is named after its column, such as "Hours", which does not read as a name."""
        return say("a [unit]") if target == "x" else parts.noun(self.rows, target)

    def account(self) -> Account:
        return parts.lifetimes_account(self.rows, plural(parts.whole_units(self.rows).units, say("[unit]")))

    @property
    def case_index(self) -> Array | None:
        return None

    def lifetimes(self, target: str) -> Lifetimes:
        return parts.as_recorded(self.rows)

    def why_no_estimate(self, target: str) -> str:
        return parts.why_not_as_recorded(self.rows)
