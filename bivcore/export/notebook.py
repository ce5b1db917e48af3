"""An answer as it shows itself in a notebook."""

import jinja2

from bivcore.checks.verdict import REMARKS
from bivcore.wording.answer import Opening

_TEMPLATE = """\
<p style="border-left: 4px solid {{ colours[verdict.level] }}; padding-left: .6em"><b>{{ verdict.message }}</b>
{% for notice in warnings %}<br>{{ notice.message }}{% endfor %}</p>
<h3>{{ headline.sentence }}</h3>
<div style="display: flex; flex-wrap: wrap; gap: 1em 3em">
{% for figure in headline.figures %}
<div>{{ figure.label }}<div style="font-size: 1.8em">{{ figure.value }}</div><small>{{ figure.limits }}</small></div>
{% endfor %}
</div>
{% for finding in rest %}<p><b>{{ finding.question }}</b> {{ finding.words }}</p>{% endfor %}
"""
_COLOURS = {"good": "#009E73", "caution": "#E69F00", "poor": "#D55E00"}


def answer_html(opening: Opening) -> str:
    """Users' text is escaped, and its dollar signs are kept from the notebook's maths."""
    html = jinja2.Template(_TEMPLATE, autoescape=True).render(
        colours=_COLOURS,
        verdict=opening.verdict,
        warnings=[notice for notice in opening.notices if notice.code not in REMARKS],
        headline=opening.headline,
        rest=opening.rest,
    )
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
