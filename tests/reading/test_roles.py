"""Roles are given on evidence: plain tables are read unasked, and doubtful ones are asked about."""

import shlex

import numpy as np
import pandas as pd
import pytest

from bivcore.errors import BadRows, Question
from bivcore.shells import shell_word
from tests.support import read

N, SHUFFLES = 40, 6
_rng = np.random.default_rng(1)
T, U = (500 * _rng.weibull(1.5, (2, N)) + 1).round(1)
D, E, FLAG = (_rng.random((3, N)) < 0.65).astype(int)
AGE, GROUP, START = _rng.integers(20, 80, N), _rng.integers(1, 4, N), 100 * _rng.integers(1, 6, N)
COUNT, ROW = np.where(D, 1, _rng.integers(2, 30, N)), np.arange(N) + 1
MODE, TWOS, SIDE = _rng.choice(["Seal", "Wear"], N), (ROW + 1) // 2, np.tile(["left", "right"], N // 2)


def either(failed, running):
    return np.where(D, failed, running)


def csv(columns):
    return pd.DataFrame(columns).to_csv(index=False)


# Each is a table of role -> (header, cells), and the columns that must stay unused.
PLAIN = {
    "R": ({"time": ("futime", T), "failed": ("fustat", D)}, {"age": AGE, "rx": GROUP, "diagtime": U, "prior": FLAG}),
    "delta": ({"time": ("time", T), "failed": ("delta", D)}, {"type": GROUP, "marital_status": FLAG, "year": AGE}),
    "linked": ({"time": ("os_months", T), "failed": ("os_status", D)}, {"er_status": FLAG, "cd4_count": AGE}),
    "alive": ({"time": ("days", T), "censored": ("alive", 1 - D)}, {"min_bp": AGE, "max_bp": AGE + 40}),
    "no status": ({"time": ("hours", T)}, {"group": GROUP, "age": AGE, "sex": FLAG}),
    "initials": ({"time": ("time", T), "failed": ("category", either("F", "C")), "count": ("qty", COUNT)}, {}),
    "stresses": ({"time": ("Hours", T), "failed": ("Event", D), "stress": ("DegreesC", AGE)}, {"Volts": GROUP}),
    "Weibull++": (
        {
            "count": ("Number in State", COUNT),
            "lower": ("Last Inspected", START),
            "failed": ("State F or S", either("F", "S")),
            "upper": ("State End Time", either(START + 100, START)),
        },
        {},
    ),
    "Minitab": ({"lower": ("Start", START), "upper": ("End", either(START + 50, "*")), "count": ("Freq", COUNT)}, {}),
    "entry": ({"entry": ("entry_age", AGE), "time": ("exit_age", AGE + T), "failed": ("died", D)}, {"sex": FLAG}),
    "pair": ({"x": ("pump", T), "y": ("motor", U)}, {"serial": ROW + 100, "site": GROUP}),
    "marks": ({"x": ("pump", T), "y": ("motor", np.char.add(U.astype(str), either("", "+")))}, {}),
    "arms": ({"x": ("treated", T), "y": ("control", U)}, {}),
    "statuses": ({"x": ("a_time", T), "y": ("b_time", U), "y_failed": ("b_dead", E), "x_failed": ("a_dead", D)}, {}),
    "eyes": ({"unit": ("id", TWOS), "component": ("eye", SIDE), "time": ("time", T), "failed": ("status", D)}, {}),
    "modes": ({"time": ("Hours", T), "first_failed": ("Event", either(MODE, "Censored"))}, {"lot": GROUP}),
}


def plain(name):
    roles, others = PLAIN[name]
    options = {"scheme": "series"} if "first_failed" in roles else {}
    return dict(roles.values()) | others, {role: header for role, (header, _) in roles.items()}, options


@pytest.mark.parametrize("name", PLAIN)
def test_plain_tables_need_no_question(name):
    columns, roles, options = plain(name)
    data = read(csv(columns), **options)
    assert (data.columns, data.unused) == (roles, tuple(PLAIN[name][1]))


DOUBTFUL = {
    "could say which units failed": {"week": T, "arrest": D, "age": AGE},
    "infect1 or infect2": {"time1": T, "infect1": D, "time2": U, "infect2": E},
    "smoking_status could": {"time": T, "smoking_status": FLAG},
    "could each say which": {"time": T, "death": D, "event": E},
    "3 different codes": {"time": T, "status": GROUP - 1},
    "start is never above stop": {"start": START, "stop": START + T, "event": D},
    "time is never above time2": {"time": T, "time2": T + U, "event": D},
    "two ways": {"entry": AGE, "exit": AGE + T, "time": T, "status": D},
    "came under observation": {"start": (T / 3).round(1), "time": T, "status": D, "end_of": SIDE},
    "fail could be a count": {"days": 100 * ROW, "fail": AGE},
    "reps could be a count": {"time": T, "status": D, "reps": COUNT},
    "could each be a lifetime": {"rtime": T, "recur": E, "dtime": U, "death": D},
    "failures and suspensions": {"failures": T, "suspensions": U},
    "plainly a lifetime": {"height": T, "weight": U},
    "could be pairs": {"cage": TWOS, "time": T, "status": D},
    "litter come in twos": {"litter": TWOS, "time": T, "status": D},
    "failed of": {"time": T, "status": D, "what": either(MODE, "")},
    "from the dates": {"installed": "2020-01-01", "failure_date": either("2021-01-01", ""), "warranty_months": AGE},
    "Only some units have a date": {"hours": T, "failure_date": either("2021-01-01", "")},
    "can be measured in two": {"ageentry": AGE, "age": AGE + T, "time": T, "death": D},
    "trunc_time could be": {"months": T, "event": D, "trunc_time": T + 100},
    "frequency could be a count": {"cycles": T, "status": D, "frequency": 10 * GROUP},
    'what "Withdrawn" means': {"hours": T, "mode": np.where(ROW < 4, "Withdrawn", either(MODE, "Censored"))},
    "pump and motor could": {"pump": T, "pump_failed": D, "motor": U},
    "pump_hours and motor could": {"pump_hours": T, "motor": either(U, T), "status": D},
    "as a code would": {"x": np.where(ROW < 3, 99999, T), "y": U},
}


