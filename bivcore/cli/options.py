"""The command line's options, each declared once. Nothing slow is imported, so that help is quick."""

from inspect import Parameter
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, NamedTuple

from typer import Argument, Option
from typer.core import TyperCommand


def _named_by_files(folder: str) -> list[str]:
    files = iter_modules([str(Path(__file__).parents[1] / "models" / folder)])
    return [each.name.replace("_", "-") for each in files if each.name != "base"]


# These and the defaults are the core's, which takes seconds to import. A test keeps the two in step.
MODELS = (
    "independent",
    "marshall-olkin",
    "proschan-sullo",
    *_named_by_files("survivors"),
    *_named_by_files("dependences"),
)
METHODS = ("auto", "mle", "gibbs", "importance", "exact", "laplace")
QUANTITIES = ("mttf", "mttf_series", "b10", "b10_series")
PRESETS = ("park-1", "park-2")

Options = dict[str, Parameter]


class GroupedCommand(TyperCommand):
    """Plain help with the options under their headings, which Typer itself gives only through Rich."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(ctx):
                groups.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records)


class Flag(NamedTuple):
    kind: Any
    words: str
    default: Any = None
    metavar: str | None = None
    names: tuple[str, ...] = ()  # by default its key, with hyphens


def _under(heading: str | None, /, **flags: Flag) -> Options:
    """As the parameters of a function, which is how Typer takes them."""
    found = {}
    for key, flag in flags.items():
        names = flag.names or ("--" + key.replace("_", "-"),)
        option = Option(flag.default, *names, help=flag.words, rich_help_panel=heading, metavar=flag.metavar)
        found[key] = Parameter(key, Parameter.KEYWORD_ONLY, default=option, annotation=flag.kind)
    return found


def _file(words: str) -> Options:
    return {"file": Parameter("file", Parameter.KEYWORD_ONLY, default=Argument(help=words), annotation=Path)}


DATA_FILE, SAVED_FILE = _file("CSV, TSV, text, xlsx, xls or ods."), _file("A saved analysis (.bivcore).")
READING = _under(
    "Reading",
    scheme=Flag(str, "paired, series, parallel or single; by default, as the file shows."),
    column=Flag(list[str], "A column's role, by header or position.", metavar="ROLE=NAME"),
    label=Flag(list[str], "A code's meaning: 1 to 8, both, unknown, censored or failed.", metavar="TEXT=MEANING"),
    covariate=Flag(
        list[str],
        "A column that may affect lifetimes; repeatable. Also NAME:categorical, NAME:curved, NAME:power, "
        "NAME:arrhenius, A*B and NAME=COLUMN1,COLUMN2.",
        metavar="NAME",
    ),
    own_curve=Flag(str, "A column whose levels each get a curve of their own.", metavar="NAME"),
    terminal=Flag(str, "The event that ends the watch for the other, as death does.", metavar="x|y|none"),
    needed=Flag(int, "Each cluster is a system that needs so many members.", metavar="K"),
    entered=Flag(str, "Late clusters entered whole, or their members singly.", metavar="whole|singly"),
    missing=Flag(list[str], "A code that means missing, such as 9999; repeatable.", metavar="TEXT"),
    as_of=Flag(str, "When the records end: the other units were still running then.", metavar="DATE"),
    time_scale=Flag(float, "Divide times by this; rates and priors refer to the divided times.", 1.0),
    resolution=Flag(float, "Failure times were rounded to this step."),
    unit=Flag(str, "The time unit, for labels."),
    sheet=Flag(str, "A workbook's sheet, by name or position."),
    header_line=Flag(int, "The header's line; 0 for none."),
    encoding=Flag(str, "The text encoding, such as cp1250."),
    decimal=Flag(str, "The decimal mark: point or comma."),
    durations=Flag(str, "Whether 12:30 is h:m or m:s."),
    dates=Flag(str, "The order of a date such as 01/02/2024: dmy, mdy or ymd."),
    counted=Flag(str, "When the failures in a table of counts came: during each period, at-end or before."),
    stress_steps=Flag(str, "The stress from each time on, for all units.", metavar="0=2,250=3"),
    correct=Flag(list[str], "Replace one cell.", metavar="LINE:COLUMN=VALUE"),
    skip_bad_rows=Flag(bool, "Leave bad rows out, and record that.", False),
)
MODEL = _under(
    "Model",
    model=Flag(
        str,
        f"{', '.join(MODELS)}; or a frailty on another, as freund+gamma-frailty. By default marshall-olkin for two "
        "components, gamma-frailty for clusters, and otherwise independent.",
    ),
    distribution=Flag(
        str,
        "The lifetime curve, such as weibull or lognormal; a wrong name lists them all. separate-weibull "
        "gives each cause its own shape, and lognormal,weibull its own curve.",
        "weibull",
        names=("--distribution", "--clock"),
    ),
    alike=Flag(bool, "The two components are interchangeable.", False),
    effects=Flag(str, "Of stresses and covariates: shared, or separate for each cause.", "shared"),
    effects_on=Flag(str, "What covariates act on: time, hazard or cured. By default time; hazard if flexible."),
    knot=Flag(list[float], "A time at which a flexible curve may bend; repeatable."),
    stress_law=Flag(str, "power, arrhenius or exponential."),
    stress_unit=Flag(str, "For Arrhenius: C, K or F.", "C"),
    reference_stress=Flag(float, "The stress that rates refer to; the lowest tested by default."),
    prior=Flag(list[str], "A prior, such as shape=gamma(2,1).", metavar="NAME=SPEC"),
    fix=Flag(list[str], "A known parameter.", metavar="NAME=VALUE"),
)
_DRAWS = Flag(int, "Draws kept from each chain.", 2500)
METHOD = _under(
    "Method",
    method=Flag(str, ", ".join(METHODS) + ".", "auto"),
    chains=Flag(int, "The number of chains.", 4),
    draws=_DRAWS,
    seed=Flag(int, "The same seed gives the same numbers.", 1),
    burn_in=Flag(int, "For gibbs: sweeps dropped at the start.", 500),
    thin=Flag(int, "For gibbs: sweeps for each kept draw.", 1),
)
FEWER_DRAWS = _under("Method", draws=_DRAWS._replace(default=1000))
OUTPUT = _under(
    "Output",
    one_model=Flag(bool, "Show the saved fit alone, and not the averaged answer.", False),
    use_stress=Flag(float, "The stress to give lives and reliability at."),
    at=Flag(list[str], "A covariate's value to give answers at; repeatable.", metavar="NAME=VALUE"),
    mission_time=Flag(list[float], "A time to give reliability at; repeatable."),
    level=Flag(float, "The intervals' level, such as 0.9; 0.95 by default."),
    one_sided=Flag(bool, "Each limit is a bound at that level on its own.", names=("--one-sided/--two-sided",)),
    as_it_began=Flag(
        bool,
        "In averaged answers, take the curve to go on beyond the data as it began. By default it may change course.",
        names=("--as-it-began/--not-as-it-began",),
    ),
    forecast=Flag(float, "Forecast the running units' failures over four such periods.", metavar="PERIOD"),
    without=Flag(str, "Give the gain from designing out a failure mode.", metavar="MODE"),
    checks=Flag(bool, "Add the slower checks, such as a backtest.", False),
    tables=Flag(bool, "Print every table after the answer.", False),
    as_json=Flag(bool, "Print JSON, for programs.", False, names=("--json",)),
    words=Flag(str, "engineering or clinical, for the text and the report; not for JSON.", "engineering"),
    report=Flag(Path, "Write the HTML report here."),
    save=Flag(Path, "Save the whole analysis here (.bivcore)."),
    draws_file=Flag(Path, "Write the draws here: .csv, or .npz for ArviZ."),
    latex=Flag(Path, "Write the tables here as LaTeX."),
)
TRUTH = _under(
    "Truth",
    truth=Flag(list[str], "A true value; in a study, a list a,b,c makes a grid.", metavar="NAME=VALUE"),
    stress=Flag(list[float], "A stress level; repeatable."),
    covariate=Flag(
        list[str],
        "A covariate and its values, as trt=0,1; 0/1 gives each component its own; A*B adds an interaction.",
        metavar="NAME=VALUES",
    ),
    entry=Flag(float, "Units come under observation at ages spread evenly up to this."),
    cluster_size=Flag(int, "With --scheme single: so many units make a cluster."),
    terminal=Flag(str, "The event that ends the watch for the other.", metavar="x|y"),
    dropout=Flag(float, "The mean time to a component's random withdrawal."),
)
ONE_SAMPLE = _under(
    None,
    n=Flag(int, "The number of units.", 50),
    censor_at=Flag(float, "The test's length."),
    output=Flag(Path, "Write the CSV here, not to standard output."),
)
STUDY = _under(
    None,
    n=Flag(list[int], "A sample size; repeatable."),
    censor_at=Flag(list[float], "A test length; repeatable."),
    method=Flag(list[str], "An estimator, as in fit; repeatable. mle by default."),
    quantity=Flag(str, f"Also estimate: {', '.join(QUANTITIES)}.", "mttf"),
    preset=Flag(str, f"{' or '.join(PRESETS)}: Park's tables."),
    replicates=Flag(int, "Samples for each setting.", 1000),
    workers=Flag(int, "Local processes; all cores by default."),
    scheduler=Flag(str, "The address of a Dask scheduler to run on."),
    checkpoint=Flag(Path, "Keep progress here, not in the user's cache folder."),
)
