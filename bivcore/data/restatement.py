"""A sample in one sentence, by which a user can tell that the file was read as meant."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bivcore.errors import plural
from bivcore.numerics import number
from bivcore.words import Text, joined, say

if TYPE_CHECKING:
    from bivcore.data.sample import Sample


def _counts(data: Sample) -> tuple[list[str], dict[str, int]]:
    """What is always said of the units, and the further counts that are worth saying unless they are zero."""
    n, spans = data.tally, data.earlier_spans
    n = n._replace(units=n.units - spans, neither_failed=n.neither_failed - spans)
    if data.terminal:
        last, first = data.names if data.terminal == "x" else data.names[::-1]
        own = int(data.count @ (data.times[data.terminal == "y"].failed)) - n.both_failed
        return [plural(n.units, say("[unit]")), f"{last} ends the watch for {first}"], {
            f"with {first} alone": n.units - n.neither_failed - n.both_failed - own,
            f"with {last} alone": own,
            "with both": n.both_failed,
            "with neither": n.neither_failed,
        }
    if data.scheme == "paired":
        ties = f", {n.ties:,} of them {'a tie' if n.ties == 1 else 'ties'}" if n.ties else ", no ties"
        return [plural(n.units, "pair"), say("{n:,} with both [failed|events]", n=n.both_failed) + ties], {
            say("with one [failed|event]"): n.units - n.both_failed - n.neither_failed,
            "with neither": n.neither_failed,
            say("with only one [component] observed"): n.unobserved,
        }
    running: dict[str, int] = {say("[still running]"): n.neither_failed}
    if data.scheme == "single":
        return [plural(n.units, say("[unit]")), say("{n:,} [failed|had the event]", n=n.failures)], running
    units = plural(n.units, say("[{scheme} system|subject]", scheme=data.scheme))
    followed = say("[| followed to a {nth} event]", nth="first" if data.scheme == "series" else "second")
    firsts: dict[str, int] = {}
    for k, name in enumerate(data.names, 1):
        verb = say("[failed|came] first") if k == 1 else "did"
        firsts[f"where {name} " + verb] = int(data.count[data.first == k].sum())
    return [units + followed], firsts | {say("where both [failed|came] together"): n.ties} | running


def restated(data: Sample) -> Text:
    parts, optional = _counts(data)
    parts += [f"{count:,} " + words for words, count in optional.items() if count]
    if "member1" in data.columns:
        parts[0] = plural(data.clusters or 0, say("[unit]")) + say(
            " with {n:,} [components] in all", n=data.tally.units
        )
    elif data.clusters is not None:
        parts[0] += f" in {plural(data.clusters, 'cluster')}"
    if data.needed:
        parts.append(say("a [system|cluster] needs {k} of its {n} members", k=data.needed, n=data.cluster_size))
    if data.earlier_spans:
        parts.append(f"in {data.tally.units:,} spans")
    elif data.entry is not None:
        parts.append(f"{int(data.count[data.entry > 0].sum()):,} entered late")
    if data.seen_by is not None:
        parts.append(say("only [units] that [failed|had the event] in time to be recorded are in the file"))
    if data.stress is not None:
        parts.append(f"{plural(data.levels.size, 'level')} of {data.stress_name}" + ", in steps" * bool(data.history))
    if data.resolution:
        step = f"{number(data.resolution, 6)} {data.unit}".strip()
        parts.append(say("[failure] times rounded to {step}", step=step))
    elif data.has_intervals:
        parts.append(say("[failures] known to lie between bounds"))
    return joined("; ", parts) + "."
