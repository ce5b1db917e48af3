"""The public Python interface. Everything else in the package may change between releases."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from bivcore.answers import predict
from bivcore.answers.conditions import Conditions, covariate_values
from bivcore.answers.forecast import forecast
from bivcore.answers.removal import without_mode
from bivcore.checks.verdict import all_warnings, verdict
from bivcore.comparison import findings
from bivcore.data.options import ReadOptions
from bivcore.data.sample import Sample
from bivcore.errors import Notice, require_whole
from bivcore.export import code, document, saved
from bivcore.export.formats import plain
from bivcore.export.writing import Destination, write_file
from bivcore.inference.intervals import interval_table
from bivcore.inference.result import Result
from bivcore.inference.solve import run
from bivcore.inference.spec import MOST_SEED, Spec, default_model, with_distribution
from bivcore.inference.summary import summary
from bivcore.numerics import Array, Progress, silent
from bivcore.reading import reader
from bivcore.reading.writer import to_frame
from bivcore.studies.scenario import Scenario
from bivcore.wording.answer import opening
from bivcore.wording.glossary import Vocabulary

Values = Mapping[str, float | str]  # of covariates


class Fit:
    """A fitted model. Made by `fit` and `load`. Times are in the data's own units."""

    def __init__(
        self, result: Result, conditions: Conditions | None = None, comparison: findings.Comparison | None = None
    ) -> None:
        self._result, self._conditions, self._comparison = result, conditions or Conditions(), comparison

    def __repr__(self) -> str:
        return f"<Fit: {self._result.problem.model.title}, {self._result.problem.spec.method}>"

    @property
    def data(self) -> Sample:
        return self._result.problem.data

    @property
    def draws(self) -> dict[str, Array]:
        """An array (chains, draws) for each parameter, all equally weighted."""
        return self._result.draws

    @property
    def verdict(self) -> str:
        """Whether the run can be trusted, in plain words."""
        return verdict(self._result, self._conditions).message

    @property
    def warnings(self) -> list[Notice]:
        """Each has a `code` and a `message`."""
        return all_warnings(self._result, self._conditions)

    @property
    def log_likelihood(self) -> float | None:
        """The maximum, under maximum likelihood."""
        return self._result.info.get("log_likelihood")

    @property
    def log_evidence(self) -> float | None:
        """Under a proper prior, from the default, exact and importance methods."""
        return self._result.info.get("log_evidence")

    def summary(self) -> pd.DataFrame:
        """A row a parameter. Under maximum likelihood it has Wald, log-Wald and profile intervals."""
        table = summary(self._result)
        if self._result.bayesian:
            return table.copy()
        more = interval_table(self._result)
        return table.join(more.drop(columns=table.columns, errors="ignore"))

    def reliability(
        self, times: float | Sequence[float], stress: float | None = None, at: Values | None = None
    ) -> pd.DataFrame:
        """Reliability with 95% intervals, indexed by target ("x", "y", "series", "parallel") and time."""
        times = Conditions(None, tuple(np.atleast_1d(times))).mission_times
        return predict.reliability_table(self._result, times, self._asked(stress, at))

    def lives(
        self, percents: Sequence[float] = (1, 10, 50), stress: float | None = None, at: Values | None = None
    ) -> pd.DataFrame:
        """Mean lives and B-lives with 95% intervals, indexed by target and life ("mean", "B10", ...)."""
        return predict.lives_table(self._result, self._asked(stress, at), percents)

    def effects(self) -> pd.DataFrame:
        """A row for each effect of a stress or a covariate: its ratio of lives, and the figures that go with it."""
        return pd.json_normalize(plain(document.effect_records(self._result)), sep="_")

    def forecast(self, period: float, periods: int = 4) -> pd.DataFrame:
        """Failures among the data's own running units in each coming period, with 95% prediction intervals."""
        return forecast(self._result, period, periods)

    def without(self, mode: str) -> pd.DataFrame:
        """The system's lives with a failure mode designed out: as fitted, and if the modes were dependent."""
        return without_mode(self._result, mode, self._conditions)

    def to_dict(self, checks: bool = False) -> dict[str, Any]:
        """What `bivcore fit --json` prints; `checks` adds the slower tests of fit and prior sensitivity."""
        found = document.fit_document(self._result, self._conditions)
        if self._comparison is not None:
            found["comparison"] = document.comparison_document(self._comparison, self._conditions)
        found["checks"] |= document.further_checks(self._result) if checks else {}
        return plain(found)

    def script(self) -> str:
        """A Python script that reproduces this fit."""
        return code.script(self._result, self._conditions)

    def answer(self, words: str = "engineering") -> str:
        """The answer in a few sentences, with its verdict, in "engineering" or "clinical" words."""
        worded = Vocabulary(words, self.data)
        return worded("\n".join(opening(self._result, self._conditions, self._comparison).lines()))

    def report(self, path: Destination, words: str = "engineering") -> None:
        """Writes the self-contained HTML report, in "engineering" or "clinical" words."""
        from bivcore.export.report import report  # Plotly is slow to import

        write_file(path, report(self._result, self._conditions, self._comparison, words))

    def save(self, path: Destination) -> None:
        """Writes the data, settings and results to one file, which `load` and the dashboard open."""
        write_file(path, saved.save(self._result, self._conditions, self._comparison))

    def _asked(self, stress: float | None, at: Values | None) -> Conditions:
        conditions = self._conditions
        return replace(
            conditions,
            use_stress=conditions.use_stress if stress is None else stress,
            at={**conditions.at, **(at or {})},
        )


