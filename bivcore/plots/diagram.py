"""Each model's states and transitions, as a small SVG that reads on light and dark pages."""

from bivcore.models.families import FAMILIES
from bivcore.plots.style import COLOURS, GREY, MAIN

_STATES = {"both work": (90, 13), "one left": (34, 58), "one left ": (146, 58), "both failed": (90, 103)}


def _arrow(start: tuple[int, int], end: tuple[int, int], colour: str, thick: bool = False) -> str:
    head = (
        f'<marker id="m{colour[1:]}" viewBox="0 0 6 6" refX="3" refY="3" '
        'markerUnits="userSpaceOnUse" markerWidth="9" markerHeight="9" orient="auto">'
    )
    shaft = f'<path d="M{start[0]} {start[1]}L{end[0]} {end[1]}" stroke="{colour}" stroke-width="{4 if thick else 1.5}"'
    return f'{head}<path d="M0 0L6 3L0 6z" fill="{colour}"/></marker>{shaft} marker-end="url(#m{colour[1:]})"/>'


def state_diagram(model: str) -> str:
    family = FAMILIES[model]
    parts = [_arrow((68, 24), (46, 43), COLOURS["x"]), _arrow((112, 24), (134, 43), COLOURS["y"])]
    parts += [
        _arrow((42, 69), (64, 88), COLOURS["y"], family.shares_load),
        _arrow((138, 69), (116, 88), COLOURS["x"], family.shares_load),
    ]
    if family.has_shock:
        parts.append(_arrow((90, 24), (90, 86), MAIN))
    for words, (x, y) in _STATES.items():
        parts.append(f'<rect x="{x - 33}" y="{y - 10}" width="66" height="20" rx="10" fill="none" stroke="{GREY}"/>')
        parts.append(f'<text x="{x}" y="{y + 4}" text-anchor="middle" fill="{GREY}">{words}</text>')
    opening = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 180 116" font-family="sans-serif" font-size="11">'
    return f"{opening}{''.join(parts)}</svg>"
