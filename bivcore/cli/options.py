"""The command line's options, each declared once. Nothing slow is imported, so that help is quick."""

from pathlib import Path
from pkgutil import iter_modules
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand


def _named_by_files(folder: str) -> list[str]:
    files = iter_modules([str(Path(__file__).parents[1] / "models" / folder)])
    return [each.name.replace("_", "-") for each in files if each.name != "base"]


# What the core defines, without importing it, which takes seconds. A test keeps the two in step.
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
MODEL, DISTRIBUTION, METHOD = "marshall-olkin", "weibull", "auto"
CHAINS, DRAWS, COMPARISON_DRAWS, SEED, BURN_IN, THIN = 4, 2500, 1000, 1, 500, 1

Texts = list[str] | None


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


def _option(panel: str, words: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=words, rich_help_panel=panel, metavar=metavar)


File = Annotated[Path, Argument(help="CSV, TSV, text, xlsx, xls or ods.")]
Scheme = Annotated[str | None, _option("Reading", "paired, series, parallel or single; by default, as the file shows.")]
Column = Annotated[
    Texts, _option("Reading", "A column's role, by header or position.", "--column", metavar="ROLE=NAME")
]
Label = Annotated[
    Texts,
    _option(
        "Reading", "A code's meaning: 1 to 8, both, unknown, censored or failed.", "--label", metavar="TEXT=MEANING"
    ),
]
Covariate = Annotated[
    Texts,
    _option(
        "Reading",
        "A column that may affect lifetimes; repeatable. Also NAME:categorical, NAME:curved, NAME:power, "
        "NAME:arrhenius, A*B and NAME=COLUMN1,COLUMN2.",
        "--covariate",
        metavar="NAME",
    ),
]
Terminal = Annotated[
    str | None, _option("Reading", "The event that ends the watch for the other, as death does.", metavar="x|y|none")
]
Entered = Annotated[
    str | None, _option("Reading", "Late clusters entered whole, or their members singly.", metavar="whole|singly")
]
Needed = Annotated[int | None, _option("Reading", "Each cluster is a system that needs so many members.", metavar="K")]
OwnCurve = Annotated[
    str | None, _option("Reading", "A column whose levels each get a curve of their own.", metavar="NAME")
]
Missing = Annotated[
    Texts, _option("Reading", "A code that means missing, such as 9999; repeatable.", "--missing", metavar="TEXT")
]
AsOf = Annotated[
    str | None, _option("Reading", "When the records end: the other units were still running then.", metavar="DATE")
]
TimeScale = Annotated[float, _option("Reading", "Divide times by this; rates and priors refer to the divided times.")]
Resolution = Annotated[float | None, _option("Reading", "Failure times were rounded to this step.")]
Unit = Annotated[str | None, _option("Reading", "The time unit, for labels.")]
Sheet = Annotated[str | None, _option("Reading", "A workbook's sheet, by name or position.")]
HeaderLine = Annotated[int | None, _option("Reading", "The header's line; 0 for none.")]
Encoding = Annotated[str | None, _option("Reading", "The text encoding, such as cp1250.")]
Decimal = Annotated[str | None, _option("Reading", "The decimal mark: point or comma.")]
Dates = Annotated[str | None, _option("Reading", "The order of a date such as 01/02/2024: dmy, mdy or ymd.")]
Counted = Annotated[
    str | None, _option("Reading", "When the failures in a table of counts came: during each period, at-end or before.")
]
StressSteps = Annotated[
    str | None, _option("Reading", "The stress from each time on, for all units.", metavar="0=2,250=3")
]
Durations = Annotated[str | None, _option("Reading", "Whether 12:30 is h:m or m:s.")]
Correct = Annotated[Texts, _option("Reading", "Replace one cell.", "--correct", metavar="LINE:COLUMN=VALUE")]
SkipBadRows = Annotated[bool, _option("Reading", "Leave bad rows out, and record that.", "--skip-bad-rows")]

