"""Every warning's code, with the part of the verdict that it bears on and how gravely. See docs/checks.md."""

from typing import NamedTuple

# "good" records a fact, and leaves the verdict alone. With "poor", the numbers themselves are not to be used.
LEVELS = ("good", "caution", "poor")


class Bearing(NamedTuple):
    part: str  # "computation", "fit" or "support", which is the prior and extrapolation
    level: str


WARNINGS = {
    "poor-sampling": Bearing("computation", "poor"),
    "weights-collapsed": Bearing("computation", "poor"),
    "poor-approximation": Bearing("computation", "poor"),
    "out-of-range": Bearing("computation", "poor"),
    "several-peaks": Bearing("computation", "caution"),
    "gross-misfit": Bearing("fit", "poor"),
    "ties-unexplained": Bearing("fit", "poor"),
    "biased-loss": Bearing("fit", "poor"),
    "grave-doubt": Bearing("fit", "poor"),
    "settled-later": Bearing("fit", "poor"),
    "maybe-settled-later": Bearing("fit", "caution"),
    "cox-disagrees": Bearing("fit", "caution"),
    "shapes-differ-by-stress": Bearing("fit", "caution"),
    "curve-misfit": Bearing("fit", "caution"),
    "dependence-misfit": Bearing("fit", "caution"),
    "effect-misfit": Bearing("fit", "caution"),
    "data-disagree": Bearing("fit", "caution"),
    "separate-effects": Bearing("fit", "caution"),
    "unequal-shapes": Bearing("fit", "caution"),
    "stress-law-rejected": Bearing("fit", "caution"),
    "too-many-ties": Bearing("fit", "caution"),
    "shock-hidden": Bearing("fit", "caution"),
    "stress-ignored": Bearing("fit", "caution"),
    "unused-stress": Bearing("fit", "caution"),
    "unused-predictor": Bearing("fit", "caution"),
    "repeated-units": Bearing("fit", "caution"),
    "hidden-rows": Bearing("fit", "caution"),
    "reading-doubt": Bearing("fit", "caution"),
    "weights-ignored": Bearing("fit", "caution"),
    "slight-misfit": Bearing("fit", "good"),
    "no-direct-check": Bearing("fit", "good"),
    "ties-as-rounding": Bearing("fit", "good"),
    "ties-may-be-rounding": Bearing("fit", "good"),
    "rows-left-out": Bearing("fit", "good"),
    "reading-remark": Bearing("fit", "good"),
    "prior-ignored": Bearing("fit", "good"),
    "loo-unreliable": Bearing("fit", "good"),
    "loo-subsampled": Bearing("fit", "good"),
    "vague-prior": Bearing("support", "poor"),
    "scale-unseen": Bearing("support", "poor"),
    "claims-alone": Bearing("support", "caution"),
    "prior-conflict": Bearing("support", "caution"),
    "prior-driven": Bearing("support", "caution"),
    "prior-only": Bearing("support", "caution"),
    "not-identified": Bearing("support", "caution"),
    "weakly-identified": Bearing("support", "caution"),
    "boundary": Bearing("support", "caution"),
    "empty-level": Bearing("support", "caution"),
    "few-clusters": Bearing("support", "caution"),
    "few-failures": Bearing("support", "caution"),
    "no-failures": Bearing("support", "caution"),
    "extrapolation": Bearing("support", "caution"),
    "backtest-missed": Bearing("support", "caution"),
    "what-if": Bearing("support", "caution"),
    "prior-mild": Bearing("support", "good"),
    "beyond-data": Bearing("support", "good"),
    "unknown-modes": Bearing("support", "good"),
    "modes-independent": Bearing("support", "good"),
    "terminal-event": Bearing("support", "good"),
    "infinite-mean": Bearing("support", "good"),
    "models-disagree": Bearing("support", "good"),
}
UNKNOWN = Bearing("fit", "caution")  # a file saved by another version may hold other codes


def bearing_of(code: str) -> Bearing:
    return WARNINGS.get(code, UNKNOWN)