def read(source: reader.Readable, **options: Any) -> Sample:
    """Reads lifetimes from a path, a file object or a DataFrame.

    The options are scheme, columns, labels, time_scale, resolution, unit, sheet, header_line, encoding,
    decimal, durations, corrections, skip_bad_rows, covariates, missing and as_of;
    see docs/data.md.
    """
    return reader.read(source, ReadOptions(**options))


def _sample(data: Sample | reader.Readable) -> Sample:
    return data if isinstance(data, Sample) else read(data)


def fit(
    data: Sample | reader.Readable,
    model: str | None = None,
    distribution: str | None = None,
    *,
    use_stress: float | None = None,
    at: Values | None = None,
    progress: Progress = silent,
    **settings: Any,
) -> Fit:
    """Fits a model: by default marshall-olkin for two components, and otherwise independent.

    The settings are method, priors, fixed, stress_law, stress_unit, reference_stress, chains, draws, seed,
    burn_in, thin, alike and effects; see docs/interface.md. `progress` is called with the share done and a few words.
    """
    sample, conditions = _sample(data), Conditions(use_stress, at=at or {})
    covariate_values(sample, conditions)
    settings = with_distribution({**settings, "distribution": distribution})
    spec = Spec(default_model(sample) if model is None else model, **settings)
    return Fit(run(sample, spec, progress), conditions)


def load(source: Destination | IO[bytes]) -> Fit:
    """Opens a saved analysis."""
    return Fit(*saved.load(reader.load(source, saved.MOST_BYTES)[1]))


def compare(
    data: Sample | reader.Readable,
    *,
    mission_times: Sequence[float] = (),
    use_stress: float | None = None,
    at: Values | None = None,
    progress: Progress = silent,
    **settings: Any,
) -> dict[str, Any]:
    """Fits and ranks every model that applies; gives what `bivcore compare --json` prints."""
    sample, conditions = _sample(data), Conditions(use_stress, tuple(mission_times), at=at or {})
    covariate_values(sample, conditions)
    comparison = findings.compare(sample, Spec(**{"draws": findings.DRAWS, **with_distribution(settings)}), progress)
    return plain(document.comparison_document(comparison, conditions))


def simulate(truth: Mapping[str, float], n: int, *, seed: int = 1, **scenario: Any) -> pd.DataFrame:
    """Simulates data, as a table that `read` takes.

    The scenario's keywords are model, clock, scheme, stress_law, stress_unit, stresses, censor_at, dropout,
    resolution, covariates, entry, alike and effects; see docs/studies.md.
    """
    require_whole("The seed", seed, 0, MOST_SEED)
    return to_frame(Scenario(truth, n, **with_distribution(scenario)).simulate(np.random.default_rng(seed)))
