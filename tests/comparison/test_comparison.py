import numpy as np
import pytest
from scipy.special import logsumexp

from bivcore.answers.outlook import Outlook
from bivcore.comparison import findings
from bivcore.comparison import ranking as comparison
from bivcore.comparison.overlay import every_method
from bivcore.inference.spec import Spec
from bivcore.models.families import FAMILIES
from bivcore.models.likelihood import likelihood_of
from tests.support import fit, gammas, sample, simulated

SPEC = Spec(draws=500)


def answers(data):
    return {finding.topic: finding for finding in findings.compare(data, SPEC).answers(Outlook())}


@pytest.mark.parametrize("model", FAMILIES)
def test_the_true_model_is_at_or_next_to_the_top(model):
    values = (
        {"lambda0": 1.5}
        if model == "block-basu"
        else {"lambda1_after": 4}
        if "lambda1_after" in FAMILIES[model].parameters
        else {}
    )
    table = comparison.rank_models(simulated(model, n=500, values=values, censor_at=1.5), SPEC).table
    assert (model, "weibull") in list(zip(table["model"], table["clock"], strict=True))[:2]
    assert table["bic"].to_numpy() == pytest.approx(table["parameters"] * np.log(500) - 2 * table["log_likelihood"])


def test_loo_agrees_with_refitting():
    data, priors = simulated("marshall-olkin", n=15, dropout=3), gammas(("lambda1", "lambda2", "lambda0", "shape"))
    entry, refitted = comparison.leave_one_out(fit(data, priors=priors), data), []
    for row in range(15):
        rest = fit(data.rows(np.arange(15) != row), priors=priors)
        values = likelihood_of(data.rows(np.array([row])), rest.problem.model)(rest.flat(10_000))
        refitted.append(logsumexp(values) - np.log(10_000))
    assert entry.pointwise == pytest.approx(refitted, abs=0.1)
    assert entry.pointwise.sum() == pytest.approx(sum(refitted), abs=0.2)


def test_smoothing_only_the_influential_rows_changes_nothing(monkeypatch):
    data = simulated("marshall-olkin", n=100, dropout=3)
    result = fit(data)
    quick = comparison.leave_one_out(result, data)
    monkeypatch.setattr(comparison, "EVEN_WEIGHTS", 0.0)
    assert quick.pointwise == pytest.approx(comparison.leave_one_out(result, data).pointwise, abs=2e-3)


def test_counts_score_as_repeated_rows():
    data = simulated("marshall-olkin", n=20)
    repeated, counted = data.rows(np.repeat(np.arange(20), 3)), data.rows(np.arange(20), np.full(20, 3.0))
    one, other = (comparison.rank_models(each, SPEC).table.iloc[0] for each in (repeated, counted))
    assert [one.elpd_loo, one.elpd_loo_se] == pytest.approx([other.elpd_loo, other.elpd_loo_se], rel=1e-3)


def test_exact_ties_keep_continuous_models_out_of_the_ranking():
    ranking = comparison.rank_models(sample("uefa"), SPEC)
    assert set(ranking.table["model"]) == {"marshall-olkin", "proschan-sullo"}
    assert len(ranking.left_out) == 6 and all("14 exact ties" in each["reason"] for each in ranking.left_out)


def test_one_failure_does_not_stop_the_rest(monkeypatch):
    real = comparison.run

    def failing(data, spec, progress):
        if spec.model == "freund":
            raise np.linalg.LinAlgError("singular")
        return real(data, spec, progress)

    monkeypatch.setattr(comparison, "run", failing)
    ranking = comparison.rank_models(sample("block_basu_30"), SPEC)
    assert (len(ranking.entries), [each["reason"] for each in ranking.left_out]) == (8, ["singular"] * 2)


def test_findings_name_the_mechanism():
    shared = answers(simulated("freund", n=300))
    assert (shared["dependence"].answer, shared["wear-out"].answer, shared["independence"].answer) == ("yes",) * 3
    assert shared["mechanism"].words.startswith("By load sharing.")
    assert "parallel system it would overstate" in shared["independence"].words
    assert answers(simulated("proschan-sullo", n=300, values={"lambda1_after": 5}))["mechanism"].words.startswith(
        "By both."
    )
    assert answers(simulated("independent", n=1000))["dependence"].answer == "no"


def test_findings_tell_real_ties_from_rounding():
    assert answers(sample("uefa"))["ties"].answer == "yes"
    assert answers(simulated("independent", n=400, resolution=0.05))["ties"].answer != "yes"


@pytest.mark.parametrize("scenario", [{"n": 4}, {"n": 200, "scheme": "series"}])
def test_findings_admit_what_cannot_be_told(scenario):
    assert answers(simulated("freund", **scenario))["dependence"].words.startswith("These data cannot tell")


def test_every_method_or_its_reason():
    results, reasons = every_method(fit(sample("uefa", time_scale=100), priors=gammas(), draws=100, burn_in=20))
    assert (list(results), list(reasons)) == (["auto", "mle", "gibbs", "importance", "laplace"], ["exact"])
