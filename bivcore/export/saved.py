"""An analysis in one file: a zip archive of JSON and plain arrays. docs/saved-format.md describes it."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions, regressors_at
from bivcore.checks.influence import default_fit
from bivcore.checks.verdict import verdict
from bivcore.comparison.candidates import PriorWeight, key_named, keyed, variant_of
from bivcore.comparison.findings import Comparison
from bivcore.comparison.influence import default_ranking, keep_default_ranking
from bivcore.comparison.ranking import Entry, Ranking
from bivcore.comparison.variants import Variant
from bivcore.data.calendar import Calendar
from bivcore.data.covariates import TRANSFORMS, Covariate
from bivcore.data.history import History
from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import Sample, Times
from bivcore.data.times import MASKED
from bivcore.errors import InputError, Notice
from bivcore.export import older_formats, saved_backtests
from bivcore.export.formats import plain, to_json
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec, with_distribution
from bivcore.numerics import Array
from bivcore.reading.clusters import with_needed
from bivcore.version import __version__
from bivcore.words import Text

FORMAT, VERSION, MANIFEST = "bivcore-analysis", 4, "analysis.json"
# Packed or unpacked: room for the largest data file, its arrays and the most draws. Nothing larger is written or
# opened, and .streamlit/config.toml lets this much be uploaded.
MOST_BYTES = 1024 * 2**20
_HEADERS, _SWELLING = 512, 1.001  # at most: the bytes that NumPy and zip add to a member, and deflate's growth on noise
_FACTS = (
    *("scheme", "resolution", "time_scale", "order_known", "names", "unit", "stress_name", "notes", "left_out"),
    *("terms", "curved", "changing", "own_curve", "terminal", "columns", "unused", "cluster_names", "needed"),
    *("entered_whole", "bends_by_unit"),
)
_SENTENCES = ("message", "notes", "reason")  # the keys under which bivcore's own words are stored
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ValueError, LookupError, TypeError, AttributeError),
    *(AssertionError, ArithmeticError, EOFError, MemoryError, RuntimeError, OSError),
)
Arrays = dict[str, Array]


def _stored_sample(data: Sample, arrays: Arrays) -> dict[str, Any]:
    arrays |= {f"data/{end}": np.array([getattr(times, end) for times in data.times]) for end in ("lower", "upper")}
    arrays |= {f"data/{name}": values for name, values in data.arrays.items()}
    facts = {name: getattr(data, name) for name in _FACTS} | {"cautions": [asdict(each) for each in data.cautions]}
    arrays |= {f"history/{name}": values for name, values in vars(data.history).items()} if data.history else {}
    facts["calendar"] = data.calendar and data.calendar._asdict()
    for kind in ("covariates", "spare"):
        facts[kind] = [{"name": c.name, "levels": c.levels, "transform": c.transform} for c in getattr(data, kind)]
        arrays |= {f"{kind}/{i}": each.values for i, each in enumerate(getattr(data, kind))}
    return facts


def _stored_spec(spec: Spec) -> dict[str, Any]:
    """The format calls the distribution `clock`."""
    return {"clock" if name == "distribution" else name: value for name, value in asdict(spec).items()}


def _spec(stored: dict[str, Any]) -> Spec:
    return Spec(**with_distribution(stored))


def _stored_result(result: Result, arrays: Arrays, prefix: str = "") -> dict[str, Any]:
    """Draws go by their place in the model, since a covariate's name may not suit a file."""
    arrays |= {f"{prefix}draws/{i}": value for i, value in enumerate(result.logs.values())}
    arrays |= {f"{prefix}extras/{i}": value for i, value in enumerate(result.arrays.values())}
    stored = {"kind": result.kind, "known": result.known, "info": result.info}
    return stored | {
        "notices": [asdict(n) for n in result.notices],
        "draws": [*result.logs],
        "extras": [*result.arrays],
    }


