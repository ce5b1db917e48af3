"""Are the components dependent, and how? A claim needs strong odds, a model that fits, and a test with no model."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bivcore.answers import predict
from bivcore.answers.conditions import Conditions
from bivcore.answers.questions import independence_error
from bivcore.checks.misfit import quick_checks
from bivcore.checks.ties import time_grain
from bivcore.comparison.finding import CANNOT, Finding
from bivcore.comparison.rank_test import rank_test
from bivcore.comparison.ranking import Ranking
from bivcore.comparison.search import log_prior
from bivcore.errors import listing, plural
from bivcore.models.families import Family, family_of
from bivcore.numerics import log_sum, number, rough

STRONG = np.log(20)  # the log odds that count as an answer
FIRST_FAILURES = 60  # with no tie among so many, a shock brings under one in twenty of them
NAMES = {"shock": "a common shock", "load-sharing": "load sharing", "shared-cause": "a shared cause"}
QUESTIONS = {
    "shock": "Does a common shock take both at once?",
    "load-sharing": "Does one's failure change the other's risk (load sharing)?",
    "shared-cause": "Do both answer to a shared cause, such as a frail unit or a harsh setting?",
}
MEANINGS = {
    "shock": "some events take both at once, so a second component is no protection against them",
    "load-sharing": "once one has failed, the other's risk changes, so what you do after a first failure matters",
    "shared-cause": (
        "something about each unit or its setting acts on both, so one's failure is a warning about the other"
    ),
}


class Weighing(NamedTuple):
    answer: str
    reason: str = ""  # why it is unclear, where the odds alone do not say
    evidence: str = ""
    probability: float = np.nan


class Weigher:
    def __init__(self, ranking: Ranking) -> None:
        self.ranking, self.data, self.best = ranking, ranking.data, ranking.entries[0].result
        self.misfit = any(check.failed for check in quick_checks(self.best))
        self.grain = time_grain(self.data)

    def _odds(self, has: Callable[[Family], bool], feature: str, against: float = STRONG) -> Weighing:
        """The models with a feature against those without."""
        evidences = self.ranking.evidences
        sides = [[key for key in evidences if has(family_of(key[0])) == side] for side in (True, False)]
        if not all(sides):
            side = "with" if sides[0] else "without"
            if self.data.count.size > 2000 and not self.data.exact_ties:
                answer = "yes" if sides[0] else "no"
                return Weighing(
                    answer, "", f"Only models {side} {feature} came through screening.", float(bool(sides[0]))
                )
            return Weighing("unclear", f"only models {side} {feature} could be fitted")
        priors = [np.array([log_prior(key[0]) for key in side]) for side in sides]
        masses = [log_sum(prior + [evidences[key] for key in side]) for prior, side in zip(priors, sides, strict=True)]
        odds = float(masses[0] - masses[1])
        if np.isnan(odds) or self.best.info.get("by_loo"):
            return Weighing("unclear", "an improper prior gives no odds between models")
        factor = odds - float(log_sum(priors[0]) - log_sum(priors[1]))
        answer = "unclear"
        if abs(factor) > np.log(10) and (odds > STRONG or odds < -against):
            answer = "yes" if odds > 0 else "no"
        evidence = f"The odds are {rough(abs(odds))} to 1 {'for' if odds > 0 else 'against'} {feature}."
        return Weighing(answer, "", evidence, float(np.exp(-np.logaddexp(0, -odds))))

    @cached_property
    def shock(self) -> Weighing:
        ties = plural(self.data.exact_ties, "exact tie")
        if self.data.exact_ties and not self.data.tie_step:
            return Weighing("yes", "", f"Only a shock can give {ties}, provided that the times are not rounded.", 1.0)
        found = self._odds(lambda family: family.has_shock, NAMES["shock"])
        if not self.data.tally.ties:  # a shock model can then win only by lending the curve another shape
            seen = self.data.tally.x_first + self.data.tally.y_first
            evidence = f"There is no tie among {plural(seen, 'first failure')}."
            if any(check.failed and check.kind == "dependence" for check in quick_checks(self.best)):
                return Weighing(
                    "unclear", "there are no ties, but a shock that takes a while would give none", evidence
                )
            return Weighing("no" if seen >= FIRST_FAILURES or found.answer == "no" else "unclear", "", evidence, 0.0)
        if found.answer == "yes" and self.grain.sign:
            reason = "failures were found at set times, so the ties may come from inspections that both share"
            return found._replace(answer="unclear", reason=reason)
        return found if self.data.scheme == "paired" and self.rank_p < 0.005 else self._unless_misfit(found)

    @cached_property
    def rank_p(self) -> float:
        return rank_test(self.best)

    def _unless_misfit(self, found: Weighing) -> Weighing:
        if self.misfit and found.answer != "unclear":
            return found._replace(answer="unclear", reason="no model fits well, and a misfit can pass for a mechanism")
        return found

    @cached_property
    def mechanisms(self) -> dict[str, Weighing]:
        found = {"shock": self.shock}
        for name in ("load-sharing", "shared-cause"):
            if self.data.scheme == "series":
                found[name] = Weighing(
                    "unclear", "series data end at the first failure, and never show what a survivor does"
                )
                continue
            weighing = self._unless_misfit(self._odds(lambda family, name=name: name in family.mechanisms, NAMES[name]))  # type: ignore[misc]
            if weighing.answer == "yes" and self.whole.answer != "yes":
                weighing = weighing._replace(answer="unclear", reason="it is not clear that they are dependent at all")
            if weighing.answer != "unclear" and self.data.scheme == "parallel":
                weighing = weighing._replace(
                    answer="unclear", reason="parallel data do not show when the first failure came"
                )
            found[name] = weighing
        return found

    @cached_property
    def whole(self) -> Weighing:
        if self.shock.answer == "yes":
            return self.shock._replace(evidence="")
        if self.data.scheme == "series":
            return Weighing("unclear", "series data end at the first failure, and never show what a survivor does")
        found = self._odds(lambda family: bool(family.mechanisms), "dependence", np.log(5))
        if self.data.scheme == "parallel":
            return found._replace(
                answer="unclear", reason="in parallel data, dependence looks like another shape of curve"
            )
        p_value = self.rank_p
        shown = "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.2g}"
        found = found._replace(evidence=f"{found.evidence} A rank test, which assumes no model, gives {shown}.".strip())
        if p_value < 1e-4 and found.answer != "no":
            return found._replace(answer="yes", reason="")
        if found.answer == "yes" and p_value > (0.005 if self.misfit else 0.05):
            return found._replace(
                answer="unclear", reason="the models lean that way, but a test with no model does not bear them out"
            )
        if found.answer == "no" and p_value < (0.2 if self.misfit else 0.02):
            return found._replace(
                answer="unclear", reason="the models show none, but a test with no model leaves room for some"
            )
        return found


def _unclear(weighing: Weighing) -> str:
    return f"{CANNOT}: {weighing.reason}." if weighing.reason else f"{CANNOT}."


def _whether(weigher: Weigher) -> Finding:
    found = weigher.whole
    words = {"no": "No sign of it, though weak dependence cannot be ruled out.", "unclear": _unclear(found)}.get(
        found.answer
    )
    if words is None:
        words = "Yes: treating them as independent would misstate how long the pair lasts."
    if found.answer == "yes" and weigher.data.scheme == "paired":
        tau = predict.kendall_tau(weigher.ranking.blend)
        if tau.lower > 0 or tau.upper < 0:
            how = (
                "when one fails early, the other tends to as well"
                if tau.lower > 0
                else "when one fails early, the other tends to last"
            )
            words = f"Yes: {how}. Kendall's tau, where 0 is no link and 1 a perfect one, is {tau.words(digits=2)}."
    return Finding("dependence", "Are the components dependent?", found.answer, words, found.evidence)


def _how(weigher: Weigher) -> Finding:
    question, each = "By a common shock, by load sharing, or by a shared cause?", weigher.mechanisms
    found, open_ = ([NAMES[name] for name in each if each[name].answer == answer] for answer in ("yes", "unclear"))
    if found:
        rest = f" {CANNOT} whether {listing(open_, 'or')} plays a part too." if open_ else ""
        return Finding("mechanism", question, "yes", f"By {listing(found)}.{rest}")
    if weigher.whole.answer == "no":
        return Finding("mechanism", question, "no", "By none of them, it seems.")
    if weigher.whole.answer != "yes":
        return Finding("mechanism", question, "unclear", f"{CANNOT}.")
    rivals = [NAMES[name] for name in each if each[name].answer == "unclear" and not each[name].probability < 0.05]
    reason = f"{listing(rivals)} could each give data like these" if len(rivals) > 1 else ""
    reason = "no model fits well enough to say" if weigher.misfit else reason
    lean = f" They lean towards {rivals[0]}." if len(rivals) == 1 and not weigher.misfit else ""
    return Finding(
        "mechanism",
        question,
        "unclear",
        f"They are dependent, but these data cannot tell how{': ' if reason else ''}{reason}.{lean}",
    )


def _ties(weigher: Weigher) -> Finding:
    data, question, shock = weigher.data, "Are the ties real, or rounding?", weigher.shock
    if not data.tally.ties:
        return Finding("ties", question, "no", "There are no ties.")
    if data.exact_ties and not data.tie_step:
        words = f"{CANNOT} until you say how finely the times were recorded (the resolution)."
        return Finding("ties", question, "unclear", words)
    step = data.resolution or data.tie_step
    basis = f"if the times are good to a step of {number(step, 6)}" if step else "given the intervals"
    if weigher.grain.sign:
        words = f"They may come from shared inspections: {weigher.grain.sign}, which no shock explains."
        return Finding("ties", question, "no" if shock.answer == "no" else "unclear", words)
    said = {
        "yes": f"They are real, {basis}: rounding would not give so many.",
        "no": f"Rounding explains them, {basis}.",
    }
    return Finding("ties", question, shock.answer, said.get(shock.answer) or _unclear(shock))


def dependence_findings(ranking: Ranking) -> tuple[list[Finding], list[Finding]]:
    """Whether, how, and the ties; and then each mechanism on its own."""
    weigher, each = Weigher(ranking), []
    for name, found in weigher.mechanisms.items():
        words = {"yes": f"Yes: {MEANINGS[name]}.", "no": "No sign of it.", "unclear": _unclear(found)}[found.answer]
        each.append(Finding(name, QUESTIONS[name], found.answer, words, found.evidence))
    return [_whether(weigher), _how(weigher), _ties(weigher)], each


def cost_of_independence(ranking: Ranking, time: float, conditions: Conditions, dependent: bool) -> Finding:
    data, blend = ranking.data, ranking.blend
    question = (
        f"How far would assuming independence misstate reliability at {f'{number(time, 6)} {data.unit}'.strip()}?"
    )
    if data.scheme == "series":
        words = f"{CANNOT}: series data give the series system's reliability directly, and nothing beyond it."
        return Finding("independence", question, "unclear", words)
    parts, clear = [], False
    for system in ("series", "parallel"):
        error = independence_error(blend, system, time, conditions)
        truth = predict.survival(blend, system, time, conditions, 2000).estimate
        clear |= bool(error.lower > 1e-9 or error.upper < -1e-9)
        ends = sorted(np.round(np.copysign(100, error.estimate) * np.array(error[1:]), 2) + 0.0)
        parts.append(
            f"For a {system} system it would {'overstate' if error.estimate > 0 else 'understate'} a reliability of "
            f"{100 * truth:.3g}% by {round(100 * abs(error.estimate), 2):.2g} points "
            f"(95% interval {ends[0]:.2g} to {ends[1]:.2g})."
        )
    return Finding("independence", question, "yes" if clear and dependent else "unclear", " ".join(parts))
