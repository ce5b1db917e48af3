"""The rules of docs/checks.md: from evidence to a warning, and from warnings to the verdict.

Nothing here computes a statistic or words a sentence.
"""

import math
from collections.abc import Collection, Iterable, Sequence

from bivcore.checks.codes import LEVELS, bearing_of

# The quick checks

LEAST_FAILURES = 8  # with fewer, no check could reject anything
RESAMPLES = 2000  # the smallest p-value is then about a tenth of the strictest kind's level
# How often each kind of check may flag a right model; a kind's share is split among its checks.
FALSE_ALARMS = {"early": 0.02, "curve": 0.02, "dependence": 0.015, "separate-effects": 0.005, "effect": 0.005}
UNMISTAKABLE = 4.5  # standard errors: a normal tail of under 1 in 100,000, which is below any level in use
GROSS = 6.0  # standard errors: far beyond chance, even for a skewed sum


def check_fails(kind: str, of_its_kind: int, p_value: float, size: float) -> bool:
    """`size` is the largest departure, in standard errors. It counts only beyond what the resamples resolve."""
    unresolved = p_value < 1 / RESAMPLES
    return p_value < FALSE_ALARMS[kind] / of_its_kind or (unresolved and abs(size) > UNMISTAKABLE)


# A curve is judged on all the data, by its widest gap from the model-free estimate.
MATERIAL = 0.05  # an error in the cumulative hazard, and so in a small chance of failure, that could change a decision
DISAGREES = 3.2  # standard errors: about 1 in 100 over the eleven cuts, were the curve not fitted to these same data
# A rejected curve is let pass if no gap is so many standard errors. A regular curve's own intervals are much narrower
# than the model-free ones, so it is allowed less than a curve that can bend.
SHOWS_IF_REGULAR, SHOWS = 1.0, 2.0


def gap_matters(ratio: float) -> bool:
    return abs(ratio) > MATERIAL


def curve_fails(rejected: bool, widest_gap: float, regular: bool) -> bool:
    """From whether its quick check `rejected` it, and the size of its surest gap among those that matter."""
    shows = SHOWS_IF_REGULAR if regular else SHOWS
    return abs(widest_gap) > (shows if rejected else DISAGREES)


# The shares that an answer shows, against their model-free estimates.
SHOWN_FALSE_ALARMS = 0.01  # over all the comparisons, were the shares not fitted to these same data
# Twice MATERIAL, since a parallel system's early failures take the errors of both of its components.
SHOWN_MATERIAL = 0.1
NEARLY_ALL_FAILED = 0.99  # beyond it, a hazard's error no longer moves a share that anyone reads


def tail_of_each(comparisons: int) -> float:
    """For the limits of the model-free estimates (Bonferroni)."""
    return SHOWN_FALSE_ALARMS / (2 * comparisons)


def shown_share_fails(shown: Sequence[float], seen: Sequence[float]) -> bool:
    """From two shares that have failed, each with its limits. Each must lie outside the other's, and their cumulative
    hazards must differ by enough to matter.
    """
    apart = not seen[1] <= shown[0] <= seen[2] and not shown[1] <= seen[0] <= shown[2]
    ours, theirs = (-math.log1p(-min(each[0], NEARLY_ALL_FAILED)) for each in (shown, seen))
    return apart and abs(ours - theirs) > SHOWN_MATERIAL * theirs


def is_gross(code: str, size: float) -> bool:
    """An effect that bends is still a fair average, so its misfit is never gross."""
    return code != "effect-misfit" and abs(size) > GROSS


# Tests of assumptions, of unused columns and of ties

WARNING_LEVEL = 0.01  # these tests run on every fit, so at 5% they would cry wolf too often
JOINT_LEVEL = 0.05  # the joint test is one test, made on request
DOUBT_LEVEL = 0.05  # of a test that the user is reading, which raises no warning
STANDS_OUT = 0.02  # of each predictive check, since several are shown together
HOPELESS_ROUNDING = 1e-6  # a chance that no error in the simulated expectation would explain
MANY_TIES = 0.1  # of the pairs in which both failed: a shock so common changes the systems' lives


