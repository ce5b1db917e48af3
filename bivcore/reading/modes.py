"""What the values of a failure-mode column mean, and how the modes are numbered."""

import re
from difflib import get_close_matches

import numpy as np

from bivcore.data.sample import BOTH, MOST_MODES, Times
from bivcore.errors import Answer, Doubt, InputError, Notice, listing
from bivcore.numerics import Array
from bivcore.reading.cells import Reading
from bivcore.reading.codes import (
    BLANK,
    FAILED_WORDS,
    NO_MODE,
    RUNNING,
    RUNNING_WORDS,
    UNREADABLE,
    distinct,
    folded,
    told_labels,
)
from bivcore.reading.numbers import MISSING
from bivcore.reading.roles import Named
from bivcore.words import say

MOST_LABELS = 30  # more are free text or identifiers, not modes
# A misspelling is this much like a label, and this many times rarer.
_ALIKE, _RARER = 0.75, 3
_MEANINGS = {str(k): k for k in range(1, MOST_MODES + 1)} | {"both": BOTH, "censored": RUNNING, "unknown": NO_MODE}
_KNOWN = {"1": 1, "2": 2, "x": 1, "y": 2} | dict.fromkeys(("both", "tie", "tied", "simultaneous", "1+2", "1&2"), BOTH)
_KNOWN |= dict.fromkeys((word for word in (*RUNNING_WORDS, "none") if len(word) > 1 or word == "+"), RUNNING)
# Words for ways of leaving a test unfailed; and weaker ones, which matter only while no survivor is known.
_LEAVING = re.compile(
    r"\b(cens|suspend|surviv|remov|withdr|retire|scrap|lost$|lost to|unfail|planned|prevent|schedul|alive|sold)"
)
_UNSURE = re.compile(
    r"\b(susp|unknown|operat|intact|pass|active|good|healthy|maintenance|routine|upgrade|stopped|terminat|ongoing|"
    r"running|free\b|no\b|not\b|non\b|end\b|still\b|in (use|service))"
)
# Plainly ways to fail, though wear and fatigue do hold the longest times.
_MECHANISM = re.compile(
    r"wear|worn|fatigue|crack|corro|erosion|fractur|ruptur|leak|creep|degrad|burn|seiz|break|broke|fail|fault|dea[dt]|"
    r"bearing|seal|gear|winding|insulation|motor|pump|valve|shaft|^mode|^cause"
)
# Words for a failure whose mode was not found; and weaker ones, which could be a mode or no failure at all.
_NOT_FOUND = re.compile(
    r"((root )?(cause|mode|reason) )?(unk(nown|\.)?|masked|missing|(un|in)determin(ed|ate)|"
    r"un(identified|classified|specified|diagnosed|explained|assigned|certain|clear|recorded)|"
    r"not (known|determined|identified|specified|recorded|diagnosed|stated|available))( (cause|mode|reason|failure))?"
)
_MAYBE_NOT_FOUND = re.compile(
    r"\b(unk|un(determin|identif|classif|specif|diagnos)|tb[cd]\b|nff\b|ntf\b|cnd\b|dk\b|pending|investigat|"
    r"inconclusive|ill.defined|no (fault|trouble|cause|data|info)|not (found|analy|examin|inspect))|\?"
)
_BY_CHANCE = 0.01  # a run of the longest times under one label that is less likely than this needs a reason


def _says_not_found(label: str) -> bool:
    return _NOT_FOUND.fullmatch(label.replace("_", " ")) is not None


def _holds_the_longest(own: Array, times: Array) -> bool:
    """Whether these rows hold a long run of the longest times, or end together as a test's survivors do."""
    beyond = times[times > times[~own].max()]
    chance = np.prod((own.sum() - np.arange(beyond.size)) / (own.size - np.arange(beyond.size)))
    return bool(beyond.size > 1 and (chance < _BY_CHANCE or np.ptp(beyond) == 0))


