"""How much memory an object holds, whatever its fields are."""

import gc
import sys
from types import FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

_SAMPLED = 500  # items of a long collection that stand for the rest, so that a million cells take no time
_LARGE = 2**16  # bytes: a sampled item that reaches something this large more likely shares it than has its own


def _own(item: Any) -> tuple[int, Any]:
    """An object's own bytes, and the objects that it holds."""
    if isinstance(item, type | ModuleType | FrameType):  # these lead to the whole program
        return 0, ()
    if isinstance(item, FunctionType):
        return sys.getsizeof(item), item.__closure__ or ()
    if isinstance(item, np.ndarray):
        if item.base is not None:
            return 0, (item.base,)
        return item.nbytes, item.ravel() if item.dtype == object else ()
    if isinstance(item, pd.arrays.ArrowExtensionArray):
        return item.nbytes, ()
    if isinstance(item, pd.DataFrame | pd.Series | pd.Index):  # their own size would count their arrays twice
        return 0, gc.get_referents(item)
    return sys.getsizeof(item), gc.get_referents(item)


def footprint(*roots: object) -> int:
    """In bytes, roughly. What is reached twice counts once."""
    total, seen, waiting = 0.0, {}, [(root, 1.0) for root in roots]
    while waiting:
        item, weight = waiting.pop()
        if id(item) in seen:
            continue
        seen[id(item)] = item  # held, or its id could pass to another object
        size, parts = _own(item)
        if size > _LARGE:
            weight = 1.0
        total += weight * size
        if len(parts) > _SAMPLED:
            chosen = np.random.default_rng(0).choice(len(parts), _SAMPLED, replace=False)
            waiting += [(parts[i], weight * len(parts) / _SAMPLED) for i in chosen]
        else:
            waiting += [(part, weight) for part in parts]
    return int(total)
