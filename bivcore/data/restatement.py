"""A sample in one sentence, by which a user can tell that the file was read as meant."""

from bivcore.data.layouts.base import Layout
from bivcore.errors import plural
from bivcore.numerics import number
from bivcore.words import Text, joined, say


def restated(layout: Layout) -> Text:
    data, (parts, optional) = layout.rows, layout.account()
    parts += [f"{count:,} " + words for words, count in optional.items() if count]
    if system := layout.words.system:
        parts.append(say("a [system|cluster] needs {members}", members=system))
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
