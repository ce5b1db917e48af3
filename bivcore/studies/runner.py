"""Runs a study's chunks on local cores or a Dask cluster, and resumes from a checkpoint."""

import json
import warnings
from collections.abc import Iterator
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from bivcore.errors import InputError, require_whole
from bivcore.numerics import Array, Progress, silent
from bivcore.studies.design import Chunk, Study, run_chunk

Done = dict[Chunk, tuple[Array, list[dict[str, int]]]]


def _locally(study: Study, chunks: list[Chunk], workers: int | None) -> Any:
    # Unlike multiprocessing, joblib's workers do not re-run the main script, which in the dashboard is a page.
    from joblib import Parallel, cpu_count, delayed

    jobs = 1 if len(chunks) < 4 else min(workers or cpu_count(), len(chunks))
    warnings.filterwarnings("ignore", r"\d+ tasks ", UserWarning, "joblib")  # it remarks on work cancelled on purpose
    yield from Parallel(jobs, return_as="generator_unordered")(delayed(run_chunk)(study, c) for c in chunks)


def _on_cluster(study: Study, chunks: list[Chunk], scheduler: str) -> Any:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:
        futures = [client.submit(run_chunk, study, chunk, pure=False) for chunk in chunks]
        yield from (future.result() for future in as_completed(futures, loop=client.loop))


def _resumed(study: Study, checkpoint: Path) -> Iterator[tuple[Chunk, tuple[Array, list[dict[str, int]]]]]:
    lines = checkpoint.read_text(encoding="utf-8", errors="replace").splitlines() if checkpoint.exists() else []
    if lines and lines[0] != study.digest:
        raise InputError(f"{checkpoint} is not a checkpoint of this study. Name another file, or delete that one.")
    for line in lines[1:]:
        try:
            chunk, values, reasons = json.loads(line)
        except ValueError:  # cut short by the interruption; that chunk is simply run again
            continue
        yield Chunk(*chunk), (np.array(values), reasons)


def run_study(
    study: Study,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Path | None = None,
    progress: Progress = silent,
) -> Done:
    if workers is not None:
        require_whole("The number of workers", workers, 1, 512)
    done: Done = dict(_resumed(study, checkpoint)) if checkpoint else {}
    chunks = study.chunks()
    left = [chunk for chunk in chunks if chunk not in done]
    progress(len(done) / len(chunks), "Resuming" if done else "Starting")
    results = _on_cluster(study, left, scheduler) if scheduler else _locally(study, left, workers)
    with closing(results), checkpoint.open("a", encoding="utf-8") if checkpoint else nullcontext() as journal:
        if journal and not journal.tell():
            journal.write(study.digest)
        for chunk, values, reasons in results:
            done[chunk] = values, reasons
            if journal:
                journal.write("\n" + json.dumps([chunk, values.tolist(), reasons]))
                journal.flush()
            progress(len(done) / len(chunks), "Simulating and fitting")
    return done
