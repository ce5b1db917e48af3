"""Clusters: one lifetime for each member. A cluster may be a system that needs so many of them."""

import numpy as np

from bivcore.data.layouts import parts
from bivcore.data.layouts.base import Account, Record, Shows, Targets, Words
from bivcore.data.times import SYSTEM, Lifetimes
from bivcore.errors import plural
from bivcore.numerics import Array
from bivcore.words import Text, say

_HAZARD_RATIOS = (
    "They compare whole populations, and the variance is the robust one, by cluster. With fewer than about 30 "
    "clusters it runs small."
)


class Clusters(parts.OneLifetimeARow):
    name = "clusters"
    shows = Shows(causes=False, first_failure=True, survivor=False, competition=False)

    @staticmethod
    def owns(record: Record) -> bool:
        return record.scheme == "single" and record.cluster is not None

    @property
    def targets(self) -> Targets:
        x = ("x",)
        every = ("x", SYSTEM) if self.rows.needed else x
        return Targets(
            seen=x, described=every, shown=every, main=x, leading=every[-1], compared=x, of_causes=x, what_ifs=()
        )

    @property
    def words(self) -> Words:
        system = f"{self.rows.needed} of its {self.rows.cluster_size} members" if self.rows.needed else ""
        return Words(
            cases="clusters",
            cause=say("[component]"),
            any_cause=say("Any [failure]"),
            curves="",
            hazard_ratios=_HAZARD_RATIOS,
            reaching=False,
            system=system,
        )

    def label(self, target: str) -> str:
        rows = self.rows
        if target == SYSTEM:
            return say("[System|Cluster] ({k} of {n} needed)", k=rows.needed, n=rows.cluster_size)
        return "One member" if rows.needed else parts.label(rows, target)

    def in_sentence(self, target: str) -> Text:
        if target == SYSTEM:
            return say("the [system|cluster]")
        return say("a [unit]") if target == "x" else parts.noun(self.rows, target)

    def account(self) -> Account:
        rows, clusters = self.rows, self.rows.clusters or 0
        if "member1" in rows.columns:  # the members lay side by side, in a row for each unit
            units = plural(clusters, say("[unit]")) + say(" with {n:,} [components] in all", n=rows.tally.units)
        else:
            units = plural(parts.whole_units(rows).units, say("[unit]")) + f" in {plural(clusters, 'cluster')}"
        return parts.lifetimes_account(rows, units)

    @property
    def case_index(self) -> Array | None:
        return self.rows.cluster_index

    def lifetimes(self, target: str) -> Lifetimes:
        return self._system_lifetimes() if target == SYSTEM else parts.as_recorded(self.rows)

    def why_no_estimate(self, target: str) -> str:
        if target == SYSTEM and (self.rows.entry is not None or not self.rows.watched_together):
            return (
                "A system's life is seen only if all its members were watched from the start, and until the same time."
            )
        if self.rows.entry is not None and self.rows.entered_whole:
            return "A cluster entered only if all its members had lasted, so the entrants are the sturdier ones."
        return parts.why_not_as_recorded(self.rows)

    def _system_lifetimes(self) -> Lifetimes:
        """A system fails with the member that leaves too few, and is seen for as long as enough are known to work."""
        rows = self.rows
        assert rows.needed is not None
        units = np.repeat(np.arange(rows.count.size), rows.count.astype(int))
        times = rows.bounds[0][units]
        order = np.lexsort((~times.failed, times.point, rows.cluster_index[units])).reshape(-1, rows.cluster_size)
        deciding = order[:, : rows.cluster_size - rows.needed + 1]
        last = deciding[:, -1]
        stress = None if rows.stress is None else rows.stress[units[last]]
        failed = np.asarray(times.failed[deciding].all(axis=1))
        return Lifetimes(times.point[last], failed, np.ones(last.size), stress, None, units[last])
