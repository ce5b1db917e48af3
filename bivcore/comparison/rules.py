"""The rules of docs/comparison.md, "The answers": from evidence to "yes", "no" or "unclear".

Nothing here computes a statistic or words a sentence.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from bivcore.comparison.search import SCREENED_UNITS
from bivcore.data.layouts.base import Shows

STRONG_ODDS = 20  # about as sure as a test at 5%
# Independence starts with less prior probability than all its rivals together, and its "no" is a modest claim.
ODDS_AGAINST_DEPENDENCE = 5
STRONG_FACTOR = 10  # the data must move the odds this much, so that the models' prior alone never gives an answer
TELLING_ODDS = 5  # a reader takes these for an answer, so "cannot tell" beside them must say why

# Levels of the rank test. Where no model fits, the odds mean less, and more is asked of the test.
RANK_SUFFICES = 1e-4  # a "yes" even where the odds are undecided, since no model here may have the right form
RANK_CONFIRMS, RANK_CONFIRMS_MISFIT = 0.05, 0.005  # a "yes" from the odds needs a p-value of at most this
RANK_OBJECTS, RANK_OBJECTS_MISFIT = 0.02, 0.2  # a "no" from the odds falls to a p-value below this

FIRST_FAILURES = 60  # with no tie among so many, a shock brings under one in twenty of them (the rule of three)
IN_THE_RUNNING = 0.05  # a model or a mechanism that is less probable than this is not worth a mention

SURE = 0.975  # of a direction: the same as a 95% interval that excludes no change
LEANS = 0.5  # more likely than not, which only chooses between two descriptions of a trend that is sure
# Chances of a rise and of a fall that sum to less leave most of the weight on models whose hazard is constant.
LITTLE_CHANGE = 0.25

# Of an effect's direction. Either direction counts, so 1% of idle covariates pass; a misfit narrows the intervals.
DOUBT, DOUBT_MISFIT = 0.005, 0.001
UNEVEN_SURE, UNEVEN_DOUBTFUL = 0.95, 0.2  # weights on a bend or on own curves, which one ratio of lives can hide
NEGLIGIBLE = 1.1  # a ratio of lives within a tenth of no effect
ROUNDING = 1e-9  # a smaller difference of probabilities or log hazards is the arithmetic's
# A feature of a curve needs a Bayes factor of STRONG_ODDS over every regular curve. A flexible curve can imitate any
# feature, and a curve that starts slowly a threshold, so against those it need only not lose by this much.
IMITATION = 5
LEVELLED_OFF = 0.6  # the share of those that ever fail that must surely have done so, for a plateau to have been seen
NEARLY_ALL = 0.9
FEWEST_SPARED = 0.001  # a smaller share that never fails could not be told from none
DISAGREEMENT = 1.5  # lives that differ by half would lead to different decisions


class Odds(NamedTuple):
    """The models with a feature against those without."""

    log_odds: float = np.nan  # posterior; NaN where an improper prior gives none
    log_factor: float = np.nan  # the Bayes factor: the posterior odds over the prior odds
    only: str = ""  # "with" or "without", where the other side has no model left


class Evidence(NamedTuple):
    """All that the rules on dependence may use."""

    shows: Shows
    rows: int
    odds: Mapping[str, Odds]  # of "dependence", "shock", "load-sharing" and "shared-cause"
    rank_p: float  # for paired data; otherwise NaN
    misfit: bool  # the best model fails some quick check
    dependence_misfit: bool  # it fails that of the dependence
    first_failures: int  # in which one component is seen to go before the other
    ties: int  # exact, or within one interval
    exact_ties: int
    has_step: bool  # exact ties were weighed as either a shock or rounding
    inspected: bool  # the times show that failures were found at inspections

    @property
    def watch_ends(self) -> bool:
        """Both times are seen, unless one event comes first and ends the watch for the other."""
        return self.shows.waits and self.shows.competition

    @property
    def only_a_shock_ties(self) -> bool:
        return self.exact_ties > 0 and not self.has_step


class Ruling(NamedTuple):
    answer: str  # "yes", "no" or "unclear"
    reason: str = ""  # a code for why it is unclear, where the evidence is not simply too weak
    basis: str = ""  # a code for what it rests on: "odds", "screening", "exact-ties", "no-ties" or "shock"
    probability: float = np.nan  # of a "yes"

    def withheld(self, reason: str) -> "Ruling":
        return self._replace(answer="unclear", reason=reason)


def by_odds(evidence: Evidence, feature: str, against: float = STRONG_ODDS) -> Ruling:
    """What the models alone say. A "no" needs odds of `against` to 1."""
    odds = evidence.odds[feature]
    if odds.only:
        # Screening drops hopeless models from a large sample. Otherwise they could not be fitted, which shows nothing.
        if evidence.rows > SCREENED_UNITS and not evidence.exact_ties:
            return Ruling("yes", "", "screening", 1.0) if odds.only == "with" else Ruling("no", "", "screening", 0.0)
        return Ruling("unclear", "one-sided")
    if np.isnan(odds.log_odds):
        return Ruling("unclear", "improper-prior")
    moved = abs(odds.log_factor) > np.log(STRONG_FACTOR)
    answer = "unclear"
    if moved and odds.log_odds > np.log(STRONG_ODDS):
        answer = "yes"
    elif moved and odds.log_odds < -np.log(against):
        answer = "no"
    return Ruling(answer, "", "odds", float(expit(odds.log_odds)))


def odds_fall_short(ruling: Ruling, odds: Odds) -> str:
    """Why odds that look telling gave no answer: "set-aside", "prior" or "short". Nothing, if none need ask."""
    if ruling.answer != "unclear" or not abs(odds.log_odds) >= np.log(TELLING_ODDS):
        return ""
    if ruling.reason:
        return "set-aside"
    return "prior" if abs(odds.log_odds) > np.log(STRONG_ODDS) else "short"


def rank_test_differs(ruling: Ruling, odds: Odds, p_value: float) -> str:
    """Whether a rank test at 5% "falls short" of an answer, or "decides" one that the odds would not give."""
    if ruling.answer == "yes":
        return "decides" if odds.log_odds <= np.log(STRONG_ODDS) else ""
    return "falls short" if p_value < RANK_CONFIRMS and not ruling.reason else ""


def _unless_misfit(evidence: Evidence, found: Ruling) -> Ruling:
    return found.withheld("misfit") if evidence.misfit and found.answer != "unclear" else found


def shock(evidence: Evidence) -> Ruling:
    if evidence.watch_ends:
        return Ruling("no", "", "terminal", 0.0)
    if evidence.only_a_shock_ties:
        return Ruling("yes", "", "exact-ties", 1.0)
    found = by_odds(evidence, "shock")
    if not evidence.ties:  # a shock model can then win only by lending the curve another shape
        if evidence.dependence_misfit:
            return Ruling("unclear", "slow-shock", "no-ties")
        absent = evidence.first_failures >= FIRST_FAILURES or found.answer == "no"
        return Ruling("no" if absent else "unclear", "", "no-ties", 0.0)
    if found.answer == "yes" and evidence.inspected:
        return found.withheld("inspections")
    confirmed = evidence.shows.waits and evidence.rank_p < RANK_CONFIRMS_MISFIT
    return found if confirmed else _unless_misfit(evidence, found)


def _held_to_rank_test(found: Ruling, p_value: float, misfit: bool) -> Ruling:
    if found.answer != "no" and p_value < RANK_SUFFICES:
        return found._replace(answer="yes", reason="")
    if found.answer == "yes" and p_value > (RANK_CONFIRMS_MISFIT if misfit else RANK_CONFIRMS):
        return found.withheld("rank-test-silent")
    if found.answer == "no" and p_value < (RANK_OBJECTS_MISFIT if misfit else RANK_OBJECTS):
        return found.withheld("rank-test-objects")
    return found


def dependence(evidence: Evidence) -> Ruling:
    if shock(evidence).answer == "yes":
        return Ruling("yes", basis="shock")
    if evidence.shows.only_the_first:
        return Ruling("unclear", "series")
    found = by_odds(evidence, "dependence", ODDS_AGAINST_DEPENDENCE)
    if not evidence.shows.first_failure:
        return found.withheld("parallel-shape")
    return _held_to_rank_test(found, evidence.rank_p, evidence.misfit)


def mechanism(evidence: Evidence, name: str) -> Ruling:
    """Of "shock", "load-sharing" or "shared-cause"."""
    if name == "shock":
        return shock(evidence)
    if evidence.shows.only_the_first:
        return Ruling("unclear", "series")
    # With a terminal event, a gamma frailty and a new rate differ only by the curves that are assumed.
    if evidence.watch_ends and dependence(evidence).answer != "no":
        return Ruling("unclear", "terminal")
    found = _unless_misfit(evidence, by_odds(evidence, name))
    if found.answer == "yes" and dependence(evidence).answer != "yes":
        return found.withheld("maybe-independent")
    if found.answer != "unclear" and not evidence.shows.first_failure:
        return found.withheld("parallel-order")
    return found


def any_mechanism(dependent: Ruling, mechanisms: Mapping[str, Ruling]) -> str:
    if any(each.answer == "yes" for each in mechanisms.values()):
        return "yes"
    return "no" if dependent.answer == "no" else "unclear"


def rivals(mechanisms: Mapping[str, Ruling]) -> list[str]:
    """The open mechanisms that could explain a dependence. One with no probability (NaN) stays among them."""
    undecided = {name: each for name, each in mechanisms.items() if each.answer == "unclear"}
    return [name for name, each in undecided.items() if not each.probability < IN_THE_RUNNING]


def ties(evidence: Evidence) -> Ruling:
    """Are they real, and not rounding?"""
    if not evidence.ties:
        return Ruling("no", basis="no-ties")
    if evidence.only_a_shock_ties:
        return Ruling("unclear", "no-resolution")
    found = shock(evidence)
    return found.withheld("inspections") if evidence.inspected and found.answer != "no" else found


def independence_misleads(errors: Sequence[tuple[float, float]], dependent: bool) -> str:
    """From the 95% interval of the error in each system's reliability."""
    clear = any(lower > ROUNDING or upper < -ROUNDING for lower, upper in errors)
    return "yes" if clear and dependent else "unclear"