Model = Annotated[
    str | None,
    _option(
        "Model",
        f"{', '.join(MODELS)}; or a frailty on another, as freund+gamma-frailty. By default {MODEL} for two "
        "components, gamma-frailty for clusters, and otherwise independent.",
    ),
]
Distribution = Annotated[
    str,
    _option(
        "Model",
        "The lifetime curve, such as weibull or lognormal; a wrong name lists them all. separate-weibull "
        "gives each cause its own shape, and lognormal,weibull its own curve.",
        "--distribution",
        "--clock",
    ),
]
Alike = Annotated[bool, _option("Model", "The two components are interchangeable.", "--alike")]
Effects = Annotated[str, _option("Model", "Of stresses and covariates: shared, or separate for each cause.")]
EffectsOn = Annotated[
    str | None, _option("Model", "What covariates act on: time, hazard or cured. By default time; hazard if flexible.")
]
Knot = Annotated[
    list[float] | None, _option("Model", "A time at which a flexible curve may bend; repeatable.", "--knot")
]
StressLaw = Annotated[str | None, _option("Model", "power, arrhenius or exponential.")]
StressUnit = Annotated[str, _option("Model", "For Arrhenius: C, K or F.")]
ReferenceStress = Annotated[
    float | None, _option("Model", "The stress that rates refer to; the lowest tested by default.")
]
Prior = Annotated[Texts, _option("Model", "A prior, such as shape=gamma(2,1).", "--prior", metavar="NAME=SPEC")]
Fix = Annotated[Texts, _option("Model", "A known parameter.", "--fix", metavar="NAME=VALUE")]

Method = Annotated[str, _option("Method", ", ".join(METHODS) + ".")]
Chains = Annotated[int, _option("Method", "The number of chains.")]
Draws = Annotated[int, _option("Method", "Draws kept from each chain.")]
Seed = Annotated[int, _option("Method", "The same seed gives the same numbers.")]
BurnIn = Annotated[int, _option("Method", "For gibbs: sweeps dropped at the start.")]
Thin = Annotated[int, _option("Method", "For gibbs: sweeps for each kept draw.")]

UseStress = Annotated[float | None, _option("Output", "The stress to give lives and reliability at.")]
At = Annotated[
    Texts, _option("Output", "A covariate's value to give answers at; repeatable.", "--at", metavar="NAME=VALUE")
]
Forecast = Annotated[
    float | None, _option("Output", "Forecast the running units' failures over four such periods.", metavar="PERIOD")
]
Without = Annotated[str | None, _option("Output", "Give the gain from designing out a failure mode.", metavar="MODE")]
MissionTime = Annotated[
    list[float] | None, _option("Output", "A time to give reliability at; repeatable.", "--mission-time")
]
AsItBegan = Annotated[
    bool | None,
    _option(
        "Output",
        "In averaged answers, take the curve to go on beyond the data as it began. By default it may change course.",
        "--as-it-began/--not-as-it-began",
    ),
]
Level = Annotated[float | None, _option("Output", "The intervals' level, such as 0.9; 0.95 by default.")]
OneSided = Annotated[
    bool | None, _option("Output", "Each limit is a bound at that level on its own.", "--one-sided/--two-sided")
]
OneModel = Annotated[bool, _option("Output", "Show the saved fit alone, and not the averaged answer.", "--one-model")]
Tables = Annotated[bool, _option("Output", "Print every table after the answer.", "--tables")]
Json = Annotated[bool, _option("Output", "Print JSON, for programs.", "--json")]
Checks = Annotated[bool, _option("Output", "Add the slower checks, such as a backtest.", "--checks")]
Words = Annotated[str, _option("Output", "engineering or clinical, for the text and the report; not for JSON.")]
Report = Annotated[Path | None, _option("Output", "Write the HTML report here.")]
Save = Annotated[Path | None, _option("Output", "Save the whole analysis here (.bivcore).")]
DrawsFile = Annotated[Path | None, _option("Output", "Write the draws here: .csv, or .npz for ArviZ.")]
Latex = Annotated[Path | None, _option("Output", "Write the tables here as LaTeX.")]

Truth = Annotated[
    Texts, _option("Truth", "A true value; in a study, a list a,b,c makes a grid.", "--truth", metavar="NAME=VALUE")
]
Stress = Annotated[list[float] | None, _option("Truth", "A stress level; repeatable.", "--stress")]
Levels = Annotated[
    Texts,
    _option(
        "Truth",
        "A covariate and its values, as trt=0,1; 0/1 gives each component its own; A*B adds an interaction.",
        "--covariate",
        metavar="NAME=VALUES",
    ),
]
Entry = Annotated[float | None, _option("Truth", "Units come under observation at ages spread evenly up to this.")]
ClusterSize = Annotated[int | None, _option("Truth", "With --scheme single: so many units make a cluster.")]
TrueTerminal = Annotated[str | None, _option("Truth", "The event that ends the watch for the other.", metavar="x|y")]
Dropout = Annotated[float | None, _option("Truth", "The mean time to a component's random withdrawal.")]
