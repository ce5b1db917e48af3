"""A user's priors in the page's words: their forms, their boxes, what is wrong with one, and which were used."""

from collections.abc import Sequence

from bivcore.comparison.ranking import Ranking
from bivcore.comparison.user_priors import share_of_weight, why_not_compared
from bivcore.data.sample import Sample
from bivcore.errors import InputError, listing
from bivcore.inference.spec import Spec
from bivcore.models.centre import cause_of
from bivcore.models.distributions.choice import choice_of
from bivcore.models.model import Model
from bivcore.models.parameters import Parameter
from bivcore.priors import parse
from bivcore.priors.stated import SetAside, Stated, times_among
from bivcore.priors.suits import UNSUITED
from bivcore.words import capitalised, joined, say

FORMS = {  # in the order offered
    "life": say("90% sure of its [characteristic (or median) life|Weibull scale (or median)]"),
    "share": say("90% sure of its share of first [failures]"),
    "defective": say("90% sure of the share that [is defective|ever has the event]"),
    "between": "90% sure of its value",
    "fixed": "Known exactly",
    "gamma": "Gamma",
    "lognormal": "Lognormal",
    "normal": "Normal",
    "life-exponent": "Normal, for slope ÷ shape",
    "life-ratio": say("90% sure of its [life|time] ratio"),
    "hazard": "Lognormal cumulative hazard at a time",
    "discrete": "A few possible values",
    "power": "Vague power (Park; improper)",
    "flat": "Flat (improper)",
    "gamma-dirichlet": "Gamma–Dirichlet (Kundu & Gupta)",
    "jeffreys": "Jeffreys (Achcar; improper)",
    "component-tests": say("From [tests|studies] of single [components] (Lu)"),
}
_BOXES = {
    "meanlog": "Mean of its logarithm",
    "sdlog": "SD of its logarithm",
    "sd": "SD",
    "c": "Power (c)",
    "a": say("Worth in [failures] (a)"),
    "b": say("Worth in time [on test|at risk] (b)"),
    "a0": "Both at once (a₀)",
}
RATES = "The rates together"


def subject(parameter: Parameter | None) -> str:
    return parameter.label if parameter else RATES


def default_words(name: str) -> str:
    return "One prior for each, below" if name == parse.JOINT else "Default (weak)"


def form_words(family: str, parameter: Parameter | None, model: Model) -> str:
    curve = model.distributions[cause_of(parameter)] if parameter else model.curve
    return "90% sure of its " + curve.life if family == "life" and curve.life and not curve.regular else FORMS[family]


def box_label(argument: str, data: Sample) -> str:
    if argument in ("a1", "a2"):
        first, symbol = (data.names[0], "a₁") if argument == "a1" else (data.names[1], "a₂")
        return f"{first} first ({symbol})"
    return _BOXES.get(argument, argument.capitalize())


def gamma_dirichlet_help(data: Sample) -> str:
    return say(
        "The first two boxes describe an imaginary earlier [test|study]: how many first [failures] it saw (a), in "
        "how much time (b, with each time raised to the power of the shape). The three rates then add up to about "
        "a ÷ b, and the fewer the [failures], the vaguer the belief.\n"
        "The other three divide the first [failures] in proportion: both at once, {x} first and {y} first. "
        "1, 1 and 1 make every division as likely; larger numbers are a firmer belief.\n"
        "The values first offered are vague, and put a ÷ b near the total rate in your data.",
        x=data.names[0],
        y=data.names[1],
    )


def belief(prior: Stated, data: Sample) -> str:
    """With its times in the file's unit."""
    form, times = form_words(prior.family, prior.parameter, prior.model), times_among(prior.family, prior.parameter)
    arguments, values = parse.FORMS[prior.family].arguments, parse.split(prior.text)[1]
    if prior.family not in ("discrete", "component-tests"):
        scales = (prior.time_scale if argument in times else 1 for argument in arguments)
        values = [f"{value * scale:,.10g}" for value, scale in zip(prior.numbers, scales, strict=True)]
    unit = f" {data.unit}" if data.unit and times == arguments else ""
    return form + ": " + (" to " if arguments == ("low", "high") else "; ").join(values) + unit if values else form


def _wrong_numbers(prior: Stated, data: Sample) -> str | None:
    parameter = prior.parameter
    try:
        if parameter is not None:
            parsed = parse.parse(parameter, prior.text)
            if isinstance(parsed, float):
                parameter.working(parsed)
        elif prior.family != "component-tests":
            parse.numbers(prior.name, prior.text)
    except parse.Impossible as error:
        if error.box and prior.family != "discrete":
            return '"' + box_label(error.box, data) + '" must be above zero.'
        return capitalised(error.why) + "."
    except InputError:
        return "It must be " + parameter.domain.words + "." if parameter else None
    return None


