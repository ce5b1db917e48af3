"""The subjects of an analysis, a file each. JSON, the terminal, the report and the pages all run through `TOPICS`."""

from bivcore.analysis.analysis import Analysis
from bivcore.topics.backtest import BACKTEST
from bivcore.topics.classical import CLASSICAL
from bivcore.topics.clusters import FRAILTIES
from bivcore.topics.contrasts import CONTRASTS
from bivcore.topics.dependence import DEPENDENCE
from bivcore.topics.effects import EFFECTS
from bivcore.topics.forecast import FORECAST
from bivcore.topics.incidence import INCIDENCE
from bivcore.topics.lives import LIVES
from bivcore.topics.priors import PRIORS
from bivcore.topics.reliability import RELIABILITY
from bivcore.topics.removal import REMOVAL
from bivcore.topics.states import STATES
from bivcore.topics.stress import STRESS
from bivcore.topics.topic import Topic

TOPICS: list[Topic] = [
    RELIABILITY,
    STATES,
    INCIDENCE,
    LIVES,
    PRIORS,
    EFFECTS,
    CONTRASTS,
    CLASSICAL,
    FRAILTIES,
    DEPENDENCE,
    STRESS,
    FORECAST,
    REMOVAL,
    BACKTEST,
]


def in_order(words: str) -> list[Topic]:
    """Clinicians want the incidence first."""
    return sorted(TOPICS, key=lambda topic: not (words == "clinical" and topic is INCIDENCE))


def on_page(page: str, analysis: Analysis) -> list[Topic]:
    return [topic for topic in TOPICS if topic.page == page and topic.applies(analysis)]
