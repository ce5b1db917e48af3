"""Messages, tables, figures and inputs, each of which keeps users' text as text."""

import re
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.checks.verdict import GRAVE, REMARKS
from bivcore.errors import InputError, Notice
from bivcore.export.formats import to_csv, to_latex
from bivcore.inference.result import Result
from bivcore.level import current_level
from bivcore.plots.style import in_vocabulary
from bivcore.ui.workspace import workspace
from bivcore.wording.cells import Table
from bivcore.words import VOCABULARIES, edited, worded

T = TypeVar("T")
MOST_KEPT = 60
# Only what can start markup is escaped, since a screen reader speaks a label's backslashes.
_MARKUP = re.compile(r"[\\`*\[\]<>$~|&#]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|^[-+=](?![\d.])", re.MULTILINE)
_FLAGS = re.compile(
    r" \(--[a-z][^)]*\)| Use it with --covariate .*\.$|, as with --fix [^,]*"
    r"| \((lambda\w+|slope\d*|effect\d*\[.*?\])\)"  # and parameters' names, and priors as it writes them
    r"|, such as normal\(0,5\)| Use (between\(low,high|normal\(mean,sd)\)\."
)
_NUMBERED = re.compile(r"^(\d+)(?=[.)](\s|$))", re.MULTILINE)


def in_words(text: str) -> str:
    """In the user's choice of words, for a widget that takes no Markdown."""
    return worded(text, workspace().words)


def without_flags(message: str) -> str:
    """Messages name the command line's options, where the dashboard has buttons."""
    return edited(message, partial(_FLAGS.sub, ""))


def md(text: str) -> str:
    return _escaped(in_words(text))


def _escaped(words: str) -> str:
    """Text that Markdown will show as it is. A word joiner stops emoji codes and links, which escapes do not."""
    guarded = re.sub(r"(:(?=//|[\w+-]+[:/])|www(?=\.)|@)", "\\1\u2060", words)
    return _MARKUP.sub(r"\\\g<0>", _NUMBERED.sub("\\1\u2060", guarded)).replace("\n", "  \n")


def paragraph(words: str) -> None:
    if words:
        st.markdown(md(words))


def lead(words: str) -> None:
    st.markdown(f"**{md(words)}**")


def heading(words: str) -> None:
    st.subheader(md(words), anchor=False)


def aside(words: str) -> None:
    st.caption(md(words))


def notices(found: Sequence[Notice]) -> None:
    for notice in found:
        if notice.code in REMARKS:
            aside(notice.message)
        else:
            (st.error if notice.code in GRAVE else st.warning)(md(without_flags(notice.message)))


def refuse(error: InputError) -> None:
    st.error(md(without_flags(error.message)))


@contextmanager
def refusals() -> Iterator[None]:
    """Shows a refusal where it arises, and lets the rest of the page go on."""
    try:
        yield
    except InputError as error:
        refuse(error)


def kept(source: Result | Analysis, work: Callable[..., T], *arguments: Any) -> T:
    """work(source, *arguments), worked out once, so that an unrelated widget costs nothing."""
    key: tuple[Any, ...] = (work, repr(arguments), current_level())
    if isinstance(source, Analysis):  # each run of a page makes its own, from the same fits
        key += (weakref.ref(source.fit), repr(source.conditions), source.backtest is None)
    store = (source.predictions if isinstance(source, Analysis) else source).memo.setdefault("views", {})
    if key not in store:
        if len(store) >= MOST_KEPT:
            del store[next(iter(store))]
        store[key] = work(source, *arguments)
    return store[key]


def download(label: str, content: Any, name: str, key: str = "", **style: Any) -> None:
    """`content` may be a function, which then runs only on a click."""
    st.download_button(
        md(label), content, name, key=f"download:{key or name}", on_click="ignore", icon=":material/download:", **style
    )


def table(found: Table, name: str, brief: bool = False) -> None:
    """A `brief` one shows its main columns, and the rest on request. Downloads have it all."""
    if not len(found):
        return
    seen, vocabulary = found, workspace().words
    with st.container(gap=None):
        place = st.container()
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            if brief and found.more and not st.toggle("More columns", key=f"more:{name}"):
                seen = Table(found.main)
            download("CSV", lambda: to_csv(found.unrounded(vocabulary)), f"{name}.csv", type="tertiary")
            download("LaTeX", lambda: to_latex(found, vocabulary), f"{name}.tex", type="tertiary")
        if len(seen) > 40:
            numeric = [in_words(column.heading) for column in seen.columns if column.numeric]
            sides = {heading: st.column_config.Column(alignment="right") for heading in numeric}
            place.dataframe(seen.shown(vocabulary), hide_index=True, column_config=sides)
        else:
            # The key tells the page's style which columns to set to the right.
            right = "".join(f"-right{i}-" for i, column in enumerate(seen.columns, 1) if column.numeric)
            texts = seen.aligned(vocabulary).map(_escaped).rename(columns=_escaped)
            place.container(key=f"table-{name}{right}").table(texts, hide_index=True, border="horizontal")


