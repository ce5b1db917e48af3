"""The commands simulate and study."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bivcore import api
from bivcore.cli import settings, terminal
from bivcore.errors import InputError
from bivcore.export.formats import to_json
from bivcore.export.writing import write_file
from bivcore.studies import outcome, park
from bivcore.studies.design import Study, grid
from bivcore.studies.runner import run_study
from bivcore.wording import studies

_OF_A_SCENARIO = (
    *("model", "distribution", "alike", "effects", "effects_on", "stress_law", "stress_unit"),
    *("dropout", "resolution", "entry", "cluster_size", "terminal"),
)


def _scenario(given: Mapping[str, Any]) -> dict[str, Any]:
    covariates = {}
    for text in given["covariate"] or ():
        name, _, values = text.partition("=")
        covariates[name.strip()] = [value.strip() for value in values.split(",") if value.strip()]
    found = {key: given[key] for key in _OF_A_SCENARIO} | ({"scheme": given["scheme"]} if given["scheme"] else {})
    return found | {"stresses": tuple(given["stress"] or ()), "covariates": covariates, "knots": given["knot"] or ()}


def simulate(given: Mapping[str, Any]) -> None:
    truth = settings.numbers("--truth", given["truth"])
    frame = api.simulate(truth, given["n"], seed=given["seed"], censor_at=given["censor_at"], **_scenario(given))
    text = frame.to_csv(index=False, lineterminator="\n")
    if given["output"]:
        write_file(given["output"], text)
    else:
        sys.stdout.write(text)


def _default_checkpoint(design: Study) -> Path | None:
    folder = (
        Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache") / "bivcore"
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        print(f"No checkpoint is kept, since {folder} cannot be made. Name one with --checkpoint.", file=sys.stderr)
        return None
    return folder / f"study-{design.digest[:20]}.jsonl"


def _design(given: Mapping[str, Any]) -> Study:
    if given["preset"]:
        if any(given[key] for key in ("truth", "n", "method", "prior", "censor_at")):
            raise InputError(
                "A preset sets the true values, sizes, methods and priors itself. Remove those, or the preset."
            )
        return park.preset(given["preset"], given["replicates"], given["seed"])
    truths = {
        name: [settings.to_number("--truth", name, part) for part in values.split(",")]
        for name, values in settings.pairs("--truth", given["truth"], at_last=True).items()
    }
    cells = grid(truths, given["n"] or [50], given["censor_at"] or [None], **_scenario(given))
    methods, priors = tuple(given["method"] or ["mle"]), settings.pairs("--prior", given["prior"], at_last=True)
    return Study(cells, methods, priors, given["replicates"], given["seed"], given["quantity"])


def study(given: Mapping[str, Any]) -> None:
    design, checkpoint = _design(given), given["checkpoint"]
    journal = checkpoint or _default_checkpoint(design)
    with terminal.progress_bar() as progress:
        records = outcome.summarise(design, run_study(design, given["workers"], given["scheduler"], journal, progress))
    if given["as_json"]:
        print(to_json((records[0] if len(records) == 1 else {}) | {"seed": given["seed"], "cells": records}))
    else:
        terminal.show("Efficiency", studies.overview(records, design))
        terminal.show("Each quantity", studies.details(records, design, [*records[0]["parameters"], design.quantity]))
        terminal.write(studies.symbols_sentence(design), *outcome.remarks(records))
    if journal and not checkpoint:
        journal.unlink(missing_ok=True)
