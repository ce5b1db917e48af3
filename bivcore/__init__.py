"""Bayesian and likelihood analysis of lifetimes that depend on each other."""

from importlib import import_module
from typing import TYPE_CHECKING

from bivcore.errors import InputError
from bivcore.version import __version__

__all__ = ["Fit", "InputError", "__version__", "answer", "compare", "fit", "load", "read", "simulate"]

if TYPE_CHECKING:
    from bivcore.api import Fit, answer, compare, fit, load, read, simulate
else:  # NumPy, pandas and SciPy load on first use, so that the command line's help need not wait for them

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'bivcore' has no attribute {name!r}")
        return getattr(import_module("bivcore.api"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
