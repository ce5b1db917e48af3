"""Pairs: both components' lifetimes, each watched whatever became of the other."""

from bivcore.data.layouts import nouns, parts
from bivcore.data.layouts.base import Account, Record, Shows, Targets, Words
from bivcore.data.times import TARGETS
from bivcore.errors import plural
from bivcore.words import Text, say


class Pairs(parts.TwoTimesARow):
    name = "pairs"
    shows = Shows(causes=True, first_failure=True, survivor=True, competition=False)

    @staticmethod
    def owns(record: Record) -> bool:
        return record.scheme == "paired" and record.terminal is None

    @property
    def whole(self) -> bool:
        return parts.has_two_times(self.rows)

    @property
    def targets(self) -> Targets:
        own = ("x", "y")
        return Targets(
            seen=TARGETS,
            described=TARGETS,
            shown=TARGETS,
            main=own,
            leading="x",
            compared=own,
            of_causes=own,
            what_ifs=(),
        )

    @property
    def words(self) -> Words:
        return Words(
            cases=parts.UNITS,
            cause=say("[component]"),
            any_cause=say("Both [components]"),
            curves=say(", counting each [component]"),
            hazard_ratios=parts.PAIRED_HAZARD_RATIOS,
            reaching=False,
            system="",
        )

    def label(self, target: str) -> str:
        return parts.label(self.rows, target)

    def in_sentence(self, target: str) -> Text:
        noun, names = parts.noun(self.rows, target), self.rows.names
        if noun not in names:  # a system, or a component that a code stands for
            return noun
        return nouns.component(noun, names[noun == names[0]], headers="component" not in self.rows.columns)

    def account(self) -> Account:
        n = parts.whole_units(self.rows)
        ties = f", {n.ties:,} of them {'a tie' if n.ties == 1 else 'ties'}" if n.ties else ", no ties"
        both = say("{n:,} with both [failed|events]", n=n.both_failed) + ties
        others: dict[str, int] = {
            say("with one [failed|event]"): n.units - n.both_failed - n.neither_failed,
            "with neither": n.neither_failed,
            say("with only one [component] observed"): n.unobserved,
        }
        return Account([plural(n.units, "pair"), both], others)

    def why_no_estimate(self, target: str) -> str:
        return parts.why_not_of_a_pair(self.rows, target)