class _Labels:
    """The distinct labels of a mode column, and what is settled of each."""

    def __init__(self, reading: Reading, running: Array, has_status: bool) -> None:
        self.reading, self.title = reading, reading.title("first_failed")
        self.index, self.values, spelled = distinct(reading.table, reading.columns["first_failed"])
        self.spelled = dict(zip(self.values, spelled, strict=True))
        self.failures = dict(zip(self.values, np.bincount(self.index, weights=~running).tolist(), strict=True))
        self.told = told_labels(reading.options.labels, "first_failed", _MEANINGS)
        self.meanings = {value: self.told.get(value, _KNOWN.get(value, UNREADABLE)) for value in self.values}
        for value in self.open():
            if not self.failures[value]:
                self.meanings[value] = RUNNING
            elif value in MISSING and has_status:
                self.meanings[value] = BLANK
        self.has_status = has_status
        self.scheme = reading.options.scheme
        self.most = 2 if self.scheme == "parallel" else MOST_MODES
        self.survivors_known = has_status or bool(running.any()) or RUNNING in self.meanings.values()
        if self.survivors_known:  # otherwise "unknown" may be the label of the survivors
            undecided = (value for value, meaning in self.meanings.items() if meaning in (UNREADABLE, BLANK))
            self.meanings |= {value: NO_MODE for value in undecided if _says_not_found(value)}

    def open(self) -> list[str]:
        """The labels with no meaning yet: numbers in their order, then words in theirs."""
        found = (value for value, meaning in self.meanings.items() if meaning == UNREADABLE)
        return sorted(found, key=lambda value: value.zfill(20) if value.isdecimal() else value)

    def free_numbers(self) -> list[int]:
        return [k for k in range(1, len(self.values) + MOST_MODES) if k not in self.meanings.values()]

    def is_slip(self, value: str) -> bool:
        """One word among numbered causes."""
        numbered = {"1", "2"} <= set(self.values) and not self.told
        return numbered and self.failures[value] == 1 and value not in MISSING and not value.lstrip("-").isdecimal()

    def is_numbered_mode(self) -> bool:
        """3 is also a usual code for both at once, and any number may stand for survivors."""
        named = re.search("mode|cause|reason|mechanism", self.title.casefold()) is not None
        numbered = any(meaning > 2 for meaning in self.told.values())
        return self.scheme != "parallel" and (numbered or (named and self.survivors_known))

    def is_misspelt(self, value: str, others: list[str]) -> bool:
        """Labels that differ by a number or a last letter, as "seal A" and "seal B" do, are meant to."""
        commoner = [other for other in others if self.failures[other] > _RARER * self.failures[value]]
        return len(others) > 1 and any(
            re.sub(r"\D", "", value) == re.sub(r"\D", "", near) and value[:-1] != near[:-1]
            for near in get_close_matches(value, commoner, cutoff=_ALIKE)
        )

    def could_mean_running(self, value: str) -> bool:
        leaving = _LEAVING.search(value) and not self.has_status
        return bool(leaving or (_UNSURE.search(value) and not self.survivors_known))

    def is_mode(self, value: str, others: list[str]) -> bool:
        """Whether a label can be nothing but a failure mode of its own."""
        if value in MISSING or re.fullmatch(r"0|-\d+|99+", value):
            return False
        if _MAYBE_NOT_FOUND.search(value) or _says_not_found(value):
            return False
        if value.isdecimal():
            return self.is_numbered_mode()
        if value in ("s", "c"):
            return self.survivors_known or {"b", "d"} <= set(others)
        if value in FAILED_WORDS and len(value) > 1:
            return not any(other in FAILED_WORDS for other in others)
        return not (self.is_misspelt(value, others) or self.could_mean_running(value) or "both" in value)

    def ask(self, value: str) -> Doubt:
        text, free = self.spelled[value], self.free_numbers()
        shown = f'"{text}"' if text else "a blank"
        question = f"In {self.title}, it is not clear what {shown} means."
        choices: dict[str, str] = {
            str(k): "The same as " + (say("[component] {k}", k=k) if other in ("1", "2") else self.spelled[other])
            for other, k in self.meanings.items()
            if k > 0
        }
        own = int(value) if value.isdecimal() and int(value) in free else free[0]
        if own <= self.most:
            choices[str(own)] = say("A [failure mode] of its own")
        if value == "0":
            question = say(
                'In {title}, "0" means [still running] to some, and both at once to others.', title=self.title
            )
            choices = {}
        choices |= {"both": "Both at once", "censored": say("[Still running], or a [mode] to set aside")}
        choices |= {} if self.scheme == "parallel" else {"unknown": say("[A failure] of unknown [mode]")}
        answers = [Answer(words, {"labels": {text: meaning}}) for meaning, words in choices.items()]
        return Doubt(question, answers, "first_failed")

    def pending(self) -> list[str]:
        """The labels that are left to settle, if they are few enough to ask about."""
        pending = [value for value in self.open() if not self.is_slip(value)]
        if set(pending) in ({"f", "s"}, {"f", "c"}):  # failed and suspended, never two modes
            self.meanings[max(pending, key=lambda value: value != "f")], pending = RUNNING, ["f"]
        found = len(pending) + len({k for k in self.meanings.values() if k > 0})
        # Two of them may yet turn out to mean both and censored.
        if len(pending) > MOST_LABELS or (found > self.most + 2 and self.scheme != "single"):
            raise self.too_many(found)
        return pending

    def settle(self) -> None:
        pending = self.pending()
        modes = [value for value in pending if self.is_mode(value, [other for other in pending if other != value])]
        for value in sorted(modes, key=lambda value: not value.isdecimal()):
            self.meanings[value] = self.free_numbers()[0]
        if unclear := [value for value in pending if value not in modes]:
            raise self.ask(unclear[0])
        if max(self.meanings.values()) > self.most and self.scheme != "single":
            raise self.too_many(max(self.meanings.values()))
        if modes == ["3"]:
            remark = 'In {title}, "3" is read as a third [failure mode]. If it means both, use --label 3=both.'
            self.reading.cautions.append(Notice("reading-remark", say(remark, title=self.title)))

    def doubt_the_longest(self, times: Array) -> None:
        """Where every unit seems to have failed, the label of the longest times may mean that they have not."""
        sound = np.flatnonzero(~self.reading.bad)
        if self.survivors_known or RUNNING in self.meanings.values() or np.unique(self.index[sound]).size < 2:
            return
        index, times = self.index[sound], times[sound]
        own = index == index[np.argmax(times)]
        value = self.values[index[np.argmax(times)]]
        if value in self.told or value in _KNOWN or _MECHANISM.search(value) or not _holds_the_longest(own, times):
            return
        text = self.spelled[value]
        question = say(
            'Every [unit] seems to have [failed|had an event], and in {title} the longest times all have "{text}", '
            "which could mean [still running].",
            title=self.title,
            text=text,
        )
        answers = [
            Answer(say("[Still running]"), {"labels": {text: "censored"}}),
            Answer(say("A [failure mode] of its own"), {"labels": {text: str(min(self.meanings[value], MOST_MODES))}}),
        ]
        self.reading.doubt(Doubt(question, answers, "first_failed"), Named.LIFETIME)

    def too_many(self, found: int) -> InputError:
        rarest = self.spelled[min((v for v in self.values if self.failures[v]), key=self.failures.__getitem__)]
        two = say("[a parallel system has two components|data on second events have two causes]")
        return InputError(
            say(
                "{title} holds {found} [failure modes], and {limit}. Merge [modes] by giving them one number, as "
                '--label "{rarest}=1", set one aside with --label "{rarest}=censored", or count every [mode] as one '
                "with --scheme single.",
                title=self.title,
                found=found,
                rarest=rarest,
                limit=two if self.most == 2 else f"the limit is {self.most}",
            )
        )

    def names(self) -> tuple[str, ...]:
        """Empty where the column only says whether each unit failed."""
        spelled, meanings = dict(self.spelled), dict(self.meanings)
        for text in self.reading.options.labels:  # a labelled mode keeps its place, though no unit died of it
            bare = text.removeprefix("first_failed:")
            if bare != text and (value := folded(bare)) in self.told and self.told[value] not in meanings.values():
                spelled[value], meanings[value] = bare, self.told[value]
        modes = [value for value, meaning in meanings.items() if meaning >= 0]
        numbered = any(value in self.told or value in _KNOWN for value in modes)
        if self.scheme == "single" or (len(modes) < 2 and not numbered and self.scheme != "parallel"):
            return ()
        most = max(2, *meanings.values())

        def name(k: int) -> str:
            own = [value for value in modes if meanings[value] == k]
            words = "/".join(spelled[value] for value in own if not folded(spelled[value]).isdecimal())
            code = own[0] if len(own) == 1 and own[0] not in self.told else k
            return words or (
                say("[component] {k}", k=k) if most == 2 and str(code) == str(k) else say("[mode] {code}", code=code)
            )

        return tuple(name(k) for k in range(1, most + 1))


