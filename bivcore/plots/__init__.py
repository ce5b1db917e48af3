"""Results to Plotly figures.

Plotly is slow to import, and JSON needs none of it. So after `from bivcore import plots`, each file here loads when it
is first used, as in `plots.effects.forest(...)`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bivcore.plots import backtest as backtest
    from bivcore.plots import classical as classical
    from bivcore.plots import clusters as clusters
    from bivcore.plots import contrasts as contrasts
    from bivcore.plots import data as data
    from bivcore.plots import effects as effects
    from bivcore.plots import incidence as incidence
    from bivcore.plots import questions as questions
    from bivcore.plots import reliability as reliability
    from bivcore.plots import states as states
else:

    def __getattr__(name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
