"""Several methods' answers to one problem."""

from dataclasses import replace

from bivcore.errors import InputError
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import METHODS
from bivcore.numerics import Progress, part_of, silent

MOST_DRAWS = 2500  # a chain: enough to set the methods side by side, and quick


def every_method(result: Result, progress: Progress = silent) -> tuple[dict[str, Result], dict[str, str]]:
    """The result of each method that applies, and the reason for each that does not."""
    spec, results, reasons = result.problem.spec, {}, {}
    for done, method in enumerate(METHODS):
        told = part_of(progress, done / len(METHODS), 1 / len(METHODS), METHODS[method])
        try:
            other = replace(spec, method=method, draws=min(spec.draws, MOST_DRAWS))
            results[method] = result if method == spec.method else run(result.problem.data, other, told)
        except InputError as error:
            reasons[method] = error.message
    return results, reasons