def _stored_comparison(ranking: Ranking, arrays: Arrays, folder: str = "models") -> dict[str, Any]:
    entries = []
    for i, entry in enumerate(ranking.entries):
        arrays |= {f"{folder}/{i}/scores/pointwise": entry.pointwise, f"{folder}/{i}/scores/pareto_k": entry.pareto_k}
        stored = _stored_result(entry.result, arrays, f"{folder}/{i}/")
        entries.append(
            {"spec": _stored_spec(entry.result.problem.spec), "result": stored, "log_likelihood": entry.log_likelihood}
        )
    arrays[f"{folder}/scores/counts"] = ranking.counts
    return {
        "spec": _stored_spec(ranking.spec),
        "tie_step": ranking.data.tie_step,
        "coarse_start": ranking.data.coarse_start,
        "coarse_end": ranking.data.coarse_end,
        "entries": entries,
        "screened": [[*key[:2], value, variant_of(key).changes] for key, value in ranking.screened.items()],
        "left_out": ranking.left_out,
        "factor": ranking.factor,
        "prior_weights": [ranking.prior_weights[key]._asdict() for key in ranking.evidences],
    }


def _stored_defaults(result: Result, comparison: Comparison | None, arrays: Arrays) -> dict[str, Any]:
    """The same fit and comparison under the default priors, which a user's own are judged against."""
    stored = {}
    if fit := default_fit(result):
        stored["default_fit"] = {
            "spec": _stored_spec(fit.problem.spec),
            "result": _stored_result(fit, arrays, "default/"),
        }
    if ranking := comparison and default_ranking(comparison.ranking):
        stored["default_comparison"] = _stored_comparison(ranking, arrays, "default/models")
    return stored


def _sentences(item: Any) -> Iterator[Text]:
    if isinstance(item, Text):
        yield item
    elif isinstance(item, dict | list | tuple):
        for each in item.values() if isinstance(item, dict) else item:
            yield from _sentences(each)


def _with_clinical(item: Any, clinical: dict[str, str], key: str = "") -> Any:
    """The manifest's sentences, with the clinical wording that was saved beside them, if any was."""
    if isinstance(item, dict):
        return {name: _with_clinical(value, clinical, name) for name, value in item.items()}
    if isinstance(item, list):
        return [_with_clinical(value, clinical, key) for value in item]
    return Text(item, str(clinical[item])) if key in _SENTENCES and item in clinical else item


def _contents(analysis: Analysis) -> tuple[dict[str, Any], Arrays]:
    result, conditions, comparison = analysis.fit, analysis.conditions, analysis.comparison
    data, arrays = result.problem.data, Arrays()
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "bivcore": __version__,
        "data": _stored_sample(data, arrays) | {"tie_step": data.tie_step},
        "source": data.source and {"name": data.source.name, "options": asdict(data.source.options)},
        "spec": _stored_spec(result.problem.spec),
        "outlook": asdict(conditions),
        "result": _stored_result(result, arrays),
        "comparison": comparison and _stored_comparison(comparison.ranking, arrays),
        "backtests": saved_backtests.stored(analysis),
        **_stored_defaults(result, comparison, arrays),
    }
    manifest["clinical"] = {text: text.clinical for text in _sentences(manifest) if text != text.clinical}
    sizes = [
        len(to_json(manifest)),
        len(data.source.content) if data.source else 0,
        *(np.asarray(value).nbytes for value in arrays.values()),
    ]
    if (size := _SWELLING * sum(sizes) + _HEADERS * len(sizes)) > MOST_BYTES:
        raise InputError(
            f"This analysis takes {size / 2**20:,.0f} MB, and a saved one can hold {MOST_BYTES // 2**20:,} MB. "
            "Fit it with fewer draws, or from a file with only the columns that you need."
        )
    return plain(manifest), arrays


def _checksum(manifest: dict[str, Any], members: Iterable[tuple[str, bytes]]) -> str:
    """Of everything else in the file. Zip's own checks cannot tell that a key or a whole member is gone."""
    digest = hashlib.sha256(json.dumps({key: manifest[key] for key in manifest if key != "checksum"}).encode())
    for name, content in members:
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()


def require_savable(analysis: Analysis) -> None:
    _contents(analysis)


def save(analysis: Analysis) -> bytes:
    (manifest, arrays), source = _contents(analysis), analysis.fit.problem.data.source
    members = {"source": source.content} if source else {}
    for name, value in arrays.items():
        np.save(packed := io.BytesIO(), value, allow_pickle=False)
        members[f"{name}.npy"] = packed.getvalue()
    manifest["checksum"] = _checksum(manifest, sorted(members.items()))
    members = {MANIFEST: to_json(manifest).encode()} | members
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():  # a bare ZipInfo has a fixed date, so equal analyses give equal files
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def is_saved(content: bytes) -> bool:
    return content.startswith(b"PK") and MANIFEST.encode() in content[:100]


