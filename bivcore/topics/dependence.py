"""Measures of dependence under one model: which fails first, Kendall's tau, and the load on a survivor."""

from typing import Any

from bivcore.analysis.analysis import Analysis
from bivcore.answers import predict
from bivcore.topics.topic import Records, Topic
from bivcore.wording.cells import Table, interval, words
from bivcore.wording.tables import band_columns
from bivcore.words import say


def _names(analysis: Analysis) -> dict[str, str]:
    data, model = analysis.data, analysis.leader.problem.model
    rule, alike = model.family.survivor, model.regular and len(model.choice.distributions) == 1
    life = model.curve.life if alike else say("typical [life]")
    what = rule.factor_on if rule else ""
    when = ", at its " + life if rule and rule.factor_varies else ""
    names = {
        "correlation": say("Correlation of the two [lifetimes]"),
        "tie": say("Chance that both [fail|come] at once"),
        "kendall_tau": "Kendall's tau (0 is no link, 1 a perfect one)",
    }
    for target in data.own_targets:
        whose = data.in_sentence(target)
        names[f"{target}_first"] = say("Chance that {whose} [fails|comes] first", whose=whose)
        names[f"load_factor_{target}"] = f"Load factor on the {what} of " + whose + ", once alone" + when
    return names


class DependenceMeasures(Topic):
    """The report and the Posterior page give its table among that model's estimates."""

    name, title, page = "dependence", "Dependence", None

    def applies(self, analysis: Analysis) -> bool:
        return not analysis.is_average

    def records(self, analysis: Analysis) -> Records:
        return {"dependence": predict.dependence_table(analysis.fit, analysis.conditions).to_dict("index")}

    def table(self, analysis: Analysis) -> Table:
        """Empty for one lifetime."""
        data, names = analysis.data, _names(analysis)
        found = predict.dependence_table(analysis.fit, analysis.conditions)
        if data.shows.only_the_first and not analysis.fit.problem.model.family.mechanisms:
            found = found.drop(index=["correlation", "tie"], errors="ignore")
        if data.layout.targets.what_ifs:  # the rest depend on what would follow the terminal event
            found = found[found.index.isin(["x_first", "y_first", f"load_factor_{data.layout.targets.leading}"])]
        quantities = words("Quantity", [names[name] for name in found.index])
        return Table([quantities, *interval("Estimate", band_columns(found))])

    def reported(self, analysis: Analysis) -> list[Any]:
        return []


DEPENDENCE = DependenceMeasures()
