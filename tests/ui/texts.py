"""The texts of a page or a report, and the engineering words among them."""

import html
import json
import re

from bivcore.reading.catalogue import EXAMPLES

ENGINEERING = re.compile(
    r"\b(reliability|units?|components?|fleet|mission|systems?|series|parallel|modes?|design(ing)? out|fail\w*"
    r"|still (running|working)|life|lives|lifetimes?|MTTF|B\d+|wears?[- ]out)\b",
    re.IGNORECASE,
)
# The same words in another sense, options to be typed, citations, and what is quoted from a file.
OTHER_SENSES = re.compile(
    r"time unit|any unit|unit of time|sampling fail|computation failed|--[a-z-]+( \S+)?|\"[^\"]*\""
    r"|(Achcar|Park).*(life tests|life testing).*",
    re.IGNORECASE,
)
LABELLED = ("button", "selectbox", "text_input", "number_input", "toggle", "checkbox", "slider", "expander", "metric")
WRITTEN = ("title", "header", "subheader", "markdown", "caption", "info", "success", "warning", "error")


def figure_texts(item, key=""):
    if isinstance(item, dict | list):
        for name, value in item.items() if isinstance(item, dict) else ((key, each) for each in item):
            yield from figure_texts(value, name)
    elif key in ("text", "name", "ticktext") and isinstance(item, str):
        yield html.unescape(item.replace("<br>", " "))


def page_texts(app):
    main = app.main
    found = [each.value for kind in WRITTEN for each in getattr(main, kind)]
    for kind in (*LABELLED, "button_group"):
        for each in getattr(main, kind):
            found += [] if kind == "button_group" else [each.label]
            found += [getattr(each.proto, field, "") for field in ("help", "placeholder")]
            found += getattr(each, "options", [])
    found += [each.proto.label for each in app.get("page_link")] + [each.proto.text for each in main.get("progress")]
    for table in (*main.table, *main.dataframe):
        found += [*table.value.columns, *map(str, table.value.to_numpy().ravel())]
    for chart in main.get("plotly_chart"):
        found += figure_texts(json.loads(chart.proto.spec))
    return [text.replace("\\", "") for text in found]


def report_texts(page):
    body = re.sub(r"<pre>.*?</pre>", "", page.partition("<body>")[2], flags=re.DOTALL)
    labels = [json.loads(text) for text in re.findall(r'"(?:text|name)":("(?:[^"\\]|\\.)*")', body)]
    body = re.sub(r"<script.*?</script>", "", body, flags=re.DOTALL)
    return [*figure_texts(labels, "text"), *map(html.unescape, re.split(r"<[^>]*>", body))]


def left_over(texts, own=()):
    spared = [
        *own,
        *(example.about for example in EXAMPLES.values()),
        *(each.title for each in EXAMPLES.values()),
    ]
    pattern = re.compile("|".join(map(re.escape, spared)))
    return sorted({text for text in texts if ENGINEERING.search(OTHER_SENSES.sub("", pattern.sub("", text)))})
