"""Profile likelihoods, with the two normal approximations laid over them."""

import numpy as np
import plotly.graph_objects as go
from scipy.interpolate import PchipInterpolator

from bivcore.inference.intervals import critical_z, profiles
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.plots.densities import is_positive, parameter_title
from bivcore.plots.style import ACCENT, CYCLE, GREY, MAIN, Panel, axis, line, panels


def _bell(z: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * np.clip(z, -40, 40) ** 2)


def profile_curves(result: Result) -> go.Figure:
    parts: list[Panel] = []
    for name, found in profiles(result).items():
        shown = found.values[found.drops < 8]
        grid = np.linspace(max(shown[0], shown[-1] - 30), shown[-1], 200) if shown.size > 1 else found.values
        parameter = result.problem.model[name]
        values, known = parameter.natural(grid), result.known[name]
        wide = is_positive(parameter) and known["upper"] > 30 * known["lower"]
        traces = [line(values, np.exp(-PchipInterpolator(found.values, found.drops)(grid)), "Profile likelihood", MAIN)]
        if known["sd"] > 0:
            estimate, sd = known["estimate"], known["sd"]
            even = values if wide else np.linspace(min(values[0], estimate - 2.5 * sd), values[-1], 200)
            traces.append(line(even, _bell((even - estimate) / sd), "Normal (Wald)", ACCENT, "dash", 2))
            if is_positive(parameter):
                bell = _bell((grid - np.log(estimate)) * (estimate / sd))
                traces.append(line(values, bell, "Normal in the logarithm", CYCLE[2], "dashdot", 2))
        cut = np.exp(-(critical_z(result.problem) ** 2) / 2)
        traces.append(line(values[[0, -1]], [cut, cut], f"{current_level().percent} cut", GREY, "dot", 1))
        parts.append((traces, axis(parameter_title(result.problem, name), wide), axis("Relative likelihood")))
    return panels(parts)
