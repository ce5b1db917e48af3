"""The commands simulate and study."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from bivcore import api
from bivcore.cli import options as o
from bivcore.cli import terminal
from bivcore.errors import InputError
from bivcore.export.formats import to_json
from bivcore.inference.spec import Spec
from bivcore.studies import outcome, park
from bivcore.studies.design import Study, grid
from bivcore.studies.estimators import QUANTITIES
from bivcore.studies.runner import run_study


def _scenario(given: Mapping[str, Any]) -> dict[str, Any]:
    shared = {key: given[key] for key in ("model", "clock", "stress_law", "stress_unit", "dropout", "resolution")}
    return shared | {"scheme": given["scheme"] or "paired", "stresses": tuple(given["stress"] or ())}


def simulate(
    truth: o.Truth = None,
    n: Annotated[int, Option("--n", help="The number of units.")] = 50,
    model: o.Model = Spec.model,
    clock: o.Clock = Spec.clock,
    scheme: o.Scheme = None,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    stress: o.Stress = None,
    censor_at: Annotated[float | None, Option(help="The test's length.")] = None,
    dropout: o.Dropout = None,
    resolution: o.Resolution = None,
    seed: o.Seed = Spec.seed,
    output: Annotated[Path | None, Option(help="Write the CSV here, not to standard output.")] = None,
) -> None:
    """Simulate data from a model, as CSV."""
    frame = api.simulate(o.numbers("--truth", truth), n, seed=seed, censor_at=censor_at, **_scenario(locals()))
    frame.to_csv(output or sys.stdout, index=False, lineterminator="\n")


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


def study(
    truth: o.Truth = None,
    n: Annotated[list[int] | None, Option("--n", help="A sample size; repeatable.")] = None,
    model: o.Model = Spec.model,
    clock: o.Clock = Spec.clock,
    scheme: o.Scheme = None,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    stress: o.Stress = None,
    censor_at: Annotated[list[float] | None, Option(help="A test length; repeatable.")] = None,
    dropout: o.Dropout = None,
    resolution: o.Resolution = None,
    method: Annotated[list[str] | None, Option(help="An estimator, as in fit; repeatable. mle by default.")] = None,
    prior: o.Prior = None,
    quantity: Annotated[str, Option(help=f"Also estimate: {', '.join(QUANTITIES)}.")] = "mttf",
    preset: Annotated[str | None, Option(help=f"{' or '.join(park.PRESETS)}: Park's tables.")] = None,
    replicates: Annotated[int, Option(help="Samples for each setting.")] = 1000,
    seed: o.Seed = Spec.seed,
    workers: Annotated[int | None, Option(help="Local processes; all cores by default.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler to run on.")] = None,
    checkpoint: Annotated[Path | None, Option(help="Keep progress here, not in the user's cache folder.")] = None,
    as_json: o.Json = False,
) -> None:
    """Measure estimators' bias, error and coverage by simulation. An interrupted study resumes when run again."""
    scenario = _scenario(locals())
    if preset and (truth or n or method or prior or censor_at):
        raise InputError(
            "A preset sets the true values, sizes, methods and priors itself. Remove those, or the preset."
        )
    if preset:
        design = park.preset(preset, replicates, seed)
    else:
        truths = {
            k: [o.to_number("--truth", k, part) for part in v.split(",")] for k, v in o.pairs("--truth", truth).items()
        }
        cells = grid(truths, n or [50], censor_at or [None], **scenario)
        design = Study(cells, tuple(method or ["mle"]), o.pairs("--prior", prior), replicates, seed, quantity)
    journal = checkpoint or _default_checkpoint(design)
    with terminal.progress_bar() as progress:
        records = outcome.summarise(design, run_study(design, workers, scheduler, journal, progress))
    if as_json:
        print(to_json((records[0] if len(records) == 1 else {}) | {"seed": seed, "cells": records}))
    else:
        terminal.show("Efficiency", outcome.overview(records, design.quantity))
        terminal.show("Each quantity", outcome.details(records, design.quantity).dropna(axis=1, how="all"))
        terminal.say(*outcome.remarks(records))
    if journal and not checkpoint:
        journal.unlink(missing_ok=True)
