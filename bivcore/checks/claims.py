"""What a file of claims alone cannot show."""

from collections.abc import Iterator

from bivcore.answers.claims import scale_unseen
from bivcore.errors import Notice
from bivcore.inference.result import Result
from bivcore.numerics import number
from bivcore.words import say


def claims_warnings(result: Result) -> Iterator[Notice]:
    data = result.problem.data
    if data.seen_by is None:
        return
    remedy = say("Add the [units] that are [still running], as rows or as counts, and leave seen_by out.")
    if scale_unseen(result):
        message = say(
            "These [failures] could be the very start of a far longer curve, which fits them as well as this one. So "
            "they show its early shape, but not how long [units] [last|stay event-free]: use only the lower limits of "
            "the [lives] and the [reliability]. {remedy}",
            remedy=remedy,
        )
        yield Notice("scale-unseen", message)
    message = say(
        "The file holds only [units] that [failed|had the event], so it shows when they do, and not what share does. "
        "The answers assume that the fitted curve holds for every [unit]. If some never [fail|have the event], or do "
        "so only after {limit}, the answers describe the others alone, and are too gloomy for the whole. {remedy}",
        limit=f"{number(data.seen_by.max())} {data.unit}".strip(),
        remedy=remedy,
    )
    yield Notice("claims-alone", message)
