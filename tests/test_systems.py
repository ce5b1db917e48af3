"""Systems of three or more components, from the file to the answer."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import bivcore
from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import SYSTEM
from bivcore.errors import BadRows, Doubt
from bivcore.export.report import report
from bivcore.models.load_likelihood import why_load_is_not_compared
from bivcore.reading.catalogue import TEMPLATES
from bivcore.reading.guessing.members import FEWEST_WATCHED_ON
from bivcore.reading.reader import read_source
from bivcore.reading.reassign import with_answer
from bivcore.reading.writer import source_of
from bivcore.ui.workspace import Workspace
from tests.models.test_members import ALIKE, UNLIKE, as_sample, lives
from tests.support import cli, read
from tests.ui.test_pages import select, show, visit
from tests.ui.texts import left_over, page_texts, report_texts

PARTS = ("valve", "fan", "pump")


def side_by_side(name="shared-load", systems=80, parts=PARTS, end=150):
    """Simulated."""
    columns = {}
    for part, time in zip(parts, 100 * lives(name, *UNLIKE, systems=systems).T, strict=True):
        columns |= {f"{part}_hours": np.minimum(time, end), f"{part}_event": (time < end) * 1}
    return pd.DataFrame(columns)


def a_row_each(systems=30):
    time = lives("shared-load", *ALIKE, systems=systems)
    return pd.DataFrame({"time": time.ravel(), "failed": 1, "cluster": np.repeat(np.arange(systems), 4) + 1})


def test_what_is_no_such_system_is_refused_with_its_line():
    table = a_row_each()
    for changed, needed, words in (
        (table, 5, r"cannot need 5 members: cluster 1 \(line 2\) has 4"),
        (table.drop(index=9), 2, r"cluster 3 \(line 10\) has 3 members"),
        (table.drop(columns="cluster"), 2, "these data have none"),
        (table, 0, "whole number from 1"),
        (table.assign(cluster=np.arange(120) // 30), 2, "up to 20 members"),
    ):
        with pytest.raises(bivcore.InputError, match=words):
            bivcore.fit(read(changed.to_csv(index=False)), needed=needed)
    assert bivcore.read(table, needed=4).all_targets == ("x", SYSTEM)


def test_systems_in_a_row_each_are_taken_unasked_only_when_plain():
    table = a_row_each().rename(columns={"cluster": "machine"})
    systems = table.rename(columns={"machine": "system"})
    assert bivcore.read(systems).clusters == bivcore.read(table.assign(part=list("abcd") * 30)).clusters == 30
    for other in (table, table.assign(part=list("aabbccdd") * 15), systems[1:]):
        assert bivcore.read(other).clusters is None
    assert bivcore.read(systems, columns={"time": "time"}).clusters is None


def test_a_system_fails_with_the_member_that_leaves_too_few():
    seen = as_sample(np.array([[3.0, 1, 2], [1, 9, 9], [9, 2, 4]]), False, 5.0, needed=2).lifetimes(SYSTEM)
    assert seen.time.tolist() == [2, 5, 4] and seen.failed.tolist() == [True, False, True]


def test_the_system_is_in_every_output(tmp_path):
    a_row_each().to_csv(file := tmp_path / "rigs.csv", index=False)
    saved = tmp_path / "rigs.bivcore"
    done = cli("fit", file, "--model", "shared-load", "--needed", 2, "--draws", 100, "--json", "--save", saved)
    found, again = json.loads(done.stdout), bivcore.load(saved)
    assert {row["target"] for row in found["lives"]} == {row["target"] for row in found["reliability"]} == {"x", SYSTEM}
    assert "needs 2 of its 4 members, one in ten" in again.answer() and "needed=2" in again.script()
    lower, upper = again.lives([50]).loc[(SYSTEM, "B50"), ["lower", "upper"]]
    assert lower < np.median(np.sort(lives("shared-load", *ALIKE), axis=1)[:, 2]) < upper
    texts = report_texts(report(Analysis(again._result), words="clinical"))
    assert any("Cluster (2 of 4 needed)" in text for text in texts) and left_over(texts, ["failed"]) == []
    most_likely = bivcore.fit(bivcore.read(file), "clayton", needed=2, method="mle").lives([50])
    assert most_likely.loc[(SYSTEM, "B50"), "lower"] < most_likely.loc[(SYSTEM, "B50"), "estimate"] < upper


def test_components_side_by_side_are_read_unasked_with_a_curve_each():
    table = side_by_side().assign(celsius=[100, 120] * 40)
    data = read(table.to_csv(index=False))
    assert (data.clusters, data.tally.units, data.position, data.own_curve) == (80, 240, "component", "component")
    assert data.unit == "hours" and data.levels.size == 2 and "valve, fan and pump" in data.notes[-1]
    (part,) = data.covariates
    for k, name in enumerate(part.levels):
        own = data.times[0][part.values[0] == k]
        assert own.lower == pytest.approx(table[f"{name}_hours"]) and np.all(own.failed == table[f"{name}_event"])
    written = read_source(source_of(replace(data, source=None)))
    assert written.position == "component" and np.array_equal(written.covariates[0].values, part.values)


def test_the_templates_are_read_as_what_they_show():
    assert read(TEMPLATES["Components side by side"]).cluster_size == 3
    assert read(TEMPLATES["A terminal event"]).terminal == "y"


def test_times_that_may_be_no_components_are_asked_about():
    table, first = side_by_side(), side_by_side(end=np.inf)
    earliest = first.filter(like="hours").min(axis=1)
    for part in PARTS:
        first[f"{part}_event"], first[f"{part}_hours"] = (first[f"{part}_hours"] == earliest) * 1, earliest
    bare = table.filter(like="hours").set_axis(PARTS, axis=1)
    few = pd.concat([first, side_by_side(end=np.inf)[: FEWEST_WATCHED_ON - 1]])
    for doubtful in (side_by_side(parts=("relapse", "pfs", "os")), bare, few, first):
        with pytest.raises(Doubt, match="of one unit's components") as caught:
            bivcore.read(doubtful)
        columns = with_answer(ReadOptions(), caught.value.answers[-1]).columns
        assert bivcore.read(doubtful, columns=columns).cluster_size == 3
    assert "No row has two failures" in bivcore.read(first, columns=columns).cautions[0].message
    assert bivcore.read(pd.concat([few, side_by_side(end=np.inf)[-1:]])).cluster_size == 3


def test_a_status_that_is_not_plainly_a_components_own_is_asked_about():
    table = side_by_side().rename(columns={"fan_event": "flag"})
    told = {f"member{k}": f"{part}_hours" for k, part in enumerate(PARTS, 1)}
    with pytest.raises(Doubt, match="which times in fan_hours are failures"):
        bivcore.read(table, columns=told)
    assert any(
        "no status for fan_hours" in each for each in bivcore.read(table, columns=told | {"member2_failed": ""}).notes
    )
    with pytest.raises(Doubt, match="flag serves them all"):
        bivcore.read(table.drop(columns=["valve_event", "pump_event"]), columns=told)


def test_a_bad_cell_is_named_and_takes_its_whole_row():
    table = side_by_side().astype(object)
    table.loc[3, "fan_hours"] = -1
    with pytest.raises(BadRows) as caught:
        read(table.to_csv(index=False))
    assert [(cell.line, cell.header) for cell in caught.value.cells] == [(5, "fan_hours")]
    assert read(table.to_csv(index=False), skip_bad_rows=True, needed=2).clusters == 79
    with pytest.raises(bivcore.InputError, match="cannot be a count"):
        bivcore.read(side_by_side().assign(count=2))


@pytest.mark.parametrize(("tied", "compared"), [(2, True), (3, False)])
def test_a_load_is_not_compared_where_the_order_of_failures_is_unseen(tied, compared):
    time = np.tile([1.0, 2.0], (10, 1))
    time[:tied] = 2.0
    assert (why_load_is_not_compared(as_sample(time, False)) is None) == compared


def test_a_comparison_finds_the_load_among_unlike_components():
    found = bivcore.compare(side_by_side(systems=120), needed=2, draws=150)
    said = {each["topic"]: each["answer"] for each in found["findings"]}
    assert said["load-sharing"] == "yes" != said["shared-cause"]
    row = next(row for row in found["lives"] if (row["target"], row["life"]) == (SYSTEM, "B50"))
    assert row["lower"] < 100 * np.median(np.median(lives("shared-load", *UNLIKE), axis=1)) < row["upper"]


def test_the_pages_take_the_number_needed_and_show_the_system():
    work = Workspace()
    work.open(Source("rigs.csv", side_by_side(systems=30).to_csv(index=False).encode(), ReadOptions()))
    select(visit("Data", work), "Members needed", "2 of 3")
    fitted = bivcore.fit(work.sample, draws=100)
    assert all(f"For {part}, one in ten" in fitted.answer() for part in PARTS)
    work.adopt(fitted._result, Conditions())
    page = visit("Reliability", work)
    assert any("System (2 of 3 needed)" in text for text in page_texts(page))
    assert not show(page, "Questions").exception and not show(page, "Hazards").exception