class Change(NamedTuple):
    """The chances that the hazard is higher, and lower, at the later of two ages. The rest is no change."""

    rise: float
    fall: float


def hazard_trend(early: Change, late: Change, overall: Change) -> str:
    """From the changes between young and middle age, middle and old age, and young and old age."""
    if early.fall > SURE and late.rise > SURE:
        return "bathtub"
    if early.rise > SURE and overall.rise > SURE:
        return "rising" if late.rise > LEANS else "peak"
    if early.rise > SURE and late.fall > SURE:
        return "late fall" if overall.fall > SURE else "hump"
    if overall.fall > SURE and late.fall > SURE:
        return "falling" if early.fall > LEANS else "hump"
    if late.rise > SURE:
        return "rising" if overall.rise > SURE else "late rise"
    if early.fall > SURE and overall.fall > SURE:
        return "falling"
    if late.fall > SURE or early.rise > SURE:
        return "late fall" if late.fall > SURE else "early rise"
    return "constant" if overall.rise + overall.fall < LITTLE_CHANGE else "unclear"


def trend_without_a_model(seen: str) -> str:
    """From the TTT plot's shape. Only a rise is believed, since a mixture of units can fake a fall."""
    return seen if seen in ("rising", "bathtub") else "unclear"


def trends_clash(fitted: str, seen: str) -> bool:
    """Whether the TTT plot's shape plainly belies the models' trend."""
    belied_by = {"constant": ("rising", "falling", "bathtub", "hump"), "rising": ("falling",), "falling": ("rising",)}
    return seen in belied_by.get(fitted, ())


