"""The Checks page says of a prior what the verdict above it says."""

from tests.ui.test_pages import loaded, press, show, visit
from tests.ui.texts import left_over, page_texts

VIEW = "How much is the prior"


def checks(work):
    return press(visit("Checks", work), "Fit now")


def said(app):
    return " ".join(page_texts(app))


def test_a_prior_that_has_won_opens_the_page_in_either_vocabulary():
    work = loaded("simulated_pumps.csv")
    work.choose(distribution="separate-weibull")
    work.state("lambda2", "life(800000,1000000)")
    text = said(checks(work))
    assert "Prior and extrapolation: take care" in text and "Your prior conflicts with the data, and decides" in text
    assert "Yes; the data conflict" in text and "Driven by the data" not in text and "No answer rests" not in text
    assert "See what the prior does" in said(visit("Reliability", work))
    work.words = "clinical"
    assert left_over(page_texts(visit("Checks", work))) == []


def test_a_mild_prior_is_shown_beside_the_default_under_a_good_verdict():
    work = loaded("motors.csv")
    work.state("lambda1", "life(20,100)")
    text = said(show(checks(work), VIEW))
    assert "Prior and extrapolation: good" in text and "With the default prior" in text
    assert "Your prior does not conflict with the data, and decides none of these 17 answers." in text


def test_after_a_comparison_the_average_is_judged_and_not_the_best_model():
    work = loaded("simulated_remission.csv")
    work.choose(distribution="cured-weibull")
    work.state("cured", "between(0.02,0.03)")
    press(visit("Compare models", work), "Compare all")
    text = said(visit("Checks", work))
    assert "so the answer comes from the others" in text and "averaged over the models that have it" in text
    assert "This check is of the best model" not in text


def test_any_course_is_in_no_conflict_with_the_default_prior():
    work = loaded("simulated_remission.csv")
    work.choose(distribution="flexible")
    text = said(show(checks(work), VIEW))
    assert "Prior and extrapolation: good" in text and "The default prior does not conflict with the data" in text
    assert "pull apart" not in text and "No answer rests" not in text
