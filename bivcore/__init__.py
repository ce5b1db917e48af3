"""Bayesian and likelihood analysis of two lifetimes that depend on each other."""

from bivcore.api import Fit, compare, fit, load, read, simulate
from bivcore.errors import InputError
from bivcore.version import __version__

__all__ = ["Fit", "InputError", "__version__", "compare", "fit", "load", "read", "simulate"]
