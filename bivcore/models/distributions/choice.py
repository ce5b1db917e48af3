"""Which distribution each cause has, as --distribution names it."""

import re
from functools import lru_cache
from typing import NamedTuple

from bivcore.errors import InputError, listing
from bivcore.models.distributions import DISTRIBUTIONS
from bivcore.models.distributions.base import Distribution

SEPARATE = "separate-"


class Choice(NamedTuple):
    """`weibull`: the causes share all but their rates. `separate-weibull`: they share nothing. `a,b`: one for each."""

    distributions: tuple[Distribution, ...]  # one for all causes, or one for each
    separate: bool

    @property
    def name(self) -> str:
        prefix = SEPARATE if self.separate and len(self.distributions) == 1 else ""
        return prefix + ",".join(each.name for each in self.distributions)

    @property
    def title(self) -> str:
        first, *others = self.distributions
        if others:
            return " + ".join(each.title for each in self.distributions)
        return (
            f"{first.title} with separate {'shapes' if first.regular else 'curves'}" if self.separate else first.title
        )

    @property
    def described(self) -> str:
        """For a methods paragraph."""
        first, *others = self.distributions
        if others:
            return f"{listing([each.title for each in self.distributions])} curves for the causes in turn"
        if len(first.roles) == 1:
            return "constant hazards"
        what = f"{first.title} {'shape' if first.regular else 'curve'}"
        return f"a {what} for each cause" if self.separate else f"a common {what}"

    def of(self, cause: int) -> Distribution:
        return self.distributions[min(cause, len(self.distributions)) - 1]


@lru_cache(maxsize=256)
def _letters(text: str) -> str:
    return re.sub(r"[\s_–-]", "", text.casefold())


def _unknown(text: object) -> InputError:
    return InputError(
        f'The distribution "{text}" is not known. Choose {listing(list(DISTRIBUTIONS), "or")}; put {SEPARATE} before '
        "it to give each cause parameters of its own, or give one for each cause, as lognormal,weibull."
    )


def for_each(distributions: list[Distribution]) -> Choice:
    """The causes share nothing. Where they have one kind of curve, it is named once."""
    if len(set(distributions)) > 1:
        return Choice(tuple(distributions), True)
    return Choice((distributions[0],), len(distributions) > 1 and len(distributions[0].roles) > 1)


def choice_of(text: str) -> Choice:
    """Case, spaces and hyphens are forgiven."""
    if not isinstance(text, str):
        raise _unknown(text)
    known = {_letters(name): each for name, each in DISTRIBUTIONS.items()}
    letters = _letters(text)
    names = letters.removeprefix(_letters(SEPARATE)).split(",")
    if any(name not in known for name in names):
        raise _unknown(text)
    found = [known[name] for name in names]
    return for_each(found * 2 if len(found) == 1 and letters != names[0] else found)


def regular_choices(causes: int) -> list[str]:
    """The names of the regular distributions and, for several causes, of their forms with separate shapes."""
    regular = [each for each in DISTRIBUTIONS.values() if each.regular]
    apart = [SEPARATE + each.name for each in regular if len(each.roles) > 1 and causes > 1]
    return [each.name for each in regular] + apart
