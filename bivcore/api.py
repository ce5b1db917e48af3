"""The public Python interface. Everything else in the package may change between releases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, wraps
from importlib import import_module
from typing import IO, TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.clusters import cluster_frailties
from bivcore.answers.conditions import Conditions, covariate_values
from bivcore.answers.contrasts import contrast_table
from bivcore.answers.forecast import forecast
from bivcore.answers.incidence import incidence_table
from bivcore.answers.removal import without_mode
from bivcore.checks.verdict import all_warnings, verdict
from bivcore.comparison import findings
from bivcore.data.options import ReadOptions
from bivcore.data.sample import Sample
from bivcore.errors import Notice, require_vocabulary, require_whole
from bivcore.export import code, document, saved
from bivcore.export.classical import classical_document
from bivcore.export.formats import plain
from bivcore.export.writing import Destination, write_file
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import MOST_SEED, Spec, default_model, with_distribution
from bivcore.inference.summary import summary
from bivcore.level import at_level
from bivcore.numerics import Array, Progress, silent
from bivcore.reading import reader
from bivcore.reading.writer import to_frame
from bivcore.studies.scenario import Scenario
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
        found = document.fit_document(self._result, self._conditions)
        if self._comparison is not None:
            found["comparison"] = document.comparison_document(self._comparison, self._conditions, checks)
        found["checks"] |= document.further_checks(self._result) if checks else {}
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
        found = {"answer": self._answer_figure(words)}
        found |= figures.further_figures(self._result, self._conditions, self._comparison)
        return {name: figures.in_words(each, words) for name, each in found.items()}

    @cached_property
    @_at_its_level
    def _opening(self) -> Opening:
        return opening(self._result, self._conditions, self._comparison)

    @_at_its_level
    def _answer_figure(self, words: str) -> "go.Figure":
        from bivcore.export.figures import answer_figure

        unmodelled = self._comparison.unmodelled if self._comparison else ()
        return answer_figure(self._answering, self._conditions, self._opening.headline.column, unmodelled, words).figure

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


def read(source: reader.Readable, **options: Any) -> Sample:
    """Reads lifetimes, and works out what each column is for.

    Parameters
    ----------
    source : path, file object or pandas.DataFrame
        CSV, TSV, text, xlsx, xls or ods.
    **options
        scheme, columns, labels, time_scale, resolution, unit, sheet, header_line, encoding, decimal, durations,
        dates, counted, stress_steps, corrections, skip_bad_rows, covariates, missing, as_of, terminal and needed; see
        docs/data.md.

    Returns
    -------
    Sample
        For `fit` and `compare`.

    Raises
    ------
    InputError
        If the data are refused, or can be read in more than one way. The message says what to do.

    Examples
    --------
    >>> import bivcore, pandas
    >>> bivcore.read(pandas.DataFrame({"time": [120, 340, 500], "failed": [1, 1, 0]}))
    <Sample: 3 units; 2 failed; 1 still running.>
    """
    return reader.read(source, ReadOptions(**options))


def _sample(data: Sample | reader.Readable, needed: int | None) -> Sample:
    return reader.needing(data, needed) if isinstance(data, Sample) else read(data, needed=needed)


def fit(
    data: Sample | reader.Readable,
    model: str | None = None,
    distribution: str | None = None,
    *,
    needed: int | None = None,
    use_stress: float | None = None,
    at: Values | None = None,
    level: float = 0.95,
    one_sided: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> Fit:
    """Fits one model.

    Parameters
    ----------
    data : Sample, path, file object or pandas.DataFrame
        Anything but a sample is read as `read` would with no options.
    model : str, optional
        How the lifetimes depend on each other: by default "marshall-olkin" for two components,
        "gamma-frailty" for clusters, and otherwise "independent".
    distribution : str, optional
        Of each cause's lifetime; "weibull" by default. The keyword `clock` means the same.
    needed : int, optional
        For clusters of one size: adds the target "system", which works while so many members do.
    use_stress : float, optional
        The stress to give answers at; by default the one that the rates refer to.
    at : mapping, optional
        The covariates' values to give answers at; by default their usual ones.
    level : float
        The intervals' level.
    one_sided : bool
        Whether each limit is a bound at that level on its own.
    progress : callable, optional
        Called with the share done and a few words.
    **settings
        method, priors, fixed, stress_law, stress_unit, reference_stress, chains, draws, seed, burn_in, thin, alike,
        effects, effects_on and knots; see docs/interface.md.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        If the data or the settings are refused.

    Examples
    --------
    A constant hazard is estimated by the failures over the total time, here 2 in 1,000 hours.

    >>> import bivcore, pandas
    >>> data = pandas.DataFrame({"time": [100, 400, 500], "failed": [1, 1, 0]})
    >>> fitted = bivcore.fit(data, distribution="exponential", method="mle")
    >>> print(round(fitted.summary().loc["lambda1", "estimate"], 5))
    0.002
    """
    sample, conditions = _sample(data, needed), Conditions(use_stress, at=at or {}, level=level, one_sided=one_sided)
    covariate_values(sample, conditions)
    settings = with_distribution({**settings, "distribution": distribution})
    spec = Spec(default_model(sample) if model is None else model, **settings)
    return Fit(run(sample, spec, progress), conditions)


def load(
    source: Destination | IO[bytes],
    *,
    as_it_began: bool | None = None,
    level: float | None = None,
    one_sided: bool | None = None,
) -> Fit:
    """Opens a saved analysis, without fitting again.

    Parameters
    ----------
    source : path or binary file object
        From `Fit.save`, `--save` or the dashboard.
    as_it_began, level, one_sided : optional
        As for `compare`; by default, as they were saved.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        If the file is damaged, or is from a newer bivcore.

    Examples
    --------
    >>> import bivcore, tempfile
    >>> fitted = bivcore.fit(bivcore.simulate({"lambda1": 1, "shape": 2}, 30, scheme="single"), draws=200)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     fitted.save(f"{folder}/analysis.bivcore")
    ...     again = bivcore.load(f"{folder}/analysis.bivcore")
    >>> again.answer() == fitted.answer()
    True
    """
    result, conditions, comparison = saved.load(reader.load(source, saved.MOST_BYTES)[1])
    given: dict[str, Any] = {"as_it_began": as_it_began, "level": level, "one_sided": one_sided}
    changed = {name: value for name, value in given.items() if value is not None}
    return Fit(result, replace(conditions, **changed), comparison)


def _compared(
    data: Sample, conditions: Conditions, settings: dict[str, Any], progress: Progress
) -> findings.Comparison:
    covariate_values(data, conditions)
    return findings.compare(data, Spec(**{"draws": findings.DRAWS, **with_distribution(settings)}), progress)


def compare(
    data: Sample | reader.Readable,
    *,
    needed: int | None = None,
    mission_times: Sequence[float] = (),
    use_stress: float | None = None,
    at: Values | None = None,
    as_it_began: bool = False,
    level: float = 0.95,
    one_sided: bool = False,
    forecast: float | None = None,
    without: str | None = None,
    checks: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> dict[str, Any]:
    """Fits and ranks every model that applies, and averages the answers over them.

    Parameters
    ----------
    data : Sample, path, file object or pandas.DataFrame
        Anything but a sample is read as `read` would with no options.
    mission_times : sequence of float
        The times to give reliability at; by default three within the data.
    needed : int, optional
        For clusters of one size: adds the target "system", which works while so many members do.
    use_stress : float, optional
        The stress to give answers at; by default the one that the rates refer to.
    at : mapping, optional
        The covariates' values to give answers at; by default their usual ones.
    as_it_began : bool
        Whether the curve is known to go on beyond the data as it began. By default it may change course there.
    level : float
        The intervals' level.
    one_sided : bool
        Whether each limit is a bound at that level on its own.
    forecast : float, optional
        Forecast the running units' failures over four periods of this length.
    without : str, optional
        Give the system's lives with this failure mode designed out.
    checks : bool
        Whether to add the backtest, which compares the models again on half of the follow-up.
    progress : callable, optional
        Called with the share done and a few words.
    **settings
        As for `fit`, but for the model, the distribution and the method.

    Returns
    -------
    dict
        What `bivcore compare --json` prints.

    Examples
    --------
    >>> import bivcore
    >>> data = bivcore.simulate({"lambda1": 1, "shape": 3}, 200, scheme="single")
    >>> bivcore.compare(data)["models"][0]["distribution"]
    'weibull'
    """
    conditions = Conditions(use_stress, tuple(mission_times), {}, at or {}, as_it_began, level, one_sided)
    comparison = _compared(_sample(data, needed), conditions, settings, progress)
    with at_level(conditions.intervals):
        asked = document.asked_for(comparison.ranking.averaged(conditions), conditions, forecast, without)
        return plain(document.comparison_document(comparison, conditions, checks) | asked)


def answer(
    data: Sample | reader.Readable,
    *,
    needed: int | None = None,
    mission_times: Sequence[float] = (),
    use_stress: float | None = None,
    at: Values | None = None,
    as_it_began: bool = False,
    level: float = 0.95,
    one_sided: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> Fit:
    """The dashboard's answer: every model that applies is tried, and the results are averaged over them.

    Parameters
    ----------
    data : Sample, path, file object or pandas.DataFrame
        Anything but a sample is read as `read` would with no options.
    needed, mission_times, use_stress, at, as_it_began, level, one_sided, progress, **settings
        As for `compare`.

    Returns
    -------
    Fit
        With the averaged answer, its report, saved file and figures. A notebook shows it as the Answer page does.

    Examples
    --------
    >>> import bivcore
    >>> found = bivcore.answer(bivcore.simulate({"lambda1": 1, "shape": 3}, 200, scheme="single"), level=0.9)
    >>> found.answer().startswith("One in ten fails by"), list(found.figures())[:3]
    (True, ['answer', 'reliability', 'hazard'])
    """
    conditions = Conditions(use_stress, tuple(mission_times), {}, at or {}, as_it_began, level, one_sided)
    sample = _sample(data, needed)
    comparison = _compared(sample, conditions, settings, progress)
    return Fit(run(sample, comparison.best_spec(), progress), conditions, comparison)


def simulate(truth: Mapping[str, float], n: int, *, seed: int = 1, **scenario: Any) -> pd.DataFrame:
    """Simulates data from a known model.

    Parameters
    ----------
    truth : mapping
        Each parameter's true value, by name.
    n : int
        The number of units.
    seed : int
        The same seed gives the same data.
    **scenario
        model, distribution (or clock), scheme, stress_law, stress_unit, stresses, censor_at, dropout, resolution,
        covariates, entry, cluster_size, terminal, alike and effects; see docs/studies.md.

    Returns
    -------
    pandas.DataFrame
        A table that `read` takes.

    Examples
    --------
    >>> import bivcore
    >>> table = bivcore.simulate({"lambda1": 1, "lambda2": 2}, 50, model="independent", distribution="exponential")
    >>> bivcore.read(table)
    <Sample: 50 pairs; 50 with both failed, no ties.>
    """
    require_whole("The seed", seed, 0, MOST_SEED)
    return to_frame(Scenario(truth, n, **with_distribution(scenario)).simulate(np.random.default_rng(seed)))
