"""One page does not deny what another has said. The data are simulated."""

import numpy as np
import pandas as pd

from tests.ui.test_answers import texts
from tests.ui.test_pages import opened, press, visit


def test_effects_gives_the_treatment_that_the_answer_reported_and_can_measure_it():
    trt = np.tile([0, 1], 50)
    life = np.random.default_rng(0).weibull(2, 100) * (1 + trt)
    work = opened(pd.DataFrame({"id": np.repeat(np.arange(50), 2), "trt": trt, "time": life}).to_csv(index=False))
    said = press(visit("Answer", work), "Get the answer").header[0].value
    app = visit("Effects", work)
    assert "with trt = 1 than with trt = 0" in said and said in texts(app) and not app.info
    assert "With trt = 1 rather than 0" in texts(press(app, "Measure the effect of trt"))
    assert "too few" not in texts(visit("Answer", work))


def test_with_no_failures_the_comparison_leads_to_the_bound():
    app = visit("Compare models", opened("time,failed\n100,0\n120,0\n"))
    assert "still give a bound" in app.info[0].value and not app.error
