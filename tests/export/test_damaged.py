"""Every key and array of a saved file is removed, and then corrupted, in turn."""

import io
import json
import zipfile
from copy import deepcopy

import numpy as np
import pytest

import bivcore
from bivcore.export import saved
from tests.support import ROOT

GONE = object()


def members_of(version):
    with zipfile.ZipFile(ROOT / f"tests/fixtures/version_{version}.bivcore") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return io.BytesIO(buffer.getvalue())


def places(item, path=()):
    """The path to every key; a list's first item stands for the others."""
    keys = item if isinstance(item, dict) else range(min(len(item), 1)) if isinstance(item, list) else ()
    for key in keys:
        yield (*path, key)
        yield from places(item[key], (*path, key))


def changed(manifest, path, value):
    holder = manifest = deepcopy(manifest)
    for key in path[:-1]:
        holder = holder[key]
    if value is GONE:
        del holder[path[-1]]
    else:
        holder[path[-1]] = value
    return json.dumps(manifest)


def damaged_keys(members):
    manifest = json.loads(members[saved.MANIFEST])
    for path in places(manifest):
        for value in (GONE, [{"?": 1}]):
            yield (path, value is GONE), members | {saved.MANIFEST: changed(manifest, path, value)}


def damaged_arrays(members):
    np.save(wrong := io.BytesIO(), np.ones((3, 1, 2)))
    for name in members.keys() - {saved.MANIFEST}:
        yield (name, "removed"), {key: content for key, content in members.items() if key != name}
        if name.endswith(".npy"):
            yield (name, "corrupted"), members | {name: wrong.getvalue()}


def opened(members):
    try:
        return bivcore.load(packed(members))
    except bivcore.InputError as error:
        assert "damaged" in str(error)
        return None


def test_any_damage_to_the_present_format_is_refused():
    members = members_of(saved.VERSION)
    assert opened(members | {saved.MANIFEST: json.dumps(json.loads(members[saved.MANIFEST]))})
    damaged = (*damaged_keys(members), *damaged_arrays(members))
    assert len(damaged) > 300
    assert [place for place, each in damaged if opened(each)] == []


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_format_without_one_of_its_arrays_is_refused(version):
    unnoticed = {place for place, each in damaged_arrays(members_of(version)) if opened(each)}
    assert unnoticed <= {("data/entry.npy", "removed")}  # optional, and these formats do not list their members


@pytest.mark.parametrize("part", ["data", "spec", "outlook", "comparison"])
@pytest.mark.parametrize("value", [GONE, {"?": [{}]}, [[{}]]])
def test_an_older_format_with_a_key_lost_or_spoilt_is_refused(part, value):
    members = members_of(2)
    manifest = json.loads(members[saved.MANIFEST])
    spoilt = (key for key, was in manifest[part].items() if type(was) is not type(value))
    damaged = {key: members | {saved.MANIFEST: changed(manifest, (part, key), value)} for key in spoilt}
    assert [key for key, each in damaged.items() if opened(each)] == []
