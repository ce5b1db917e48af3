"""The sample data sets."""

from typing import NamedTuple

from bivcore.data.options import ReadOptions, Source
from bivcore.files import SAMPLE_FOLDER
from bivcore.words import say


class Example(NamedTuple):
    title: str
    about: str
    options: ReadOptions


_UEFA = "Meintanis (2007), as tabled by Kundu and Gupta."
EXAMPLES = {
    "uefa.csv": Example(
        "Football goals: 37 pairs, with ties",
        f"Minutes to the first goal from a kick (x) and to the home team's first goal (y). {_UEFA}",
        ReadOptions(unit="minutes"),
    ),
    "motors.csv": Example(
        "Motor insulation: 10 pairs, censored",
        "Weeks to phase (x) and ground (y) failure of insulation at 220 °C. Nelson, as tabled by Lu (1991).",
        ReadOptions(unit="weeks"),
    ),
    "motors_with_component_tests.csv": Example(
        "Motor insulation, with component tests",
        "The ten motors, and 19 simulated tests of one component alone. Lu (1991).",
        ReadOptions(unit="weeks"),
    ),
    "block_basu_30.csv": Example(
        "Simulated: 30 pairs, no ties", "Simulated from the Block–Basu model by Achcar and Leandro.", ReadOptions()
    ),
    "accelerated_45.csv": Example(
        "Accelerated test: 45 pairs, three stresses", "Simulated under a power law by Achcar (1992).", ReadOptions()
    ),
    "uefa_series.csv": Example(
        "Football goals, as a series system",
        f"The earlier of the two goals, and which it was. From {_UEFA}",
        ReadOptions(scheme="series", unit="minutes"),
    ),
    "uefa_parallel.csv": Example(
        "Football goals, as a parallel system",
        f"The later of the two goals, and which came first. From {_UEFA}",
        ReadOptions(scheme="parallel", unit="minutes"),
    ),
    "simulated_eyes.csv": Example(
        "Simulated: a treatment in one eye of each patient",
        "Simulated: 160 patients, with Weibull times and a frailty that both eyes share. In truth, treated eyes last "
        "twice as long, and smokers' eyes 0.7 times as long.",
        ReadOptions(
            columns={"unit": "patient", "component": "eye", "time": "months", "failed": "event"},
            covariates=("treatment", "smoker"),
        ),
    ),
    "simulated_pumps.csv": Example(
        "Simulated: three failure modes in the field",
        "Simulated: 300 pumps, with independent Weibull modes. In truth, bearings and seals wear out, and "
        "controllers fail early.",
        ReadOptions(scheme="series", columns={"time": "hours", "first_failed": "mode"}),
    ),
    "simulated_capacitors.csv": Example(
        "Simulated: a test under two stresses",
        "Simulated: 180 capacitors, with Weibull lives. In truth, the activation energy is 0.7 eV, and the voltage "
        "exponent 3.",
        ReadOptions(columns={"time": "hours", "failed": "failed", "stress": "celsius"}, covariates=("volts:power",)),
    ),
    "simulated_remission.csv": Example(
        "Simulated: a curve that levels off",
        "Simulated: 300 patients in remission, followed for two to eight years. In truth, 40% never relapse.",
        ReadOptions(columns={"time": "months", "failed": "event"}),
    ),
    "simulated_illness.csv": Example(
        "Simulated: illness and death",
        "Simulated: 300 patients, whose disease may progress before they die. In truth, half of those who progress "
        "die within 14 months of it.",
        ReadOptions(
            columns={"x": "progression", "x_failed": "progression_event", "y": "death", "y_failed": "death_event"},
            unit="months",
        ),
    ),
    "simulated_warranty.csv": Example(
        "Simulated: a chart of warranty returns",
        "Simulated: twelve monthly shipments, and the returns from each by month. In truth, lives are Weibull with "
        "shape 1.5, and 8.6% come back within a year.",
        ReadOptions(),
    ),
}

TEMPLATES: dict[str, str] = {
    say("A row a [unit]"): "x,x_failed,y,y_failed\n120,1,340,1\n410,1,500,0\n500,0,275,1\n95,1,180,1\n",
    say(
        "A row a [component]"
    ): "unit,component,time,failed\n1,left,120,1\n1,right,340,1\n2,left,500,0\n2,right,275,1\n",
    say("A time and a [failure mode]"): "time,first_failed,count\n120,1,1\n275,2,1\n310,both,1\n500,censored,12\n",
    say("One [lifetime]"): "time,failed,count\n120,1,1\n275,1,2\n310,1,1\n500,0,12\n",
    say("Several [failure modes]"): "hours,mode\n120,Seal\n275,Bearing\n310,Winding\n420,Seal\n500,censored\n",
    "Clusters": "cluster,time,failed\n"
    + "A,120,1\nA,150,1\nA,310,1\nB,275,1\nB,500,0\nB,500,0\nC,410,1\nC,500,0\nD,95,1\nD,180,1\nD,240,1\n",
    say("[Components] side by side"): "fan_hours,fan_failed,pump_hours,pump_failed,valve_hours,valve_failed\n"
    "120,1,340,1,410,1\n275,1,500,0,190,1\n500,0,430,1,500,0\n95,1,180,1,260,1\n310,1,500,0,455,1\n",
    say("[A terminal event|Illness and death]"): "relapse,relapse_event,death,death_event\n"
    "8,1,21,1\n30,0,30,1\n14,1,48,0\n48,0,48,0\n11,0,11,1\n5,1,9,1\n26,1,40,1\n37,0,37,1\n",
    "Groups and late entry": "entry,time,failed,design\n0,120,1,old\n50,275,1,old\n0,410,1,new\n200,500,0,new\n",
    say("[Service|Calendar] dates"): (
        "origin,failure_date,last_seen\n2021-03-01,2022-07-19,\n2021-05-10,,2024-01-31\n"
        "2021-06-21,2023-02-14,\n2022-01-17,2023-11-02,\n"
    ),
    "Found at inspections": "x_lower,x_upper,y_lower,y_upper\n100,200,300,400\n,100,100,200\n400,,200,300\n",
    "A chart of returns": (
        "shipped_in,shipped,2025-02,2025-03,2025-04\n2025-01,500,2,4,3\n2025-02,650,,1,5\n2025-03,580,,,3\n"
    ),
    say("[Claims|Events] alone"): "time,seen_by\n35,410\n120,150\n88,365\n240,700\n15,60\n190,520\n",
    "A life table": "lower,upper,at_risk,failures,withdrawn\n0,1,200,12,6\n1,2,182,17,9\n2,3,156,15,11\n",
    say("[Failures] beside [survivors|censored times]"): "months,failures,survivors\n3,2,40\n6,5,55\n9,4,38\n12,7,61\n",
    "Steps of stress": (
        "id,start,stop,failed,volts\n1,0,250,0,2\n1,250,310,1,3\n2,0,250,0,2\n2,250,350,0,3\n2,350,366,1,4\n"
        "3,0,190,1,2\n4,0,250,0,2\n4,250,350,0,3\n4,350,400,0,4\n"
    ),
    "A covariate that changes": (
        "id,start,stop,failed,treated\n1,0,50,1,0\n2,0,12,0,0\n2,12,160,1,1\n3,0,36,0,0\n3,36,400,0,1\n4,0,210,1,0\n"
    ),
    "An accelerated test": "x,y,stress\n910,1200+,150\n1130,780,150\n340,415,180\n290,205,180\n",
}


def example_source(name: str) -> Source:
    return Source(name, (SAMPLE_FOLDER / name).read_bytes(), EXAMPLES[name].options)
