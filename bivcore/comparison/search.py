"""Screens every kind of dependence on every clock, cheaply, to find the models worth sampling."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.inference.problem import Problem
from bivcore.inference.screening import LaplaceFit, laplace_fit
from bivcore.inference.spec import Spec
from bivcore.inference.suitability import ties_refusal
from bivcore.models.distributions.choice import choice_of, regular_choices
from bivcore.models.families import COMBINED, FAMILIES, family_of
from bivcore.numerics import Progress

Key = tuple[str, str]  # a model and a clock
# The prior probability of independence, of each mechanism alone, and of several together. Their models share it evenly.
PRIOR = {(): 0.4, ("shock",): 0.16, ("load-sharing",): 0.16, ("shared-cause",): 0.16, "several": 0.12}
MIXED = [name for name, family in COMBINED.items() if family.survivor not in ("boost", "added")]
HOPELESS = 12.0  # a gap in log evidence beyond which the search for a model's peak is given up
MIXED_DISTRIBUTIONS, SCREENED_UNITS, RESCREENED = 2, 2000, 6


def _story(name: str) -> tuple[str, ...] | str:
    mechanisms = family_of(name).mechanisms
    return "several" if len(mechanisms) > 1 else mechanisms


@cache
def log_prior(name: str) -> float:
    """Of one model on one clock."""
    sharing = sum(_story(other) == _story(name) for other in (*FAMILIES, *MIXED))
    return float(np.log(PRIOR[_story(name)] / sharing / len(regular_choices(2))))


class Search(NamedTuple):
    fits: dict[Key, LaplaceFit]
    left_out: dict[Key, str]

    def score(self, key: Key) -> float:
        return self.fits[key].log_evidence + log_prior(key[0])


def _why_not(data: Sample, name: str) -> str | None:
    family = family_of(name)
    if data.scheme == "series" and family.shared_cause is not None:
        return "Series data end at the first failure, so they cannot show a frailty or a copula."
    if data.exact_ties and not family.has_shock and not data.tie_step:
        return ties_refusal(data, f"the {family.title} model")
    if data.scheme == "series" and data.order_known and family.shares_load:
        twin = "Marshall–Olkin" if family.has_shock else "independent"
        return f"Series data end at the first failure, where this model is the same as the {twin} one."
    return None


def problem_for(key: Key, data: Sample, spec: Spec, whole: Sample | None = None) -> Problem:
    """`whole` is the sample that the data are a part of."""
    own = spec.changed(model=key[0], distribution=key[1], method="auto").suited_to(whole or data)
    return Problem(data, own, own.model_for(whole) if whole and whole is not data else None)


def _kin(key: Key) -> list[Key]:
    """The models whose peaks are likely to be near this one's, nearest first."""
    name, distribution = key
    base, _, frailty = name.partition("+")
    simpler = name.replace("proschan-sullo", "freund")
    others = [distribution.removeprefix("separate-"), *(["lognormal"] if distribution == "loglogistic" else [])]
    return [
        (simpler, distribution),
        *([(f"{base}+gamma-frailty", distribution), (base, distribution)] if frailty else []),
        *((name, other) for other in others),
        ("independent", distribution),
        ("marshall-olkin", distribution),
    ]


def search(data: Sample, spec: Spec, progress: Progress) -> Search:
    """A large sample is screened on a part, and only the leaders are looked at again on the whole."""
    many = data.count.size > SCREENED_UNITS
    part = data.thinned(SCREENED_UNITS, np.random.default_rng(spec.seed)) if many else data
    found = Search({}, {})
    names = list(FAMILIES) if len(data.names) == 2 else ["independent"]
    mixed = MIXED if len(data.names) == 2 and data.scheme != "series" else []
    if not data.tally.ties:  # all three mechanisms at once would only repeat the same model without its shock
        mixed = [name for name in mixed if len(family_of(name).mechanisms) < 3]
    # With ties, a frailty on a shock is the only shared cause in the running, so it needs every clock.
    costly = [name for name in mixed if family_of(name).shares_load or not data.tally.ties]
    names += [name for name in mixed if name not in costly]
    distributions = regular_choices(len(data.names))
    distributions.sort(key=lambda name: name != "weibull")
    total = len(names) * len(distributions) + len(costly) * MIXED_DISTRIBUTIONS

    def visit(key: Key) -> None:
        progress((len(found.fits) + len(found.left_out)) / total, f"Screening {family_of(key[0]).title}")
        fits = found.fits
        best = max((fit.log_evidence for fit in fits.values()), default=-np.inf)
        try:
            if reason := _why_not(data, key[0]):
                raise InputError(reason)
            if spec.alike and choice_of(key[1]).separate and not family_of(key[0]).has_shock:
                raise InputError("Components that are alike have one shape, so this is the same as a common shape.")
            near = next((fits[other] for other in (*_kin(key), *fits) if other in fits), None)
            fits[key] = laplace_fit(problem_for(key, part, spec, data), near, best - HOPELESS, 0.4)
        except (ValueError, ArithmeticError) as error:  # refusals and numerical failures alike
            found.left_out[key] = str(error)

    for key in product(names, distributions):
        visit(key)
    leading = list(dict.fromkeys(distribution for _, distribution in sorted(found.fits, key=found.score, reverse=True)))
    for key in product(costly, leading[:MIXED_DISTRIBUTIONS]):
        visit(key)
    return _on_the_whole(found, data, spec, progress) if many and found.fits else found


def _on_the_whole(found: Search, data: Sample, spec: Spec, progress: Progress) -> Search:
    """The leaders, and the best model of each story that is still in the running."""
    ranked = sorted(found.fits, key=found.score, reverse=True)
    near = [key for key in ranked if found.score(key) > found.score(ranked[0]) - HOPELESS]
    champions = {family_of(key[0]).mechanisms: key for key in reversed(near)}
    chosen = list(dict.fromkeys([*near[: RESCREENED // 2], *(key for key in near if key in champions.values())]))
    fits: dict[Key, LaplaceFit] = {}
    for key in chosen[:RESCREENED]:
        progress(len(fits) / RESCREENED, "Screening the leaders on all the data")
        best = max((fit.log_evidence for fit in fits.values()), default=-np.inf)
        fits[key] = laplace_fit(problem_for(key, data, spec), found.fits[key], best - HOPELESS)
    reason = f"On a random {SCREENED_UNITS:,} of the units, it was well behind the leading models."
    return Search(fits, found.left_out | {key: reason for key in ranked if key not in fits})