def rejects(p_value: float) -> bool:
    return p_value < WARNING_LEVEL


def casts_doubt(p_value: float) -> bool:
    return p_value < DOUBT_LEVEL


def joint_test_rejects(p_value: float) -> bool:
    """A bootstrap's p-value can equal the level, and the test is exact only if that counts."""
    return p_value <= JOINT_LEVEL


def ties_warning(ties: int, expected: float, chance: float, both_failed: int, inspected: bool) -> str:
    """The code, under a model with no shock. Rounding gives `expected` ties, and as many as were seen with `chance`.

    The step of inspections is only estimated, so ties among them are never called unexplained.
    """
    if chance > WARNING_LEVEL:
        return "ties-as-rounding"
    many = ties > MANY_TIES * both_failed + expected
    return "ties-unexplained" if chance < HOPELESS_ROUNDING and many and not inspected else "too-many-ties"


# Our effects against Cox's. Each argument is the confidence that life is longer.

SURE = 0.975  # the same as a 95% interval that excludes no change
# From the same data, two sound methods seldom differ by the 2.25 standard errors between these.
CERTAIN, UNMOVED = 0.999, 0.8
LEANING, APART = 0.9, 2.0  # a p-value over 0.2, which no reader takes for support; and standard errors


def opposed(ours: float, theirs: float) -> bool:
    return max(ours, theirs) > SURE and min(ours, theirs) < 1 - SURE


def borrowed(ours: float, theirs: float, gap: float) -> bool:
    """We are certain of a cause whose own failures show little, and whose ratio is `gap` from that of all."""
    return max(ours, 1 - ours) > CERTAIN and (theirs if ours > 0.5 else 1 - theirs) < LEANING and gap > APART


def one_sees_nothing(ours: float, theirs: float, overall: float) -> bool:
    """Ours may rest on the failures of every cause, so Cox's `overall` must then see nothing either."""
    if max(ours, 1 - ours) > CERTAIN:
        return all((each if ours > 0.5 else 1 - each) < UNMOVED for each in (theirs, overall))
    return max(theirs, 1 - theirs) > CERTAIN and (ours if theirs > 0.5 else 1 - ours) < UNMOVED


# Immortal time

SHORTAGE, SHORTAGE_IF_NAMED = 4.0, 2.0  # standard errors
HARDLY_ANY = 0.15  # an early hazard ratio that few real treatments reach
FADED = 0.75  # a late hazard ratio at which little advantage is left
FADING = 2.0  # the late hazard ratio over the early one, for a covariate whose name is itself a sign


def looks_immortal(shortage: float, early_ratio: float, late_ratio: float, named: bool) -> bool:
    """One group lacks early failures, and then fails much as the other does. A strong treatment goes on working."""
    if named:
        return shortage > SHORTAGE_IF_NAMED and late_ratio > FADING * early_ratio
    return shortage > SHORTAGE and early_ratio < HARDLY_ANY and late_ratio > FADED


# The computation

LEAST_ESS, WORST_RHAT = 400, 1.01  # as Vehtari and others (2021) advise, in Bayesian Analysis 16
LARGEST_LOG_RATE = 680  # a float overflows at e^709, and a rate's interval needs some room


def sampling_faults(rhats: Iterable[float], effective_draws: Iterable[float], heavy_tailed: bool) -> list[str]:
    """From each parameter's diagnostics. One that could not be computed (NaN) is a fault."""
    sound = {
        "rhat": all(rhat <= WORST_RHAT for rhat in rhats),
        "ess": all(draws >= LEAST_ESS for draws in effective_draws),
        "tail": not heavy_tailed,
    }
    return [name for name, passed in sound.items() if not passed]


def weights_collapsed(effective_draws: float, heavy_tailed: bool) -> bool:
    return effective_draws < LEAST_ESS or heavy_tailed


