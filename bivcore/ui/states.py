"""The states of illness and death on a page."""

from bivcore.answers.conditions import Conditions, conditions_phrase
from bivcore.inference.result import Result
from bivcore.plots.states import state_shares
from bivcore.ui import widgets as w
from bivcore.wording.terminal import states_caption

HEIGHT = 400


def curves(result: Result, conditions: Conditions, unmodelled: bool) -> None:
    w.chart(w.kept(result, state_shares, conditions, unmodelled, HEIGHT), "states")
    w.aside(states_caption(result, conditions_phrase(result.problem, conditions), unmodelled))