def options_of(flags):
    """What the command line makes of pasted options."""
    options, words = {}, shlex.split(flags)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag in ("--column", "--label"):
            options.setdefault(f"{flag[2:]}s", {}).update([value.split("=")])
        else:
            options[flag[2:]] = value
    return options


@pytest.mark.parametrize("words", DOUBTFUL)
def test_doubts_are_asked_and_every_answer_settles_them(words):
    text = csv(DOUBTFUL[words])
    with pytest.raises(Question, match=words) as caught:
        read(text)
    asked = caught.value
    assert str(asked).endswith(asked.answers[-1].flags())
    for answer in asked.answers:
        try:
            read(text, **options_of(answer.flags()))
        except ValueError as further:
            assert asked.question not in str(further)


def irrelevant(rng):
    """Columns that say nothing of the lifetimes, under innocent and misleading headers."""
    cells = [
        lambda: rng.integers(0, 2, N),
        lambda: rng.integers(1, 4, N),
        lambda: rng.integers(1, 900, N),
        lambda: rng.exponential(400, N).round(1),
        lambda: rng.normal(0, 1, N).round(2),
        lambda: rng.choice(["north", "south"], N),
        lambda: [f"2021-03-{day:02}" for day in rng.integers(1, 29, N)],
        lambda: ROW,
    ]
    headers = ["z1", "karno", "weight", "batch", "wait_time", "left", "number", "code", "case", "pain_status", "notes"]
    return {header: cells[rng.integers(len(cells))]() for header in rng.choice(headers, rng.integers(1, 5), False)}


def lifetimes(data):
    """The reading, whichever of a pair comes first."""
    return sorted((times.lower.tolist(), times.upper.tolist()) for times in data.times), set(data.columns.values())


@pytest.mark.parametrize("name", PLAIN)
def test_irrelevant_columns_and_their_order_never_change_the_reading(name):
    rng, (columns, _, options), unasked = np.random.default_rng(len(name)), plain(name), 0
    clean = read(csv(columns), **options)
    for _ in range(SHUFFLES):
        cluttered = columns | irrelevant(rng)
        try:
            data = read(csv({header: cluttered[header] for header in rng.permutation(list(cluttered))}), **options)
        except Question:
            continue
        unasked += 1
        assert (data.scheme, lifetimes(data)) == (clean.scheme, lifetimes(clean)), list(cluttered)
    assert unasked or name in ("no status", "pair", "marks", "arms")


def test_repeated_units_that_are_not_pairs_are_named():
    (caution,) = read(csv({"engine": (ROW + 2) // 3, "time": T, "status": D})).cautions
    assert caution.code == "repeated-units" and "engine" in caution.message


def test_another_way_to_tell_components_apart_is_remarked():
    first = _rng.integers(0, 2, N // 2)
    treated = np.column_stack([first, 1 - first]).ravel()
    data = read(csv({"id": TWOS, "trt": treated, "eye": SIDE, "time": T}))
    assert (data.columns["component"], data.cautions[0].code) == ("eye", "reading-remark")
    assert "trt" in data.cautions[0].message


def test_a_slip_in_the_component_column_does_not_lose_it():
    with pytest.raises(BadRows, match=r"line 2.*neither left nor right"):
        read(csv({"id": TWOS, "eye": ["lefft", *SIDE[1:]], "time": T}))


def test_failed_and_suspended_are_never_two_modes():
    data = read(csv({"time": T, "kind": either("F", "S")}), scheme="series", columns={"first_failed": "kind"})
    assert (data.scheme, data.tally.failures) == ("single", D.sum())


@pytest.mark.parametrize(
    ("system", "environment", "quoted"),
    [("posix", {}, "'x=cost $a'"), ("nt", {"PROMPT": "$P$G"}, '"x=cost $a"'), ("nt", {}, "'x=cost $a'")],
)
def test_options_are_quoted_for_the_users_shell(monkeypatch, system, environment, quoted):
    monkeypatch.setattr("bivcore.shells.os", type("os", (), {"name": system, "environ": environment}))
    assert (shell_word("x=cost $a"), shell_word("x=a")) == (quoted, "x=a")


@pytest.mark.parametrize("header", ["kilohours", "khrs", "Kmiles", "megarevs"])
def test_a_multiple_of_a_unit_is_a_time(header):
    assert read(csv({header: T, "event": D})).columns["time"] == header


@pytest.mark.parametrize("header", ["count", "temp"])
def test_a_value_that_survivors_share_is_no_failure_mode(header):
    data = read(csv({"hours": T, "event": either("Failure", "Censored"), header: either(GROUP, 80)}))
    assert data.scheme == "single" and header in data.columns.values()