def out_of_range(log_rates: Iterable[float]) -> bool:
    """Only the largest counts, since a lone rate near zero is a cause that is absent."""
    return abs(max(log_rates)) > LARGEST_LOG_RATE


# The prior and extrapolation

SENSITIVE = 0.05  # the threshold of Kallioinen and others (2024), which marks any influence
CONFLICT = 0.1  # twice that, so that a conflict means something
FAR_OUT = 2.0  # a fall in log density, which is two standard deviations of a normal prior
FAILURES_A_PARAMETER = 2  # with fewer, large-sample intervals fail and a weak prior still shows
MEDIAN = 0.5  # the share failed that the data must reach, for the usual summaries of life to lie within them


def prior_flag(prior: float, likelihood: float, far_out: bool) -> str:
    """From a quantity's sensitivity to power-scaling each of them.

    Both also move a quantity that they share in harmony, so a conflict needs it to lie `far_out` in its prior too.
    """
    if prior < SENSITIVE:
        return "data"
    if likelihood < SENSITIVE:
        return "prior"
    return "conflict" if far_out and prior > CONFLICT else "shared"


def far_out_in_prior(log_density: float, at_no_effect: float) -> bool:
    return log_density < at_no_effect - FAR_OUT


def few_failures(failures: int, parameters: int) -> bool:
    return failures < FAILURES_A_PARAMETER * parameters


def stops_short(share_failed: float) -> bool:
    return share_failed < MEDIAN


# A prior of the user's own, against the default prior

# The overlap of two answers, below which one rules out most of what the other allows. A normal answer gets there by
# moving two standard errors, or by shrinking to a third of its width, when the prior is worth eight times the data.
MOSTLY_SHARED = 0.5
MUCH_THE_SAME = 0.8  # below it, by a move of over one standard error or a third off the width, the prior has a say
IN_PLAY = 0.05  # a weight in an average: with less, under either prior, a model's parameter is no part of the answer
CONFLICT_INTERVAL = 0.99  # a right prior is then apart from the data once in a hundred, as with the other warnings
LEAST_BAYES_FACTOR = 3.0  # below it, evidence is "not worth more than a bare mention" (Kass and Raftery, 1995)
MOVED_WEIGHT = 0.25  # a change in the weight of some models that sampling and screening cannot explain


def prior_decides(overlap: float) -> bool:
    return overlap < MOSTLY_SHARED


def prior_sways(overlap: float) -> bool:
    return overlap < MUCH_THE_SAME


def prior_tips(one: float, other: float) -> bool:
    """From the chance of a direction under each prior: one is sure of it, and the other does not even lean that way."""
    return any(max(pair) > SURE and min(pair) < LEANING for pair in ((one, other), (1 - one, 1 - other)))


def in_play(*weights: float) -> bool:
    return max(weights) > IN_PLAY


def prior_conflicts(apart: bool, log_bayes_factor: float) -> bool:
    """The prior is `apart` from the default prior's answer, and the evidence (NaN if there is none) is against it.

    Either alone would mislead: where the data are silent that answer is only the default prior, and a vague prior
    loses evidence without being wrong.
    """
    return apart and not log_bayes_factor <= math.log(LEAST_BAYES_FACTOR)


def weight_moved(before: float, after: float) -> bool:
    return abs(after - before) > MOVED_WEIGHT


# The verdict


def worst(levels: Iterable[str]) -> str:
    return max(levels, key=LEVELS.index, default="good")


def part_level(part: str, codes: Collection[str]) -> str:
    """By its own warnings alone."""
    return worst(bearing.level for bearing in map(bearing_of, codes) if bearing.part == part)


def verdict_levels(codes: Collection[str], checked: bool) -> dict[str, str]:
    """Of each part. The fit is not called good unless it was `checked`, at estimates that can be used."""
    levels = {part: part_level(part, codes) for part in ("computation", "fit", "support")}
    if not checked or levels["computation"] == "poor":
        levels["fit"] = worst([levels["fit"], "caution"])
    return levels
