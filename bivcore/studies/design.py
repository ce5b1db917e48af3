"""A study: a grid of scenarios by estimators, cut into chunks that give the same numbers wherever they run."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from bivcore.errors import InputError, require_whole
from bivcore.inference.problem import Problem
from bivcore.inference.solve import why_not_method
from bivcore.inference.spec import MOST_SEED, Spec
from bivcore.studies.estimators import estimate, quantity_of
from bivcore.studies.scenario import Scenario
from bivcore.version import __version__

MOST_CELLS, MOST_FITS = 500, 5_000_000
DRAWS = 500  # for each of two chains: enough for a mean and a 95% interval that are then averaged


class Chunk(NamedTuple):
    cell: int
    start: int
    stop: int


@dataclass(frozen=True)
class Study:
    cells: tuple[Scenario, ...]
    methods: tuple[str, ...] = ("mle",)
    priors: Mapping[str, str] = field(default_factory=dict)
    replicates: int = 1000
    seed: int = 1
    quantity: str = "mttf"

    def __post_init__(self) -> None:
        require_whole("The number of replicates", self.replicates, 2, MOST_FITS)
        require_whole("The seed", self.seed, 0, MOST_SEED)
        require_whole("The number of settings in the grid", len(self.cells), 1, MOST_CELLS)
        require_whole("The number of fits in the study", self.fits, 1, MOST_FITS)
        quantity_of(self.quantity, self.cells[0].modes)
        # A bad prior or method would fail in every replicate alike, so it is refused now.
        first = self.cells[0]  # watched to the end, so that it has failures, if it has an end
        cell = first.with_about(200)
        cell = replace(cell, censor_at=None, dropout=None) if first.true_model.regular else cell
        trial = cell.simulate(np.random.default_rng(self.seed))
        for method in self.methods:
            if reason := why_not_method(Problem(trial, self.spec(cell, method)), method):
                raise InputError(reason)

    @property
    def fits(self) -> int:
        return len(self.cells) * len(self.methods) * self.replicates

    @property
    def symbols(self) -> dict[str, str]:
        """A short heading for each parameter: its symbol, if that is its own, or else its name."""
        table = self.cells[0].true_model.table
        uses = Counter(each.symbol for each in table.values())
        return {name: each.symbol if each.symbol and uses[each.symbol] == 1 else name for name, each in table.items()}

    def spec(self, cell: Scenario, method: str) -> Spec:
        return replace(cell.spec, method=method, priors={} if method == "mle" else self.priors, chains=2, draws=DRAWS)

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps([__version__, asdict(self)], sort_keys=True).encode()).hexdigest()

    def chunks(self) -> list[Chunk]:
        """About a second's work each, or less."""
        slow = self.cells[0].true_model.by_cost(False, True) or any(
            method not in ("mle", "exact") for method in self.methods
        )
        chunks = []
        for index, cell in enumerate(self.cells):
            size = max(min(20 if slow else 100, 200_000 // cell.n), 1)
            chunks += [Chunk(index, s, min(s + size, self.replicates)) for s in range(0, self.replicates, size)]
        return chunks


def grid(
    truths: Mapping[str, Sequence[float]], sizes: Sequence[int], ends: Sequence[float | None], **rest: Any
) -> tuple[Scenario, ...]:
    """A scenario for every combination of true values, sample size and test length."""
    cells = int(np.prod([len(values) for values in (*truths.values(), sizes, ends)]))
    require_whole("The number of settings in the grid", cells, 1, MOST_CELLS)
    combinations = product(product(*truths.values()), ends, sizes)
    return tuple(
        Scenario(dict(zip(truths, values, strict=True)), n, censor_at=end, **rest) for values, end, n in combinations
    )


def run_chunk(study: Study, chunk: Chunk) -> tuple[Chunk, np.ndarray, list[dict[str, int]]]:
    """Estimates as (replicates, methods, parameters + 1, 3), and for each method the reasons for missing ones."""
    cell = study.cells[chunk.cell]
    specs = [study.spec(cell, method) for method in study.methods]
    values, reasons = [], [Counter[str]() for _ in specs]
    for replicate in range(chunk.start, chunk.stop):
        rng = np.random.default_rng([study.seed, chunk.cell, replicate])
        sample, seed = cell.simulate(rng), int(rng.integers(MOST_SEED))
        found = [estimate(sample, spec, cell, study.quantity, seed) for spec in specs]
        values.append([rows for rows, _ in found])
        for counter, (_, reason) in zip(reasons, found, strict=True):
            counter.update([reason] if reason else [])
    return chunk, np.array(values), [dict(counter) for counter in reasons]
