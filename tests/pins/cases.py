"""The pinned commands, one set for each layout. `python -m tests.pins.cases` records what they print now."""

import json
from pathlib import Path

from tests.support import cli

FOLDER = Path(__file__).parent
QUICK = ("--draws", 250, "--mission-time", 0.5, "--json")
READING = {
    "single": (),
    "modes": ("--scheme", "series"),
    "parallel": ("--scheme", "parallel"),
    "pairs": (),
    "late_pairs": (),
    "illness": ("--terminal", "y"),
    "clusters": (),
}
CASES = [(command, layout) for command in ("fit", "compare") for layout in READING]
# Comparisons that the release with format 3 saved, beside what it showed on opening them. Never record these again.
SAVED = ("pairs", "clusters")
_PASSING = {"seconds", "version"}


def steady(value):
    """Without what differs from one run or release to the next."""
    if isinstance(value, dict):
        return {key: steady(each) for key, each in value.items() if key not in _PASSING}
    return [steady(each) for each in value] if isinstance(value, list) else value


def printed(*arguments):
    ran = cli(*arguments)
    assert ran.returncode == 0, ran.stderr
    return steady(json.loads(ran.stdout))


def output_of(command, layout):
    return printed(command, FOLDER / "data" / f"{layout}.csv", *READING[layout], *QUICK)


def pin_of(command, layout):
    return FOLDER / "expected" / f"{command}_{layout}.json"


def record(path, document):
    rounded = json.loads(json.dumps(document), parse_float=lambda text: float(f"{float(text):.6g}"))
    lines = [f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in rounded.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    for case in CASES:
        record(pin_of(*case), output_of(*case))
