"""`Fit`, the result that the public functions give."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.clusters import cluster_frailties
from bivcore.answers.conditions import Conditions
from bivcore.answers.contrasts import contrast_table
from bivcore.answers.forecast import forecast
from bivcore.answers.incidence import incidence_table
from bivcore.answers.removal import without_mode
from bivcore.checks.verdict import all_warnings, prior_influence, verdict
from bivcore.comparison import findings
from bivcore.data.sample import Sample
from bivcore.errors import Notice, require_vocabulary
from bivcore.export import code, document, saved
from bivcore.export.classical import classical_document
from bivcore.export.formats import plain
from bivcore.export.writing import Destination, write_file
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.summary import summary
from bivcore.level import at_level
from bivcore.numerics import Array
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
        with at_level(fit._conditions.intervals):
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
        self._result, self._conditions, self._comparison = result, conditions or Conditions(), comparison

    def __repr__(self) -> str:
        averaged = "" if self._comparison is None else "averaged over the models; alone, "
        return f"<Fit: {averaged}{self._result.problem.model.title}, {self._result.problem.spec.method}>"

    def alone(self) -> "Fit":
        """The one model's own results.

        Returns
        -------
        Fit
            Without the comparison, if there is one.
        """
        return Fit(self._result, self._conditions)

    @property
    def _answering(self) -> Result:
        return self._result if self._comparison is None else self._comparison.ranking.averaged(self._conditions)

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
        if self._comparison is not None:
            return self._comparison.verdict(self._conditions).message
        return verdict(self._result, self._conditions).message

    @property
    def warnings(self) -> list[Notice]:
        """Each has a `code` and a `message`."""
        if self._comparison is not None:
            return self._comparison.warnings(self._conditions)
        return all_warnings(self._result, self._conditions)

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
        times = Conditions(None, tuple(np.atleast_1d(times))).mission_times
        if self._comparison is not None:
            return self._comparison.reliability(replace(self._asked(stress, at), mission_times=times))
        return predict.reliability_table(self._result, times, self._asked(stress, at))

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
        conditions = replace(self._asked(stress, at), mission_times=tuple(np.atleast_1d(times)))
        if self._comparison is not None:
            return self._comparison.incidence(conditions)
        return incidence_table(self._result, conditions.times(self.data), conditions)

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
        if self._comparison is not None:
            return self._comparison.lives(self._asked(stress, at), percents)
        return predict.lives_table(self._result, self._asked(stress, at), percents)

    @_at_its_level
    def effects(self) -> pd.DataFrame:
        """What the stresses and covariates go with.

        Returns
        -------
        pandas.DataFrame
            A row an effect: its ratio of lives with limits, the probability of its direction, a sentence, and
            its hazard ratio, odds ratio or exponent where it has one.
        """
        result = self._result if self._comparison is None else self._comparison.ranking.for_effects
        return pd.json_normalize(plain(document.effect_records(result)), sep="_")

    @_at_its_level
    def classical(self) -> dict[str, Any] | None:
        """What papers report beside the effects: Cox's hazard ratios, log-rank tests and the numbers at risk.

        Returns
        -------
        dict or None
            The lists `hazard_ratios`, `log_rank` and `at_risk`, each fit for a DataFrame, and a `note` on reading
            them, or on why they are empty. None without covariates.
        """
        return plain(classical_document(self._result if self._comparison is None else self._comparison.ranking.blend))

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
        conditions = replace(self._asked(stress, None), mission_times=tuple(np.atleast_1d(times)))
        result = self._result if self._comparison is None else self._comparison.ranking.for_contrasts(conditions)
        return contrast_table(result, conditions.times(self.data), conditions)

    @_at_its_level
    def frailties(self) -> pd.DataFrame:
        """Each cluster's own frailty: the factor on its members' hazard, where the average cluster has 1.

        Returns
        -------
        pandas.DataFrame
            `units`, `failures`, `estimate` and the limits `lower` and `upper`, indexed by cluster, frailest
            first. It is empty without clusters, or if the model takes their members as independent.
        """
        return cluster_frailties(self._result if self._comparison is None else self._comparison.ranking.blend).copy()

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
        compared, conditions = self._comparison, self._conditions
        found = compared.prior_influence(conditions) if compared else prior_influence(self._result, conditions)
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
        return forecast(self._answering, period, periods)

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
        return without_mode(self._answering, mode, self._conditions)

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
        further = document.further_checks(self._result) if checks else {}  # first, since they bear on the verdict
        found = document.fit_document(self._result, self._conditions)
        if self._comparison is not None:
            found["comparison"] = document.comparison_document(self._comparison, self._conditions, checks)
        found["checks"] |= further
        return plain(found)

    def script(self) -> str:
        """A Python script that reproduces this fit.

        Returns
        -------
        str
            To be run in the folder that holds the data file.
        """
        return code.script(self._result, self._conditions, self._comparison)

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
        basis = [] if self._comparison is None else ["", averaged_sentence(self._conditions)]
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

        write_file(path, report(self._result, self._conditions, self._comparison, words))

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
        found = figures.further_figures(self._result, self._conditions, self._comparison)
        return {"answer": self._answer_figure(words)} | {n: figures.in_words(each, words) for n, each in found.items()}

    @property
    @_at_its_level
    def _opening(self) -> Opening:
        return opening(self._result, self._conditions, self._comparison)

    @_at_its_level
    def _answer_figure(self, words: str) -> "go.Figure":
        from bivcore.export.figures import answer_figure, in_words

        unmodelled = self._comparison.unmodelled if self._comparison else ()
        drawn = answer_figure(self._answering, self._conditions, self._opening.headline.column, unmodelled, words)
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
        write_file(path, saved.save(self._result, self._conditions, self._comparison))

    def _asked(self, stress: float | None, at: Values | None) -> Conditions:
        conditions = self._conditions
        return replace(
            conditions,
            use_stress=conditions.use_stress if stress is None else stress,
            at={**conditions.at, **(at or {})},
        )