def faults(priors: Sequence[Stated], data: Sample) -> dict[str, str]:
    """By parameter, as far as they show without a look at the likelihood."""
    found = {prior.name: why for prior in priors if (why := _wrong_numbers(prior, data))}
    lus = any(prior.family == "component-tests" for prior in priors)
    for prior in priors:
        if prior.name == "lambda0" and prior.value == 0 and data.exact_ties and prior.model.family.has_shock:
            found[prior.name] = "The data have exact ties, which need a shared rate above zero."
        if prior.name == "shape" and lus and prior.family not in ("fixed", "discrete"):
            found[prior.name] = "Lu's prior sets the shape too. Choose the default, a known value or a few values."
    return found


def require_sound(priors: Sequence[Stated], data: Sample) -> None:
    found = faults(priors, data)
    for prior in (prior for prior in priors if prior.name in found):
        raise InputError("Correct your prior for " + subject(prior.parameter) + ". " + found[prior.name])


def named(prior: Stated, data: Sample) -> str:
    words = prior.parameter.words if prior.parameter else RATES
    return words + " – " + belief(prior, data)


def _listed(lead: str, items: Sequence[str]) -> str:
    return lead + joined(". ", items) + "." if items else ""


def _not_used(aside: Sequence[SetAside], data: Sample) -> list[str]:
    return ["Your prior is not used: " + named(prior, data) + ". " + capitalised(why) + "." for prior, why in aside]


def use_in_fit(spec: Spec, own: Sequence[Stated], aside: Sequence[SetAside], data: Sample) -> tuple[str, list[str]]:
    """The priors that one model's fit used, and a sentence for each that it did not."""
    unused = [prior for prior in own if spec.method == "mle" and prior.family != "fixed"]
    aside = [*(SetAside(prior, "maximum likelihood uses no priors") for prior in unused), *aside]
    used = [named(prior, data) for prior in own if prior not in unused]
    return _listed("Your priors are used: ", used), _not_used(aside, data)


def _has(spec: Spec, prior: Stated) -> bool:
    return prior.value in (spec.priors.get(prior.name), spec.fixed.get(prior.name))


def _on_other_curves(prior: Stated, ranking: Ranking) -> list[str]:
    """A comparison gives a shape's prior to the shape of every curve, which is alike only roughly."""
    parameter = prior.parameter
    if parameter is None or parameter.kind != "shape":
        return []
    specs = ((entry.model, entry.result.problem.spec) for entry in ranking.entries)
    unlike = [_has(spec, prior) and model[prior.name].words != parameter.words for model, spec in specs]
    weight = share_of_weight(ranking, unlike)
    if not weight:
        return []
    words = say(
        "Models with {weight:.0%} of the weight have another curve, and take your prior for the {shape} as one for "
        "their own shape.",
        weight=weight,
        shape=parameter.words,
    )
    return [words]


def _curves_left_out(ranking: Ranking) -> list[str]:
    unsuited = (row for row in ranking.left_out if row["reason"].startswith(UNSUITED))
    titles = list(dict.fromkeys(choice_of(row["distribution"]).title for row in unsuited))
    return ["These curves cannot take your priors, and were not compared: " + listing(titles) + "."] if titles else []


def use_in_average(
    ranking: Ranking, offered: Sequence[Stated], aside: Sequence[SetAside], data: Sample
) -> tuple[str, list[str]]:
    """The same for a comparison, which was `offered` some of them."""
    used, partly, aside = [], [], list(aside)
    for prior in offered:
        weight = share_of_weight(ranking, [_has(entry.result.problem.spec, prior) for entry in ranking.entries])
        if weight == 1:
            used.append(named(prior, data))
        elif weight:
            partly.append(
                say(
                    "Your prior is used only in part: {prior}. Models with {rest:.0%} of the weight have no such "
                    "parameter.",
                    prior=named(prior, data),
                    rest=1 - weight,
                )
            )
        elif why := why_not_compared(prior.name, prior.family):
            aside.append(SetAside(prior, "it counts when you fit one model alone, but not in a comparison: " + why))
        elif not _has(ranking.spec, prior):  # in a saved analysis
            aside.append(SetAside(prior, "this comparison was run without it"))
        else:
            aside.append(SetAside(prior, "the models that carry the weight have no such parameter"))
    shapes = [words for prior in offered for words in _on_other_curves(prior, ranking)]
    lines = [_listed("Your priors are used: ", used), *shapes, *_curves_left_out(ranking)]
    return joined(" ", filter(None, lines)), [*partly, *_not_used(aside, data)]
