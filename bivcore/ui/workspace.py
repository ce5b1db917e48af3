"""One user's data, settings and results. They live here, not in widgets, whose state a page switch drops."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import streamlit as st

from bivcore.analysis.analysis import Analysis
from bivcore.answers.conditions import Conditions, covariate_values
from bivcore.comparison.backtest import Backtest
from bivcore.comparison.findings import Comparison, comparison_spec
from bivcore.comparison.user_priors import why_not_compared
from bivcore.data.options import ReadOptions, Source
from bivcore.data.sample import Sample
from bivcore.errors import InputError
from bivcore.export import saved
from bivcore.inference.problem import Problem
from bivcore.inference.result import Result
from bivcore.inference.spec import Spec
from bivcore.inference.suggest import must_be_alike, suggested_spec
from bivcore.level import USUAL_LEVEL, Level
from bivcore.models.model import Model
from bivcore.priors.stated import SetAside, Stated, carried, settings_of, stated_in
from bivcore.reading.header import open_table
from bivcore.reading.reader import interpret, roles_of
from bivcore.reading.roles import Roles
from bivcore.reading.table import Table, require_bytes
from bivcore.reading.writer import source_of
from bivcore.ui.footprint import footprint
from bivcore.ui.job import Job
from bivcore.ui.store import STORE
from bivcore.wording.stated import require_sound
from bivcore.words import VOCABULARIES

T = TypeVar("T")
# Rough needs while work is done: bytes for each byte of a file that is read, and what any fit takes besides its data.
READING_GROWTH, FITTING_BYTES = 15, 64 * 2**20


@dataclass
class Workspace:
    source: Source | None = None
    sample: Sample | None = None
    refusal: InputError | None = None  # why there is no sample
    spec: Spec = field(default_factory=Spec)
    suggestion: Spec = field(default_factory=Spec)
    set_aside: list[SetAside] = field(default_factory=list)  # priors that come back with a model that can take them
    priors_left_behind: int = 0  # with the last file, when this one was opened
    result: Result | None = None
    conditions: Conditions = field(default_factory=Conditions)
    true_model: Model | None = None  # the model that the conditions' true values belong to
    comparison: Comparison | None = None
    opened_with: Spec | None = None  # the settings that a saved comparison stands for, whatever priors it was run with
    # Those that the user has asked for, each for as long as the predictions that it tested are held.
    backtests: WeakKeyDictionary[Result, Backtest] = field(default_factory=WeakKeyDictionary)
    one_model: bool = False  # after a comparison, pages show the fit's own results and not the averaged ones
    finished: dict[str, Any] = field(default_factory=dict)  # studies and published examples, by name
    jobs: dict[str, Job] = field(default_factory=dict)  # long work that is running, or not yet taken, by name
    words: str = VOCABULARIES[0]
    level: Level = USUAL_LEVEL  # like the words, it outlasts a change of file
    inputs: dict[str, Any] = field(default_factory=dict)  # of widgets that set nothing else here, by key
    epoch: int = 0  # part of widget keys: raising it makes widgets take their values from here again
    _kept: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    def keep(self, slot: str, key: Any, work: Callable[[], T]) -> T:
        """The last value worked out for a slot, for as long as its key stays the same."""
        if slot not in self._kept or self._kept[slot][0] != key:
            self._kept[slot] = key, work()
        return self._kept[slot][1]

    def room_to_work(self) -> AbstractContextManager[None]:
        return STORE.room_for(FITTING_BYTES + 4 * footprint(self.sample))

    @property
    def file(self) -> Source:
        """For the forms that are shown only once there is one."""
        assert self.source is not None
        return self.source

    def table(self) -> Table:
        content, o = self.file.content, self.file.options
        key = (content, o.sheet, o.header_line, o.encoding, o.corrections, o.missing)
        return self.keep("table", key, lambda: open_table(content, o))

    def roles(self) -> Roles:
        o = self.file.options
        try:
            table = self.table()
            return self.keep(
                "roles", (table, o.columns, o.scheme, o.covariates, o.labels), lambda: roles_of(table, o, ask=True)
            )
        except InputError as error:
            return Roles({}, doubt=error)

    def problem(self) -> Problem:
        sample = self.sample
        assert sample is not None
        require_sound(self.stated, sample)
        return self.keep("problem", (sample, self.spec), lambda: Problem(sample, self.spec))

    @property
    def stated(self) -> list[Stated]:
        """The user's priors that the present model takes."""
        spec, data = self.spec, self.sample
        if data is None or not (spec.priors or spec.fixed):
            return []
        return stated_in(spec.priors, spec.fixed, spec.model_for(data), data)

    def _all_stated(self) -> list[Stated]:
        return [*self.stated, *(each.prior for each in self.set_aside)]

    def use(self, spec: Spec) -> None:
        """Takes other settings, but for their priors: the user's own go with them, or are set aside."""
        self._use(spec, self._all_stated())

    def _use(self, spec: Spec, stated: list[Stated]) -> None:
        assert self.sample is not None
        taken, self.set_aside = carried(stated, spec.model_for(self.sample), self.sample)
        self.spec = spec.changed(**settings_of(taken))

    def state(self, name: str, value: str | float | None) -> None:
        """Gives a parameter of the present model a prior, or a known value, or with None the default."""
        assert self.sample is not None
        model, scale = self.spec.model_for(self.sample), self.sample.time_scale
        others = [each for each in self.stated if each.name != name] + [each.prior for each in self.set_aside]
        self._use(self.spec, others if value is None else [Stated(name, value, model, scale), *others])

    @property
    def for_comparing(self) -> list[Stated]:
        """The priors that a comparison is offered: also those that only the present model has no place for."""
        if self.sample is None or not self.set_aside:
            return self.stated
        model, scale = self.spec.model_for(self.sample), self.sample.time_scale
        return [each for each in self._all_stated() if each.time_scale == scale and each.means_the_same_in(model)]

    @property
    def comparison_spec(self) -> Spec:
        taken = (each for each in self.for_comparing if not why_not_compared(each.name, each.family))
        alike = self.spec.alike or (self.sample is not None and must_be_alike(self.sample))
        return comparison_spec(self.spec.changed(**settings_of(taken), alike=alike))

    def open(self, source: Source) -> None:
        """Starts on a data file or a saved analysis. The last fit is kept until there is a new one."""
        typed = len(self._all_stated())
        if saved.is_saved(source.content) or source.name.endswith(".bivcore"):
            with STORE.room_for(saved.bytes_to_open(source.content)):
                found = saved.load(source.content)
            self.adopt(found.fit, found.conditions, found.comparison)
            self.backtests.update(found.backtests)
            self.priors_left_behind = typed
            return
        require_bytes(len(source.content))  # an upload may be larger, for the sake of saved analyses
        with STORE.room_for(READING_GROWTH * len(source.content)):
            self.source = source
            self.spec = self.suggestion = Spec()
            self.set_aside, self.priors_left_behind = [], typed
            self.conditions = Conditions()
            self._read()

    def adopt(self, result: Result, conditions: Conditions, comparison: Comparison | None = None) -> None:
        """Takes a finished analysis, with its data and settings."""
        data = result.problem.data
        self.source, self.sample, self.refusal = source_of(data), data, None
        self.spec, self.suggestion = result.problem.spec, suggested_spec(data)
        self.result, self.conditions, self.comparison = result, conditions, comparison
        self.set_aside = _of_other_models(comparison, result) if comparison else []
        self.opened_with = self.comparison_spec if comparison else None
        self.level = conditions.intervals
        self.true_model, self.one_model, self.epoch = result.problem.model, False, self.epoch + 1

    def reread(self, **changes: Any) -> None:
        self.read_with(replace(self.file.options, **changes))

    def read_with(self, options: ReadOptions) -> None:
        self.source = replace(self.file, options=options)
        self._read()

    def add_covariate(self, text: str) -> None:
        """Reads the data again with one more covariate, written as for --covariate. The Data page shows a refusal."""
        self.reread(covariates=list(dict.fromkeys((*self.file.options.covariates, text))))

    def _read(self) -> None:
        untouched = self.spec == self.suggestion and not self.set_aside
        # The priors wait aside, since the file may take several tries to read.
        self.set_aside = [SetAside(each, "the file is not read yet") for each in self._all_stated()]
        self.spec = self.spec.changed(priors={}, fixed={})
        self.sample, self.refusal, self.epoch = None, None, self.epoch + 1
        try:
            self.sample = interpret(self.table(), self.file.options, self.file, self.roles())
        except InputError as error:
            self.refusal = error.with_traceback(None)
            return
        self.suggestion = suggested_spec(self.sample)
        spec = self.suggestion if untouched else self.spec
        if self.sample.stress is None:
            spec = spec.changed(stress_law=None, reference_stress=None)
        try:
            self.use(spec)
        except InputError:  # the chosen model means nothing for the data as they are now read
            self.use(self.suggestion)

    def choose(self, **changes: Any) -> None:
        """Changes the model's settings from outside their own widgets."""
        self.use(self.spec.changed(**changes))
        self.epoch += 1

    def take(self, comparison: Comparison) -> None:
        """Its best model becomes the one to fit, unless the user has chosen or fitted another."""
        self.comparison, self.opened_with, self.one_model = comparison, None, False
        if self.stale:
            self.result = None
        if self.result is None and self.spec == self.suggestion:
            self.use(comparison.best_spec())
            self.suggestion, self.epoch = self.spec.changed(priors={}, fixed={}), self.epoch + 1

    def conditions_for(self, result: Result) -> Conditions:
        """Without the parts that do not apply to this fit."""
        model = result.problem.model
        true = model == self.true_model and result.problem.data.time_scale == 1
        return Conditions(
            self.conditions.use_stress if model.law else None,
            self.conditions.mission_times,
            self.conditions.truth if true else {},
            {name: value for name, value in self.conditions.at.items() if _can_take(result.problem.data, name, value)},
            self.conditions.as_it_began,
            self.level.share,
            self.level.one_sided,
        )

    def analysis(self, fit: Result, comparison: Comparison | None = None) -> Analysis:
        """Under the present conditions."""
        return Analysis(fit, self.conditions_for(fit), comparison, dict(self.backtests))

    def average_of(self, comparison: Comparison) -> Analysis:
        return self.analysis(Analysis.of(comparison).fit, comparison)

    def comparison_for(self, data: Sample, spec: Spec) -> Comparison | None:
        found = self.comparison
        if found is None or not _same(found.ranking.data, data):
            return None
        return found if spec in (comparison_spec(found.ranking.spec), self.opened_with) else None

    @property
    def present_comparison(self) -> Comparison | None:
        return self.comparison_for(self.sample, self.comparison_spec) if self.sample else None

    @property
    def stale(self) -> bool:
        if self.result is None:
            return False
        return not (_same(self.result.problem.data, self.sample) and self.result.problem.spec == self.spec)


def _of_other_models(comparison: Comparison, result: Result) -> list[SetAside]:
    """The priors that a comparison took, and that this fit's model has no place for."""
    fit, found = result.problem, dict[str, Stated]()
    for problem in (entry.result.problem for entry in comparison.ranking.entries):
        stated = stated_in(problem.spec.priors, problem.spec.fixed, problem.model, fit.data)
        found |= {each.name: each for each in stated}
    others = [each for name, each in found.items() if name not in {*fit.spec.priors, *fit.spec.fixed}]
    return carried(others, fit.model, fit.data)[1]


def _can_take(data: Sample, name: str, value: float | str) -> bool:
    try:
        covariate_values(data, Conditions(at={name: value}))
    except InputError:
        return False
    return True


def _same(data: Sample, other: Sample | None) -> bool:
    """A comparison's data are a copy, which shares its arrays; those from a DataFrame have no file to be known by."""
    return other is not None and (
        data.count is other.count or (data.source is not None and data.source == other.source)
    )


def workspace() -> Workspace:
    return st.session_state.setdefault("workspace", Workspace())
