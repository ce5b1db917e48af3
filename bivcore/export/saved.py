"""An analysis in one file: a zip archive of JSON and plain arrays. docs/saved-format.md describes it."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from bivcore.answers.predict import Outlook
from bivcore.checks.cautions import verdict
from bivcore.data.options import SCHEMES, ReadOptions, Source
from bivcore.data.sample import Sample, Times
from bivcore.errors import InputError, Notice
from bivcore.export.formats import to_json
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec
from bivcore.version import __version__

FORMAT, VERSION, MANIFEST = "bivcore-analysis", 1, "analysis.json"
MOST_BYTES = 600 * 2**20  # unpacked: room for the largest data file, its arrays and the most draws
_FACTS = ("scheme", "resolution", "time_scale", "order_known", "names", "unit", "stress_name", "notes", "left_out")


def save(result: Result, outlook: Outlook) -> bytes:
    data = result.problem.data
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "bivcore": __version__,
        "data": {name: getattr(data, name) for name in _FACTS},
        "source": data.source and {"name": data.source.name, "options": asdict(data.source.options)},
        "spec": asdict(result.problem.spec),
        "outlook": asdict(outlook),
        "result": {
            "kind": result.kind,
            "known": result.known,
            "info": result.info,
            "notices": [asdict(n) for n in result.notices],
        },
    }
    arrays = {f"data/{end}": np.array([getattr(times, end) for times in data.times]) for end in ("lower", "upper")}
    arrays |= {
        f"data/{name}": getattr(data, name) for name in ("count", "cause", "stress") if getattr(data, name) is not None
    }
    arrays |= {f"draws/{name}": value for name, value in result.logs.items()}
    arrays |= {f"extras/{name}": value for name, value in result.arrays.items()}
    members = {MANIFEST: to_json(manifest).encode()} | ({"source": data.source.content} if data.source else {})
    for name, value in arrays.items():
        np.save(packed := io.BytesIO(), value, allow_pickle=False)
        members[f"{name}.npy"] = packed.getvalue()
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():  # a bare ZipInfo has a fixed date, so equal analyses give equal files
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def is_saved(content: bytes) -> bool:
    return content.startswith(b"PK") and MANIFEST.encode() in content[:100]


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError("its parts do not agree")


def _folder(archive: zipfile.ZipFile, folder: str) -> dict[str, Any]:
    names = [name for name in archive.namelist() if name.startswith(f"{folder}/") and name.endswith(".npy")]
    arrays = {name[len(folder) + 1 : -4]: np.load(io.BytesIO(archive.read(name)), allow_pickle=False) for name in names}
    _require(all(array.dtype.kind in "fi" and not np.isnan(array).any() for array in arrays.values()))
    return arrays


def _sample(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Sample:
    arrays = _folder(archive, "data")
    lower, upper = arrays.pop("lower"), arrays.pop("upper")
    facts: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in manifest["data"].items()
    }
    paired, rows = facts["scheme"] == "paired", arrays["count"].size
    _require(facts["scheme"] in SCHEMES and paired != ("cause" in arrays) and np.all((lower >= 0) & (lower <= upper)))
    _require(lower.shape == upper.shape == (1 + paired, rows) and all(a.shape == (rows,) for a in arrays.values()))
    _require(np.all(arrays["count"] >= 1) and np.isin(arrays.get("cause", 0), (-1, 0, 1, 2)).all())
    _require(
        len(facts["names"]) == 2 and all(isinstance(t, str) for t in (*facts["names"], *facts["notes"], facts["unit"]))
    )
    ReadOptions(time_scale=facts["time_scale"], resolution=facts["resolution"])
    source = manifest["source"]
    source = source and Source(str(source["name"]), archive.read("source"), ReadOptions(**source["options"]))
    return Sample(times=tuple(map(Times, lower, upper)), source=source, **arrays, **facts)


def _opened(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> tuple[Result, Outlook]:
    problem = Problem(_sample(archive, manifest), Spec(**manifest["spec"]))
    stored, draws, spec = manifest["result"], _folder(archive, "draws"), problem.spec
    logs = {name: draws[name] for name in problem.model.parameters}
    _require(all(value.shape == (spec.chains, spec.draws) for value in logs.values()))
    _require(stored["kind"] in ("chains", "independent", "weighted", "likelihood"))
    known = {
        name: {k: np.nan if v is None else float(v) for k, v in row.items()} for name, row in stored["known"].items()
    }
    notices = tuple(Notice(**notice) for notice in stored["notices"])
    result = Result(problem, stored["kind"], logs, known, dict(stored["info"]), _folder(archive, "extras"), notices)
    verdict(result)  # a missing part must show now, and not on some later page
    return result, Outlook(**manifest["outlook"])


def load(content: bytes) -> tuple[Result, Outlook]:
    newer = None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require(sum(member.file_size for member in archive.infolist()) <= MOST_BYTES)
            manifest = json.loads(archive.read(MANIFEST))
            _require(manifest["format"] == FORMAT and manifest["version"] >= 1)
            if manifest["version"] <= VERSION:
                return _opened(archive, manifest)
            newer = int(manifest["version"])
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        EOFError,
        MemoryError,
        RuntimeError,
        OSError,
    ):
        raise InputError(
            "This file is damaged, or is not a saved bivcore analysis. Nothing was changed. "
            "Use another copy, or load the data and fit again."
        ) from None
    raise InputError(
        f"This analysis was saved by a newer bivcore (format {newer}; this one reads up to {VERSION}). "
        "Nothing was changed. Upgrade bivcore to open it."
    )
