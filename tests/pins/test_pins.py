"""Each layout's answers stay as they were recorded. These show that nothing moved; other tests show what is right."""

import json

import pytest

from tests.pins.cases import CASES, FOLDER, SAVED, output_of, pin_of, printed

# Processors round differently, which can turn a sampler's step. So a fresh answer may move by its Monte Carlo error,
# and the scores of minor models by more. A saved one keeps the six figures of its pin.
FRESH, SAVED_FIGURES = 0.02, 1e-5
NOISY = ("elpd_loo", "elpd_loo_se", "elpd_diff", "elpd_diff_se", "pareto_k_max", "reason")
# Sentences that have been corrected since a comparison was saved. Their numbers and rulings still may not move.
SAYS_WHY = 'odds that look telling beside "cannot tell" now say why they fall short'
REWORDED = {
    "pairs": {".comparison.findings[6].evidence": SAYS_WHY, ".comparison.findings[7].evidence": SAYS_WHY},
    "clusters": {
        ".comparison.findings[0].evidence": SAYS_WHY,
        ".comparison.findings[1].evidence": SAYS_WHY,
        ".checks.quick[2].words": '"more members that fare alike at any age" could not be read',
    },
}


def moved(was, now, tolerance, place="", ignored=()):
    """Where a document differs from its pin. It may gain keys, as a release may."""
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was.keys() - {*ignored}:
            yield from moved(was[key], now.get(key, "nothing"), tolerance, f"{place}.{key}", ignored)
    elif isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now, strict=True)):
            yield from moved(*pair, tolerance, f"{place}[{index}]", ignored)
    elif now != (pytest.approx(was, rel=tolerance, abs=tolerance / 100) if isinstance(was, float) else was):
        yield f"{place}: {was!r} became {now!r}"


def pinned(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(("command", "layout"), CASES)
def test_the_json_is_as_recorded(command, layout):
    assert list(moved(pinned(pin_of(command, layout)), output_of(command, layout), FRESH, ignored=NOISY)) == []


@pytest.mark.parametrize("layout", SAVED)
def test_a_released_comparison_opens_with_the_answers_that_it_had(layout):
    saved = FOLDER / "saved" / f"{layout}.bivcore"
    changes = moved(pinned(saved.with_suffix(".json")), printed("show", saved, "--json"), SAVED_FIGURES)
    assert [change for change in changes if change.partition(":")[0] not in REWORDED[layout]] == []


def test_a_moved_number_a_changed_word_and_a_lost_key_are_all_noticed():
    was = {"life": [1.0, 2.0], "answer": "yes", "unit": "h"}
    assert list(moved(was, was | {"new": 1}, FRESH)) == []
    assert len(list(moved(was, {"life": [1.0, 2.1], "answer": "no"}, FRESH))) == 3
