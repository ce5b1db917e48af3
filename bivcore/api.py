"""The public Python interface. Everything else in the package may change between releases."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions, covariate_values
from bivcore.comparison import findings
from bivcore.data.options import ReadOptions
from bivcore.data.sample import Sample
from bivcore.errors import require_whole
from bivcore.export import document, saved
from bivcore.export.formats import plain
from bivcore.export.writing import Destination
from bivcore.fitted import Fit, Values
from bivcore.inference.solve import run
from bivcore.inference.spec import MOST_SEED, Spec, default_model, with_distribution
from bivcore.level import at_level
from bivcore.numerics import Progress, silent
from bivcore.reading import reader
from bivcore.reading.writer import to_frame
from bivcore.studies.scenario import Scenario


def read(source: reader.Readable, **options: Any) -> Sample:
    """Reads lifetimes, and works out what each column is for.

    Parameters
    ----------
    source : path, file object or pandas.DataFrame
        CSV, TSV, text, xlsx, xls or ods.
    **options
        scheme, columns, labels, time_scale, resolution, unit, sheet, header_line, encoding, decimal, durations, dates,
        counted, stress_steps, corrections, skip_bad_rows, covariates, missing, as_of, terminal, needed and entered; see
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
    analysis = saved.load(reader.load(source, saved.MOST_BYTES)[1])
    given: dict[str, Any] = {"as_it_began": as_it_began, "level": level, "one_sided": one_sided}
    changed = {name: value for name, value in given.items() if value is not None}
    return Fit._of(analysis.under(replace(analysis.conditions, **changed)))


def _compared(
    data: Sample, conditions: Conditions, settings: dict[str, Any], progress: Progress, refit: bool = False
) -> Analysis:
    """`refit` gives the best model as `fit` would. With no failures nothing tells the models apart: it is a bound."""
    covariate_values(data, conditions)
    settings = with_distribution(settings)
    if not data.tally.failures:
        return Analysis(run(data, Spec(**{"model": default_model(data), **settings}), progress), conditions)
    comparison = findings.compare(data, Spec(**{"draws": findings.DRAWS, **settings}), progress)
    analysis = Analysis.of(comparison, conditions)
    return replace(analysis, fit=run(data, comparison.best_spec(), progress)) if refit else analysis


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
        What `bivcore compare --json` prints. With no failures, that is the bounds that `fit` gives.

    Examples
    --------
    >>> import bivcore
    >>> data = bivcore.simulate({"lambda1": 1, "shape": 3}, 200, scheme="single")
    >>> bivcore.compare(data)["models"][0]["distribution"]
    'weibull'
    """
    conditions = Conditions(use_stress, tuple(mission_times), {}, at or {}, as_it_began, level, one_sided)
    analysis = _compared(_sample(data, needed), conditions, settings, progress)
    with at_level(conditions.intervals):
        return plain(document.document(replace(analysis, period=forecast, mode=without), checks))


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
    return Fit._of(_compared(_sample(data, needed), conditions, settings, progress, refit=True))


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
