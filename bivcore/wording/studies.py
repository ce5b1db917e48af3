"""The tables of a simulation study, from the records that `outcome.summarise` gives."""

from collections.abc import Sequence
from typing import Any

from bivcore.studies.design import Study
from bivcore.studies.estimators import ESTIMATORS
from bivcore.wording.cells import Column, Table, as_given, filled, numbers, simulated, words
from bivcore.words import joined, say

Record = dict[str, Any]
_SHORT_NAMES = {
    "mttf": say("[MTTF|Mean]"),
    "mttf_series": say("[Series MTTF|Mean to the first event]"),
    "b10": say("[B10|10th percentile]"),
    "b10_series": say("[Series B10|10th percentile of the first event]"),
}


def symbols_sentence(study: Study) -> str:
    table = study.cells[0].true_model.table
    return joined("; ", (f"{symbol}: " + table[name].words for name, symbol in study.symbols.items())) + "."


def _design(records: Sequence[Record]) -> list[Column]:
    return [
        numbers("n", [record["n"] for record in records]),
        numbers(say("[Test length|Length of follow-up]"), [record["censor_at"] for record in records]),
    ]


def _settings(records: Sequence[Record], study: Study) -> list[Column]:
    """They name a row, so they are set as words, which the terminal repeats in each part of a wide table."""
    truths = [
        numbers(f"True {symbol}", [record["truth"][name] for record in records], as_given)
        for name, symbol in study.symbols.items()
    ]
    methods = words("Method", [ESTIMATORS[record["method"]] for record in records])
    return [column._replace(numeric=False) for column in (*truths, *_design(records), methods)]


def _exact(heading: str, rows: Sequence[Record], key: str) -> Column:
    return numbers(heading, [row.get(key) for row in rows])


def _simulated(heading: str, rows: Sequence[Record], key: str) -> list[Column]:
    return simulated(heading, [row[key] for row in rows], [row[f"{key}_mcse"] for row in rows])


def _measures(rows: Sequence[Record]) -> list[Column]:
    return [
        _exact("True value", rows, "truth"),
        *_simulated("Bias", rows, "bias"),
        _exact("Bias by formula", rows, "formula_bias"),
        *_simulated("MSE", rows, "mse"),
        _exact("MSE by formula", rows, "formula_mse"),
        *_simulated("Coverage", rows, "coverage"),
        *_simulated("Width", rows, "width"),
        _exact("No estimate", rows, "no_estimate"),
        _exact("No interval", rows, "no_interval"),
    ]


def _measures_of(record: Record, name: str) -> Record:
    """Of a parameter, or of the study's own quantity."""
    return record["parameters"].get(name) or record[name]


def overview(records: Sequence[Record], study: Study) -> Table:
    """A row for each scenario and method."""
    name, measures = _SHORT_NAMES[study.quantity], [record[study.quantity] for record in records]
    columns = [
        *_settings(records, study),
        *_simulated("Efficiency", records, "efficiency"),
        _exact("Efficiency printed by Park", records, "printed_efficiency"),
        *_simulated(name + " MSE", measures, "mse"),
        _exact(name + " MSE by formula", measures, "formula_mse"),
        _exact(say("[MTTF|Mean] MSE printed by Park"), records, "printed_mttf_mse"),
        _exact("Incomplete fits", records, "incomplete"),
    ]
    return Table(filled(columns))


def details(records: Sequence[Record], study: Study, names: Sequence[str]) -> Table:
    """A row for each scenario, method and named quantity."""
    rows = [(record, name) for record in records for name in names]
    columns = [
        *_settings([record for record, _ in rows], study),
        words("Quantity", [(study.symbols | _SHORT_NAMES)[name] for _, name in rows]),
        *_measures([_measures_of(record, name) for record, name in rows]),
    ]
    return Table(filled(columns))


def plan(records: Sequence[Record], quantity: str) -> Table:
    """A row for each size and length, where the truth and the method are the same throughout."""
    return Table(filled([*_design(records), *_measures([record[quantity] for record in records])]))
