"""Results to Plotly figures.

Plotly is slow to import, and JSON needs none of it. So after `from bivcore import plots`, each file here loads when it
is first used, as in `plots.effects.forest(...)`.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bivcore.plots import (  # noqa: F401
        backtest,
        classical,
        clusters,
        contrasts,
        data,
        effects,
        incidence,
        questions,
        reliability,
        states,
    )
else:

    def __getattr__(name: str) -> object:
        if find_spec(f"{__name__}.{name}") is None:
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