def read_modes(reading: Reading, times: Times, has_status: bool) -> tuple[Array, tuple[str, ...]]:
    """Each row's cause, and the names of the modes."""
    labels = _Labels(reading, ~times.failed | reading.bad, has_status)
    labels.settle()
    labels.doubt_the_longest(times.point)
    names, meanings = labels.names(), labels.meanings
    if len(names) > 2 and BOTH in meanings.values():
        text = next(labels.spelled[value] for value, meaning in meanings.items() if meaning == BOTH)
        raise InputError(
            say(
                '{title} has {modes} [failure modes], so "{text}" cannot mean both at once. Give it a number of its '
                'own, as --label "{text}={free}", or set the other [modes] aside with --label NAME=censored.',
                title=labels.title,
                modes=len(names),
                text=text,
                free=len(names) + 1,
            )
        )
    aside = [labels.spelled[v] for v in labels.told if meanings.get(v) == RUNNING and v and v not in _KNOWN]
    if aside:
        reading.notes.append(f"Counted {listing(aside)} as censoring.")
    if unknown := [f'"{labels.spelled[value]}"' for value, meaning in meanings.items() if meaning == NO_MODE]:
        note = say(
            "In {title}, {labels} is [a failure] of unknown [mode].", title=labels.title, labels=listing(unknown, "or")
        )
        reading.notes.append(note)
    return np.array([meanings[value] for value in labels.values])[labels.index], names