def chart(figure: go.Figure, name: str) -> None:
    """Images are made in the browser: on the server that would need Chrome."""
    image = {"format": st.session_state.get("image_format", "PNG").lower(), "filename": name, "scale": 2}
    config = {
        "toImageButtonOptions": image,
        "displaylogo": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
    }
    if (vocabulary := workspace().words) != VOCABULARIES[0]:
        figure = go.Figure(in_vocabulary(figure, vocabulary), _validate=False)
    st.plotly_chart(figure, key=f"chart:{name}", config=config)


def recalled(key: str, default: T) -> T:
    """What an input held before a reload. It is fixed for the visit, so that the widget's default stays put."""
    return st.session_state.setdefault("inputs on arrival", dict(workspace().inputs)).get(key, default)


def _outliving(draw: Callable[..., T], start: Any, settings: dict[str, Any]) -> T:
    """Draws an input from its starting value. One that outlives a page switch outlives a reload too."""
    if "persist_state" not in settings:
        return draw(start, **settings)
    key = settings["key"]
    workspace().inputs[key] = found = draw(recalled(key, start), **settings)
    return found


def view(name: str, options: Sequence[str], **more: Any) -> str:
    """Like tabs, but only the chosen one is computed."""
    key = f"view:{name}" if "bind" not in more else name
    if st.session_state.get(key, options[0]) not in options:
        del st.session_state[key]
    more, labels = more or {"persist_state": "session"}, {option: md(option) for option in options}
    start = recalled(key, options[0]) if "bind" not in more else options[0]
    workspace().inputs[key] = chosen = st.segmented_control(
        name,
        options,
        default=start if start in options else options[0],
        format_func=labels.__getitem__,
        required=True,
        key=key,
        label_visibility="collapsed",
        **more,
    )
    return chosen or options[0]


def _keyed(label: str, key: str | None, more: dict[str, Any]) -> dict[str, Any]:
    """An input starts afresh from the workspace when that changes under it, unless it is `lasting`."""
    epoch = "" if more.get("lasting") else workspace().epoch
    hint = {name: text(more[name]) for name, text in (("help", md), ("placeholder", in_words)) if more.get(name)}
    return (
        {"key": f"{key or label}:{epoch}"} | {name: value for name, value in more.items() if name != "lasting"} | hint
    )


def _select_box(label: str, labels: list[str], start: int, key: str, **settings: Any) -> int:
    """Streamlit knows an option by its words. So each vocabulary has its own box, which takes over the choice."""
    vocabulary, last = workspace().words, st.session_state.setdefault("select boxes", {})
    own_key, index = f"{key}:{vocabulary}", start
    was_in, started, chosen = last.get(key, (vocabulary, start, start))
    if was_in != vocabulary:
        st.session_state.pop(own_key, None)
        index = chosen if start == started else start
    shown = [in_words(each) for each in labels]
    chosen = st.selectbox(md(label), range(len(shown)), index, shown.__getitem__, own_key, **settings) or 0
    last[key] = vocabulary, start, chosen
    return chosen


def choose(label: str, options: Mapping[T, str], value: T, key: str | None = None, **more: Any) -> T:
    """A select box whose value belongs to the workspace."""
    values, labels = list(options), list(options.values())
    start = values.index(value) if value in options else 0
    box = partial(_select_box, label, labels)
    return values[_outliving(box, start, _keyed(label, f"{key or label}:{labels}", more))]


def switch(label: str, value: bool, **more: Any) -> bool:
    """A toggle whose value belongs to the workspace."""
    return st.toggle(md(label), value, **_keyed(label, None, more))


def quantity(label: str, value: float | None, key: str | None = None, **more: Any) -> Any:
    """A number of any size: the default format would show a small rate as 0.00."""
    start = None if value is None else float(value)
    return _outliving(partial(st.number_input, md(label), None, None, format="%g"), start, _keyed(label, key, more))


def optional(label: str, value: float | None, **more: Any) -> float | None:
    """A number that may be left blank, or cleared again."""
    found = number_list(label, () if value is None else (value,), **more)
    if len(found) > 1:
        raise InputError(label + " takes one number. Write decimals with a point.")
    return found[0] if found else None


def whole(label: str, value: int, least: int, most: int, key: str | None = None, **more: Any) -> int:
    box = partial(st.number_input, md(label), min(least, value), max(most, value))
    return int(_outliving(box, value, _keyed(label, key, more)))


def words(label: str, value: str, key: str | None = None, **more: Any) -> str:
    return _outliving(partial(st.text_input, md(label)), value, _keyed(label, key, more)) or ""


def number_list(label: str, values: Sequence[float], key: str | None = None, **more: Any) -> tuple[float, ...]:
    text = words(label, ", ".join(repr(float(value)).removesuffix(".0") for value in values), key, **more)
    if unclear := re.search(r"(?<![\d.])(\d{1,3},\d{3}|0,\d+)(?![\d.])", text):
        raise InputError(
            f'"{unclear[0]}" could be one number or two. Write 1500 or 1.5, and put a space after each comma.'
        )
    try:
        return tuple(float(part) for part in re.split(r"[,;\s]+", text) if part)
    except ValueError:
        raise InputError(label + f': "{text}" is not understood. Write numbers alone, such as 100, 250.5.') from None
