"""Small SVG pictures for light and dark pages: a model's states beside its pairs, and a curve beside its hazard."""

from functools import cache

import numpy as np

from bivcore.models.families import family_of
from bivcore.models.joint import draw_pairs
from bivcore.models.model import Model
from bivcore.numerics import Array
from bivcore.plots.style import ACCENT, COLOURS, GREY, MAIN
from bivcore.studies.archetypes import typical_pair

_STATES = {"both going": (90, 13), "one left": (34, 58), "one left ": (146, 58), "none left": (90, 103)}
# Values that show each kind of curve plainly, over times up to 2.
_TYPICAL: dict[str, dict[str, float]] = {
    "weibull": {"lambda1": 0.7, "shape": 2.5},
    "lognormal": {"lambda1": 2, "shape": 0.9},
    "cured-weibull": {"lambda1": 3, "shape": 2, "cured": 0.45},
    "mixture": {"lambda1": 0.04, "shape": 6, "weak_shape": 4.5, "weak_share": 0.5, "weak_life": 0.45},
    "bathtub": {"lambda1": 0.03, "shape": 5.5, "early_shape": 0.4, "early_hazard": 0.7},
    "flexible": {"lambda1": 3, "shape": 2.4, "bend[1]": -2.6, "bend[2]": 2.6},
}


def _arrow(start: tuple[int, int], end: tuple[int, int], colour: str, thick: bool = False) -> str:
    head = (
        f'<marker id="m{colour[1:]}" viewBox="0 0 6 6" refX="3" refY="3" '
        'markerUnits="userSpaceOnUse" markerWidth="9" markerHeight="9" orient="auto">'
    )
    shaft = f'<path d="M{start[0]} {start[1]}L{end[0]} {end[1]}" stroke="{colour}" stroke-width="{4 if thick else 1.5}"'
    return f'{head}<path d="M0 0L6 3L0 6z" fill="{colour}"/></marker>{shaft} marker-end="url(#m{colour[1:]})"/>'


def _states(model: str) -> list[str]:
    family = family_of(model)
    parts = [_arrow((68, 24), (46, 43), COLOURS["x"]), _arrow((112, 24), (134, 43), COLOURS["y"])]
    parts += [
        _arrow((42, 69), (64, 88), COLOURS["y"], family.shares_load),
        _arrow((138, 69), (116, 88), COLOURS["x"], family.shares_load),
    ]
    if family.has_shock:
        parts.append(_arrow((90, 24), (90, 86), MAIN))
    if family.dependence is not None:  # one cause, acting on both rates
        parts += [_arrow((80, 50), (68, 41), MAIN), _arrow((100, 50), (112, 41), MAIN)]
        parts.append(f'<circle cx="90" cy="58" r="11" fill="{MAIN}"/>')
        parts.append('<text x="90" y="62" text-anchor="middle" fill="white">?</text>')
    for words, (x, y) in _STATES.items():
        parts.append(f'<rect x="{x - 33}" y="{y - 10}" width="66" height="20" rx="10" fill="none" stroke="{GREY}"/>')
        parts.append(f'<text x="{x}" y="{y + 4}" text-anchor="middle" fill="{GREY}">{words}</text>')
    return parts


def _scatter(model: str) -> list[str]:
    family = family_of(model)
    strength = 0.4 if family.has_shock or family.has_frailty else 0.8
    x, y = draw_pairs(typical_pair(model, strength, 2.0), 170, np.random.default_rng(2))
    scale = 108 / np.quantile(np.maximum(x, y), 0.88)
    points = [
        f'<circle cx="{194 + a:.0f}" cy="{112 - b:.0f}" r="1.6" fill="{ACCENT if a == b else MAIN}"/>'
        for a, b in zip(scale * x, scale * y, strict=True)
        if max(a, b) < 108
    ]
    return [f'<path d="M192 4V114H302" fill="none" stroke="{GREY}"/>', *points]


def _svg(parts: list[str], width: int, height: int) -> str:
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif"'
    return f'{opening} font-size="12">{"".join(parts)}</svg>'


@cache
def model_picture(model: str) -> str:
    return _svg([*_states(model), *_scatter(model)], 304, 116)


def _sketch(left: int, heights: Array, colour: str, label: str) -> list[str]:
    """Of heights from 0 to 1, at even steps of time."""
    points = " ".join(
        f"{x:.1f},{58 - 54 * y:.1f}" for x, y in zip(left + np.linspace(1, 72, heights.size), heights, strict=True)
    )
    return [
        f'<path d="M{left} 2V60H{left + 74}" fill="none" stroke="{GREY}"/>',
        f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5"/>',
        f'<text x="{left + 37}" y="74" text-anchor="middle" fill="{GREY}">{label}</text>',
    ]


@cache
def curve_picture(distribution: str) -> str:
    model, times = Model("independent", distribution, modes=1), np.linspace(0.02, 2, 80)
    process = model.process(model.point(_TYPICAL[distribution]))
    hazard, lasting = (each("x", times[:, None]).ravel() for each in (process.hazard, process.survival))
    return _svg(
        [*_sketch(1, hazard / hazard.max(), ACCENT, "risk"), *_sketch(85, lasting, MAIN, "share left")], 160, 78
    )