def bytes_to_open(content: bytes) -> int:
    """The file itself, and its members as read and as arrays. A file that will be refused needs none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = _unpacked(archive)
    except _DAMAGE:
        return 0
    return len(content) + 2 * size if size <= MOST_BYTES else 0


def _unpacked(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError("its parts do not agree")


def _folder(archive: zipfile.ZipFile, folder: str) -> dict[str, Any]:
    names = [name for name in archive.namelist() if name.startswith(f"{folder}/") and name.endswith(".npy")]
    arrays = {name[len(folder) + 1 : -4]: np.load(io.BytesIO(archive.read(name)), allow_pickle=False) for name in names}
    _require(all(a.dtype.kind in "fi" and (folder == "spare" or not np.isnan(a).any()) for a in arrays.values()))
    return arrays


def _covariates(archive: zipfile.ZipFile, kind: str, stored: Any, rows: int) -> tuple[Covariate, ...]:
    arrays, found = _folder(archive, kind), []
    for i, each in enumerate(stored):
        values, levels = arrays[str(i)], tuple(map(str, each["levels"]))
        _require(values.shape in ((1, rows), (2, rows)) and each["transform"] in ("", *TRANSFORMS))
        _require(not levels or np.isin(values[~np.isnan(values)], np.arange(len(levels))).all())
        found.append(Covariate(str(each["name"]), values, levels, each["transform"]))
    return tuple(found)


def _calendar(stored: dict[str, Any] | None) -> Calendar | None:
    if stored is None:
        return None
    warranty = stored["warranty"] and float(stored["warranty"])
    return Calendar(tuple(map(str, stored["coming"])), int(stored["new"]), warranty)


def _sample(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Sample:
    """Version 1 has none of the facts and arrays that version 2 added, and their defaults are what it meant."""
    arrays = _folder(archive, "data")
    lower, upper = arrays.pop("lower"), arrays.pop("upper")
    facts: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in manifest["data"].items()
    }
    rows, modes = arrays["count"].size, len(facts["names"])
    _require(np.all((lower >= 0) & (lower <= upper)) and lower.shape == upper.shape == (len(lower), rows))
    _require(all(values.shape == (rows,) for values in arrays.values()))
    _require(np.all(arrays["count"] >= 1) and np.isin(arrays.get("cause", 0), np.arange(MASKED, modes + 1)).all())
    _require(all(isinstance(text, str) for text in (*facts["names"], *facts["notes"], facts["unit"])))
    _require(np.isin(arrays.get("cluster", []), np.arange(len(facts.get("cluster_names", ())))).all())
    ReadOptions(time_scale=facts["time_scale"], resolution=facts["resolution"], needed=facts.get("needed"))
    facts |= {kind: _covariates(archive, kind, facts.get(kind, ()), rows) for kind in ("covariates", "spare")}
    facts.setdefault("bends_by_unit", False)
    facts["terms"] = tuple(map(tuple, facts.get("terms", ())))
    facts["cautions"] = tuple(Notice(**notice) for notice in facts.get("cautions", ()))
    if steps := _folder(archive, "history"):
        _require(steps["which"].shape == (rows,) and steps["starts"].shape == steps["stresses"].shape)
        facts["history"] = History(**steps)
    facts["calendar"] = _calendar(facts.get("calendar"))
    source = manifest["source"]
    source = source and Source(str(source["name"]), archive.read("source"), ReadOptions(**source["options"]))
    data = Sample(times=tuple(map(Times, lower, upper)), source=source, **arrays, **facts)
    _require(data.layout.whole)
    return with_needed(data, facts.get("needed"))


def _named(archive: zipfile.ZipFile, stored: dict[str, Any], prefix: str, kind: str) -> Arrays:
    """Version 1 names each member after its array; version 2 numbers them, and lists the names."""
    arrays = _folder(archive, prefix + kind)
    return {name: arrays[str(i)] for i, name in enumerate(stored[kind])} if kind in stored else arrays


def _result(archive: zipfile.ZipFile, data: Sample, holder: dict[str, Any], prefix: str = "") -> Result:
    stored, spec = holder["result"], _spec(holder["spec"])
    problem = Problem(data, spec, fineness=min(int(stored["info"].get("fineness", 1)), 8))
    draws = _named(archive, stored, prefix, "draws")
    logs = {name: draws[name] for name in problem.model.parameters}
    _require(all(value.shape == (spec.chains, spec.draws) for value in logs.values()))
    _require(stored["kind"] in ("chains", "independent", "weighted", "likelihood"))
    known = {name: {key: _number(value) for key, value in row.items()} for name, row in stored["known"].items()}
    notices = tuple(Notice(**notice) for notice in stored["notices"])
    extras = _named(archive, stored, prefix, "extras")
    return Result(problem, stored["kind"], logs, known, dict(stored["info"]), extras, notices)


def _number(value: Any) -> float:
    return np.nan if value is None else float(value)


def _comparison(
    archive: zipfile.ZipFile, data: Sample, stored: dict[str, Any], version: int, folder: str = "models"
) -> Comparison:
    data = replace(data, tie_step=stored["tie_step"], coarse_start=stored.get("coarse_start"))
    if stored.get("coarse_end"):
        since, last = map(float, stored["coarse_end"])
        data = replace(data, coarse_end=(since, last))
    counts = _folder(archive, f"{folder}/scores")["counts"]
    entries = []
    for i, each in enumerate(stored["entries"]):
        scores = _folder(archive, f"{folder}/{i}/scores")
        _require(scores["pointwise"].shape == scores["pareto_k"].shape == counts.shape)
        result = _result(archive, data, each, f"{folder}/{i}/")
        entries.append(Entry(result, **scores, log_likelihood=_number(each["log_likelihood"])))
    screened = {  # before version 3, a row had no variant
        keyed(model, distribution, Variant.of(Spec(**dict(*changes)))): _number(value)
        for model, distribution, value, *changes in stored["screened"]
    }
    keys = [*dict.fromkeys([*screened, *(entry.key for entry in entries)])]
    if version < 4:
        weights = {key: older_formats.prior_weight_then(key) for key in keys}
    else:
        weights = {key: PriorWeight(**each) for key, each in zip(keys, stored["prior_weights"], strict=True)}
    for row in stored["left_out"]:  # each must name a model, and give a reason
        _require(
            isinstance(row["reason"], str) and key_named(row) and _spec({key: row[key] for key in ("model", "clock")})
        )
    spec, factor = _spec(stored["spec"]), float(stored["factor"])
    ranking = Ranking(data, spec, entries, screened, list(stored["left_out"]), counts, factor, weights)
    _require(len(ranking.table))
    return Comparison(ranking)


def _conditions(manifest: dict[str, Any]) -> Conditions:
    """Before version 3, averaged curves went on beyond the data as they began."""
    return Conditions(
        **{"as_it_began": manifest["version"] < 3 and bool(manifest.get("comparison")), **manifest["outlook"]}
    )


def _opened(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Analysis:
    data, conditions = _sample(archive, manifest), _conditions(manifest)
    result, compared = _result(archive, data, manifest), manifest.get("comparison")
    if "default_fit" in manifest:
        result.memo[default_fit] = _result(archive, data, manifest["default_fit"], "default/")
    verdict(result)  # a missing part must show now, and not on some later page
    regressors_at(result.problem, replace(conditions, use_stress=None))
    comparison = compared and _comparison(archive, data, compared, manifest["version"])
    if comparison and "default_comparison" in manifest:
        default = _comparison(archive, data, manifest["default_comparison"], manifest["version"], "default/models")
        keep_default_ranking(comparison.ranking, default.ranking)
    return saved_backtests.restored(Analysis(result, conditions, comparison), manifest.get("backtests", {}))


def _is_whole(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> bool:
    if manifest["version"] < 4:
        return "checksum" not in manifest and older_formats.is_complete(manifest)
    others = sorted(name for name in archive.namelist() if name != MANIFEST and not name.endswith("/"))
    return manifest["checksum"] == _checksum(manifest, ((name, archive.read(name)) for name in others))


def load(content: bytes) -> Analysis:
    newer = None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require(_unpacked(archive) <= MOST_BYTES)
            manifest = json.loads(archive.read(MANIFEST))
            _require(manifest["format"] == FORMAT and manifest["version"] >= 1)
            if manifest["version"] <= VERSION:
                _require(_is_whole(archive, manifest))
                return _opened(archive, _with_clinical(manifest, manifest.get("clinical", {})))
            newer = int(manifest["version"])
    except _DAMAGE:
        raise InputError(
            "This file is damaged, or is not a saved bivcore analysis. Nothing was changed. "
            "Use another copy, or load the data and fit again."
        ) from None
    raise InputError(
        f"This analysis was saved by a newer bivcore (format {newer}; this one reads up to {VERSION}). "
        "Nothing was changed. Upgrade bivcore to open it."
    )