def wear_out(trends: Collection[str]) -> str:
    """From the trend of each component or mode."""
    if any(trend in ("rising", "peak", "bathtub", "late rise") for trend in trends):
        return "yes"
    return "no" if set(trends) <= {"falling", "late fall"} else "unclear"


class Factors(NamedTuple):
    """Log Bayes factors of the best curve with a feature, over the best of each kind of rival."""

    weibull: float
    regular: float
    other: float  # any curve without the feature, but a flexible one
    flexible: float


def feature(name: str, factors: Factors, doubted: bool) -> str:
    """ "yes", "unclear", or "maybe" for a threshold that beats the plain Weibull and that no other curve beats.

    Two populations must beat every other named curve too, since a bathtub or a cure is also a kind of mixture.
    """
    strong, imitated = np.log(STRONG_ODDS), -np.log(IMITATION)
    if doubted or min(factors.other, factors.flexible) < imitated:
        return "unclear"
    if factors.regular > strong and (name == "cure" or factors.other > (strong if name == "two populations" else 0)):
        return "yes"
    return "maybe" if name == "threshold" and factors.weibull > strong else "unclear"


def has_levelled_off(least_share: float) -> bool:
    return least_share > LEVELLED_OFF


def some_are_spared(ever_failing: float) -> bool:
    """A shock or a partner's load can take in the end those that a cured curve spares."""
    return ever_failing < 1 - FEWEST_SPARED


def nearly_all(share: float) -> bool:
    return share > NEARLY_ALL


def effect(
    chances: Sequence[float], ratios: Sequence[tuple[float, float]], coefficients: int, misfit: bool, uneven: float = 0
) -> str:
    """From each contrast's chance of its direction, the 95% interval of its ratio of lives, and the weight of the
    models in which the covariate bends or gives each group a curve.
    """
    if not coefficients:
        return "unclear"
    doubt = effect_doubt(coefficients, misfit)
    if any(chance > 1 - doubt for chance in chances) or (uneven > UNEVEN_SURE and not misfit):
        return "yes"
    return "no" if negligible(ratios) and uneven < UNEVEN_DOUBTFUL else "unclear"


def negligible(ratios: Sequence[tuple[float, float]]) -> bool:
    return all(lower > 1 / NEGLIGIBLE and upper < NEGLIGIBLE for lower, upper in ratios)


def effect_doubt(coefficients: int, misfit: bool) -> float:
    """Each coefficient is another chance of a false "yes", so they share the doubt (Bonferroni)."""
    return (DOUBT_MISFIT if misfit else DOUBT) / coefficients


def surely_differ(chance: float) -> bool:
    """From the chance of a difference's direction. Nobody asked about it, so it must be as sure as an effect."""
    return chance > 1 - DOUBT


def gap(ruling: str, chance: float, clear: bool = False) -> str:
    """How to word a difference at one time, from the ruling on any difference and the chance of this one's sign.

    It is `clear` if its interval, at the level shown, leaves out zero.
    """
    if ruling == "no":
        return "small"
    if ruling == "yes":
        return "sure" if chance > SURE else "elsewhere"
    if surely_differ(chance):
        return "one of many"
    return "perhaps" if chance > SURE or clear else "unclear"


def worth_a_mention(weight: float) -> bool:
    return weight > IN_THE_RUNNING


def lives_disagree(shortest: float, longest: float) -> bool:
    return longest / shortest >= DISAGREEMENT
