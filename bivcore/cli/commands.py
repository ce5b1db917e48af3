"""Which options each command takes. The work is in `analyse` and `simulate`, imported only when a command runs."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from bivcore.cli import options as o
from bivcore.errors import InputError, require_vocabulary
from bivcore.words import VOCABULARIES, worded


def _run(module: str, command: str, given: dict[str, Any]) -> None:
    words = given.get("words", VOCABULARIES[0])
    require_vocabulary(words)
    try:
        getattr(import_module(f"bivcore.cli.{module}"), command)(given)
    except InputError as error:
        raise InputError(worded(error.message, words)) from None


def fit(
    file: o.File,
    model: o.Model = None,
    distribution: o.Distribution = o.DISTRIBUTION,
    alike: o.Alike = False,
    effects: o.Effects = "shared",
    effects_on: o.EffectsOn = None,
    knot: o.Knot = None,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    reference_stress: o.ReferenceStress = None,
    prior: o.Prior = None,
    fix: o.Fix = None,
    method: o.Method = o.METHOD,
    chains: o.Chains = o.CHAINS,
    draws: o.Draws = o.DRAWS,
    seed: o.Seed = o.SEED,
    burn_in: o.BurnIn = o.BURN_IN,
    thin: o.Thin = o.THIN,
    scheme: o.Scheme = None,
    column: o.Column = None,
    label: o.Label = None,
    covariate: o.Covariate = None,
    own_curve: o.OwnCurve = None,
    terminal: o.Terminal = None,
    needed: o.Needed = None,
    entered: o.Entered = None,
    missing: o.Missing = None,
    as_of: o.AsOf = None,
    time_scale: o.TimeScale = 1.0,
    resolution: o.Resolution = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    header_line: o.HeaderLine = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    durations: o.Durations = None,
    dates: o.Dates = None,
    counted: o.Counted = None,
    stress_steps: o.StressSteps = None,
    correct: o.Correct = None,
    skip_bad_rows: o.SkipBadRows = False,
    use_stress: o.UseStress = None,
    at: o.At = None,
    mission_time: o.MissionTime = None,
    level: o.Level = None,
    one_sided: o.OneSided = None,
    forecast: o.Forecast = None,
    without: o.Without = None,
    checks: o.Checks = False,
    tables: o.Tables = False,
    as_json: o.Json = False,
    words: o.Words = "engineering",
    report: o.Report = None,
    save: o.Save = None,
    draws_file: o.DrawsFile = None,
    latex: o.Latex = None,
) -> None:
    """Fit one model to a data file."""
    _run("analyse", "fit", locals())


def compare(
    file: o.File,
    alike: o.Alike = False,
    effects: o.Effects = "shared",
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    reference_stress: o.ReferenceStress = None,
    prior: o.Prior = None,
    fix: o.Fix = None,
    chains: o.Chains = o.CHAINS,
    draws: o.Draws = o.COMPARISON_DRAWS,
    seed: o.Seed = o.SEED,
    scheme: o.Scheme = None,
    column: o.Column = None,
    label: o.Label = None,
    covariate: o.Covariate = None,
    own_curve: o.OwnCurve = None,
    terminal: o.Terminal = None,
    needed: o.Needed = None,
    entered: o.Entered = None,
    missing: o.Missing = None,
    as_of: o.AsOf = None,
    time_scale: o.TimeScale = 1.0,
    resolution: o.Resolution = None,
    unit: o.Unit = None,
    sheet: o.Sheet = None,
    header_line: o.HeaderLine = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    durations: o.Durations = None,
    dates: o.Dates = None,
    counted: o.Counted = None,
    stress_steps: o.StressSteps = None,
    correct: o.Correct = None,
    skip_bad_rows: o.SkipBadRows = False,
    use_stress: o.UseStress = None,
    at: o.At = None,
    mission_time: o.MissionTime = None,
    level: o.Level = None,
    one_sided: o.OneSided = None,
    as_it_began: o.AsItBegan = None,
    forecast: o.Forecast = None,
    without: o.Without = None,
    checks: o.Checks = False,
    tables: o.Tables = False,
    as_json: o.Json = False,
    words: o.Words = "engineering",
    report: o.Report = None,
    save: o.Save = None,
) -> None:
    """Fit every model that applies, and rank them."""
    _run("analyse", "compare", locals())


def show(
    file: Annotated[Path, Argument(help="A saved analysis (.bivcore).")],
    one_model: o.OneModel = False,
    as_it_began: o.AsItBegan = None,
    use_stress: o.UseStress = None,
    at: o.At = None,
    mission_time: o.MissionTime = None,
    level: o.Level = None,
    one_sided: o.OneSided = None,
    forecast: o.Forecast = None,
    without: o.Without = None,
    checks: o.Checks = False,
    tables: o.Tables = False,
    as_json: o.Json = False,
    words: o.Words = "engineering",
    report: o.Report = None,
    draws_file: o.DrawsFile = None,
    latex: o.Latex = None,
) -> None:
    """Reopen a saved analysis, without fitting again."""
    _run("analyse", "show", locals())


def simulate(
    truth: o.Truth = None,
    n: Annotated[int, Option("--n", help="The number of units.")] = 50,
    model: o.Model = None,
    distribution: o.Distribution = o.DISTRIBUTION,
    scheme: o.Scheme = None,
    alike: o.Alike = False,
    effects: o.Effects = "shared",
    effects_on: o.EffectsOn = None,
    knot: o.Knot = None,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    stress: o.Stress = None,
    censor_at: Annotated[float | None, Option(help="The test's length.")] = None,
    covariate: o.Levels = None,
    entry: o.Entry = None,
    cluster_size: o.ClusterSize = None,
    terminal: o.TrueTerminal = None,
    dropout: o.Dropout = None,
    resolution: o.Resolution = None,
    seed: o.Seed = o.SEED,
    output: Annotated[Path | None, Option(help="Write the CSV here, not to standard output.")] = None,
) -> None:
    """Simulate data from a model, as CSV."""
    _run("simulate", "simulate", locals())


def study(
    truth: o.Truth = None,
    n: Annotated[list[int] | None, Option("--n", help="A sample size; repeatable.")] = None,
    model: o.Model = None,
    distribution: o.Distribution = o.DISTRIBUTION,
    scheme: o.Scheme = None,
    alike: o.Alike = False,
    effects: o.Effects = "shared",
    effects_on: o.EffectsOn = None,
    knot: o.Knot = None,
    stress_law: o.StressLaw = None,
    stress_unit: o.StressUnit = "C",
    stress: o.Stress = None,
    censor_at: Annotated[list[float] | None, Option(help="A test length; repeatable.")] = None,
    covariate: o.Levels = None,
    entry: o.Entry = None,
    cluster_size: o.ClusterSize = None,
    terminal: o.TrueTerminal = None,
    dropout: o.Dropout = None,
    resolution: o.Resolution = None,
    method: Annotated[list[str] | None, Option(help="An estimator, as in fit; repeatable. mle by default.")] = None,
    prior: o.Prior = None,
    quantity: Annotated[str, Option(help=f"Also estimate: {', '.join(o.QUANTITIES)}.")] = "mttf",
    preset: Annotated[str | None, Option(help=f"{' or '.join(o.PRESETS)}: Park's tables.")] = None,
    replicates: Annotated[int, Option(help="Samples for each setting.")] = 1000,
    seed: o.Seed = o.SEED,
    workers: Annotated[int | None, Option(help="Local processes; all cores by default.")] = None,
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler to run on.")] = None,
    checkpoint: Annotated[Path | None, Option(help="Keep progress here, not in the user's cache folder.")] = None,
    as_json: o.Json = False,
) -> None:
    """Measure estimators' bias, error and coverage by simulation. An interrupted study resumes when run again."""
    _run("simulate", "study", locals())
