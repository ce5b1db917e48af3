"""Each layout's answers stay as they were recorded. These show that nothing moved; other tests show what is right."""

import json

import pytest

from tests.pins.cases import CASES, FOLDER, SAVED, output_of, pin_of, printed

# Processors round differently, and a search for a maximum stops within about this of the same place.
RELATIVE, ABSOLUTE = 2e-3, 1e-5


def moved(was, now, place=""):
    """Where a document differs from its pin. It may gain keys, as a release may."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was:
            yield from moved(was[key], now.get(key, "nothing"), f"{place}.{key}")
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now, strict=True)):
            yield from moved(*pair, f"{place}[{index}]")
    elif now != (pytest.approx(was, rel=RELATIVE, abs=ABSOLUTE) if isinstance(was, float) else was):
        yield f"{place}: {was!r} became {now!r}"


def pinned(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(("command", "layout"), CASES)
def test_the_json_is_as_recorded(command, layout):
    assert list(moved(pinned(pin_of(command, layout)), output_of(command, layout))) == []


@pytest.mark.parametrize("layout", SAVED)
def test_a_released_comparison_opens_with_the_answers_that_it_had(layout):
    saved = FOLDER / "saved" / f"{layout}.bivcore"
    assert list(moved(pinned(saved.with_suffix(".json")), printed("show", saved, "--json"))) == []


def test_a_moved_number_a_changed_word_and_a_lost_key_are_all_noticed():
    was = {"life": [1.0, 2.0], "answer": "yes", "unit": "h"}
    assert list(moved(was, was | {"new": 1})) == []
    assert len(list(moved(was, {"life": [1.0, 2.01], "answer": "no"}))) == 3
