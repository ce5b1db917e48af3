"""`Fit`, the result that the public functions give."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions
from bivcore.comparison import findings
from bivcore.data.sample import Sample
from bivcore.errors import Notice, require_vocabulary
from bivcore.export import code, document, saved
from bivcore.export.formats import plain
from bivcore.export.writing import Destination, write_file
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.summary import summary
from bivcore.level import at_level
from bivcore.numerics import Array
from bivcore.topics.classical import CLASSICAL
from bivcore.topics.effects import EFFECTS
from bivcore.wording.answer import Opening, opening
from bivcore.wording.prose import averaged_sentence
from bivcore.words import joined, worded

if TYPE_CHECKING:
    import plotly.graph_objects as go

Values = Mapping[str, float | str]  # of covariates
P = ParamSpec("P")
T = TypeVar("T")


def _at_its_level(method: Callable[Concatenate["Fit", P], T]) -> Callable[Concatenate["Fit", P], T]:
    @wraps(method)
    def within(fit: "Fit", /, *args: P.args, **options: P.kwargs) -> T:
        with at_level(fit._analysis.conditions.intervals):
            return method(fit, *args, **options)

    return within


class Fit:
    """A fitted model, made by `fit`, `answer` and `load`. Times are in the data's own units, and limits at its `level`.

    One from `answer`, or saved with a comparison, answers from all the models: its verdict, lives, reliability,
    effects, forecast and designed-out modes are the averaged ones, and `alone` gives the one model's. Its parameters
    are always the one model's.

    Examples
    --------
    >>> import bivcore
    >>> data = bivcore.simulate({"lambda1": 1, "shape": 2}, 80, scheme="single")
    >>> fitted = bivcore.fit(data, draws=200)
    >>> list(fitted.lives([10]).index)
    [('x', 'mean'), ('x', 'B10')]
    >>> fitted.answer("clinical").count("has the event")
    1
    """

    def __init__(
        self, result: Result, conditions: Conditions | None = None, comparison: findings.Comparison | None = None
    ) -> None:
        self._analysis = Analysis(result, conditions or Conditions(), comparison)

    @classmethod
    def _of(cls, analysis: Analysis) -> "Fit":
        fit = cls(analysis.fit)
        fit._analysis = analysis
        return fit

    @property
    def _result(self) -> Result:
        return self._analysis.fit

    def __repr__(self) -> str:
        averaged = "averaged over the models; alone, " if self._analysis.is_average else ""
        return f"<Fit: {averaged}{self._result.problem.model.title}, {self._result.problem.spec.method}>"

    def alone(self) -> "Fit":
        """The one model's own results.

        Returns
        -------
        Fit
            Without the comparison, if there is one.
        """
        return self._of(self._analysis.alone())

    def backtested(self) -> "Fit":
        """The same analysis with its backtest, which runs it again on the first half of the follow-up.

        Returns
        -------
        Fit
            Its verdict heeds a miss, and `to_dict` and `save` keep the backtest. This one stays as it was.
        """
        return self._of(self._analysis.backtested())

    @property
    def data(self) -> Sample:
        """The sample that was fitted."""
        return self._result.problem.data

    @property
    def draws(self) -> dict[str, Array]:
        """An array (chains, draws) for each parameter, all equally weighted."""
        return self._result.draws

    @property
    def verdict(self) -> str:
        """Whether the run can be trusted, in plain words."""
        return self._analysis.verdict.message

    @property
    def warnings(self) -> list[Notice]:
        """Each has a `code` and a `message`."""
        return self._analysis.warnings

    @property
    def log_likelihood(self) -> float | None:
        """The maximum, under maximum likelihood."""
        return self._result.info.get("log_likelihood")

    @property
    def log_evidence(self) -> float | None:
        """Under a proper prior, from the default, exact and importance methods."""
        return self._result.info.get("log_evidence")

    @_at_its_level
    def summary(self) -> pd.DataFrame:
        """The parameters' estimates.

        Returns
        -------
        pandas.DataFrame
            A row a parameter: `estimate`, `sd`, and the limits `lower` and `upper`. A Bayesian fit adds the
            sampler's diagnostics, and maximum likelihood the Wald, log-Wald and profile intervals.
        """
        table = summary(self._result)
        if self._result.bayesian:
            return table.copy()
        more = interval_table(self._result)
        return table.join(more.drop(columns=table.columns, errors="ignore"))

    @_at_its_level
    def reliability(
        self, times: float | Sequence[float], stress: float | None = None, at: Values | None = None
    ) -> pd.DataFrame:
        """The chance of lasting beyond each time.

        Parameters
        ----------
        times : float or sequence of float
            Up to 50 times above zero.
        stress : float, optional
            The use stress; by default the fit's own.
        at : mapping, optional
            Covariates' values by name; the others stay as in the fit.

        Returns
        -------
        pandas.DataFrame
            `estimate` and the limits `lower` and `upper`, indexed by target ("x", "y", "series", "parallel")
            and time.
        """
        return self._asked(stress, at, times).reliability()

    @_at_its_level
    def incidence(
        self, times: float | Sequence[float], stress: float | None = None, at: Values | None = None
    ) -> pd.DataFrame:
        """For series data or a terminal event, the chance that each cause is the first, and has come by each time.

        Parameters
        ----------
        times : float or sequence of float
            Up to 50 times above zero.
        stress : float, optional
            The use stress; by default the fit's own.
        at : mapping, optional
            Covariates' values by name; the others stay as in the fit.

        Returns
        -------
        pandas.DataFrame
            `estimate` and the limits `lower` and `upper`, indexed by target ("x", "y", "mode3", ...) and time.
        """
        return self._asked(stress, at, times).incidence()

    @_at_its_level
    def lives(
        self, percents: Sequence[float] = (1, 10, 50), stress: float | None = None, at: Values | None = None
    ) -> pd.DataFrame:
        """Mean lives, and B-lives (percentiles).

        Parameters
        ----------
        percents : sequence of float
            The shares failed, in percent: 10 gives the B10 life.
        stress : float, optional
            The use stress; by default the fit's own.
        at : mapping, optional
            Covariates' values by name; the others stay as in the fit.

        Returns
        -------
        pandas.DataFrame
            `estimate` and the limits `lower` and `upper`, indexed by target and life ("mean", "B10", ...).
        """
        return self._asked(stress, at).lives(percents)

    @_at_its_level
    def effects(self) -> pd.DataFrame:
        """What the stresses and covariates go with.

        Returns
        -------
        pandas.DataFrame
            A row an effect: its ratio of lives with limits, the probability of its direction, a sentence, and
            its hazard ratio, odds ratio or exponent where it has one.
        """
        return pd.json_normalize(plain(EFFECTS.document(self._analysis)["effects"]), sep="_")

    @_at_its_level
    def classical(self) -> dict[str, Any] | None:
        """What papers report beside the effects: Cox's hazard ratios, log-rank tests and the numbers at risk.

        Returns
        -------
        dict or None
            The lists `hazard_ratios`, `log_rank` and `at_risk`, each fit for a DataFrame, and a `note` on reading
            them, or on why they are empty. None without covariates.
        """
        return plain(CLASSICAL.document(self._analysis)["classical"])

    @_at_its_level
    def contrasts(self, times: float | Sequence[float], stress: float | None = None) -> pd.DataFrame:
        """The differences that each covariate makes, averaged over the others.

        Parameters
        ----------
        times : float or sequence of float
            Up to 50 times above zero.
        stress : float, optional
            The use stress; by default the fit's own.

        Returns
        -------
        pandas.DataFrame
            `estimate` and the limits `lower` and `upper` of the level less the reference, indexed by comparison,
            measure, target and time. It is empty without covariates.
        """
        return self._asked(stress, None, times).contrasts()

    @_at_its_level
    def frailties(self) -> pd.DataFrame:
        """Each cluster's own frailty: the factor on its members' hazard, where the average cluster has 1.

        Returns
        -------
        pandas.DataFrame
            `units`, `failures`, `estimate` and the limits `lower` and `upper`, indexed by cluster, frailest
            first. It is empty without clusters, or if the model takes their members as independent.
        """
        return self._analysis.frailties().copy()

    @_at_its_level
    def prior_influence(self) -> pd.DataFrame:
        """What your priors do: the prior, the answer under the default prior, and the posterior, side by side.

        Returns
        -------
        pandas.DataFrame
            A row for each quantity that you stated and for each life, with `prior_`, `default_` and `posterior_`
            before `estimate`, `lower` and `upper`; whether it is `decided` by your prior, and whether there is a
            `conflict` with the data. It is empty if you gave no prior.
        """
        found = self._analysis.prior_influence()
        return found.frame() if found else pd.DataFrame()

    @_at_its_level
    def forecast(self, period: float, periods: int = 4) -> pd.DataFrame:
        """The failures to come among the data's own running units.

        Parameters
        ----------
        period : float
            The length of one period.
        periods : int
            How many periods to look ahead.

        Returns
        -------
        pandas.DataFrame
            The units `running` now, the expected count `estimate`, and the prediction limits `lower` and
            `upper`, indexed by target and the period's end. For a chart of returns, `period` names it on the calendar.
        """
        return self._analysis.forecast(period, periods)

    @_at_its_level
    def without(self, mode: str) -> pd.DataFrame:
        """The system's lives with a failure mode designed out.

        Parameters
        ----------
        mode : str
            The mode's name in the data.

        Returns
        -------
        pandas.DataFrame
            `estimate` and the limits `lower` and `upper`, indexed by case and life. The cases are with every
            mode, without this one, and without it if the modes were dependent.
        """
        return self._analysis.without(mode)

    @_at_its_level
    def to_dict(self, checks: bool = False) -> dict[str, Any]:
        """The whole result, in JSON's own types.

        Parameters
        ----------
        checks : bool
            Whether to add the slower tests of fit, prior sensitivity and the backtest.

        Returns
        -------
        dict
            What `bivcore fit --json` prints: the one model's results, with any averaged ones under `comparison`.
        """
        return plain(document.whole_document(self._analysis, checks))

    def script(self) -> str:
        """A Python script that reproduces this fit.

        Returns
        -------
        str
            To be run in the folder that holds the data file.
        """
        return code.script(self._analysis)

    @_at_its_level
    def answer(self, words: str = "engineering") -> str:
        """The answer in a few sentences, with its verdict.

        Parameters
        ----------
        words : {"engineering", "clinical"}
            The vocabulary.

        Returns
        -------
        str
            Plain text. A verdict that is not good comes first.
        """
        require_vocabulary(words)
        lines = self._opening.lines()
        basis = ["", averaged_sentence(self._analysis)] if self._analysis.is_average else []
        return worded(joined("\n", [*lines, *basis]), words)

    def report(self, path: Destination, words: str = "engineering") -> None:
        """Writes the self-contained HTML report.

        Parameters
        ----------
        path : str or path-like
            A file that is there is replaced.
        words : {"engineering", "clinical"}
            The vocabulary.
        """
        from bivcore.export.report import report  # Plotly is slow to import

        write_file(path, report(self._analysis, words))

    @_at_its_level
    def figures(self, words: str = "engineering") -> dict[str, "go.Figure"]:
        """The main plots, as Plotly figures.

        Parameters
        ----------
        words : {"engineering", "clinical"}
            The vocabulary.

        Returns
        -------
        dict
            "answer", which goes with the headline, and "reliability"; then, where they apply, "hazard", "incidence",
            "effects", "marginals" and "traces".
        """
        from bivcore.export import figures  # Plotly is slow to import

        require_vocabulary(words)
        found = figures.further_figures(self._analysis)
        return {"answer": self._answer_figure(words)} | {n: figures.in_words(each, words) for n, each in found.items()}

    @property
    @_at_its_level
    def _opening(self) -> Opening:
        return opening(self._analysis)

    @_at_its_level
    def _answer_figure(self, words: str) -> "go.Figure":
        from bivcore.export.figures import answer_figure, in_words

        headline = self._opening.headline
        drawn = answer_figure(self._analysis, headline.column, words, target=headline.target)
        return in_words(drawn.figure, words)

    def _repr_html_(self) -> str:
        from bivcore.export.notebook import answer_html

        return answer_html(self._opening)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {"text/plain": self.answer(), "text/html": self._repr_html_()}

    def _ipython_display_(self) -> None:
        """The words, and then the plot, which Plotly draws in whatever way the notebook allows."""
        display = import_module("IPython.display").display
        display(self._repr_mimebundle_(), raw=True)
        if hasattr(import_module("IPython").get_ipython(), "kernel"):  # in a terminal, Plotly would open a browser
            display(self._answer_figure("engineering"))

    def save(self, path: Destination) -> None:
        """Writes the data, settings and results to one file, which `load` and the dashboard open.

        Parameters
        ----------
        path : str or path-like
            By custom it ends in ".bivcore". A file that is there is replaced.
        """
        write_file(path, saved.save(self._analysis))

    def _asked(self, stress: float | None, at: Values | None, times: float | Sequence[float] | None = None) -> Analysis:
        usual = self._analysis.conditions
        asked = replace(usual, use_stress=usual.use_stress if stress is None else stress, at={**usual.at, **(at or {})})
        return self._analysis.under(asked if times is None else replace(asked, mission_times=(*np.atleast_1d(times),)))
