import pytest

from bivcore.comparison.findings import comparison_spec
from bivcore.inference.spec import Spec


@pytest.mark.parametrize(
    ("name", "text", "taken"),
    [
        ("lambda1", "life(300,310)", True),
        ("lambda1", "hazard(100,0.5,1)", True),
        ("lambda0", "share(0.1,0.3)", True),
        ("shape", "gamma(2,1)", True),
        ("effect[trt]", "normal(-1,0.1)", True),
        ("frailty", "between(0.5,2)", True),
        ("lambda1", "gamma(2,1)", False),
        ("lambda1", "power(1)", False),
        ("slope", "flat", False),
        ("shape", "discrete(1:1,2:1)", False),
        ("theta", "between(1.5,3)", False),
        ("rates", "gamma-dirichlet(3,1,1,1,1)", False),
    ],
)
def test_a_comparison_takes_the_priors_that_mean_the_same_in_every_model(name, text, taken):
    assert comparison_spec(Spec(priors={name: text})).priors == ({name: text} if taken else {})


def test_a_comparison_takes_a_known_shape_but_not_a_known_rate():
    assert comparison_spec(Spec(fixed={"shape": 2, "lambda1": 0.1})).fixed == {"shape": 2}
