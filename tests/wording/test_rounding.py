from math import inf, nan

import numpy as np
import pytest

from bivcore.answers.bands import Band
from bivcore.export.formats import to_csv
from bivcore.wording.cells import Table, as_given, interval, numbers, rough, simulated


@pytest.mark.parametrize(
    ("band", "words"),
    [
        ((194.63, 113.3, 270.4), "190 h (95% interval 110 to 270)"),
        ((16.71, 3.492, 43.72), "17 h (95% interval 3.5 to 44)"),
        ((10234.5, 10221.1, 10247.9), "10,234 h (95% interval 10,221 to 10,248)"),
        ((0.99961, 0.9951, 0.99999), "0.99961 h (95% interval 0.9951 to 0.99999)"),
        ((-0.0003, -0.52, 0.48), "0 h (95% interval -0.52 to 0.48)"),
        ((3.14e-9, 2.2e-9, 4.51e-9), "3.1×10⁻⁹ h (95% interval 2.2×10⁻⁹ to 4.5×10⁻⁹)"),
        ((0.37, 0.0213, 8.05), "0.37 h (95% interval 0.021 to 8.1)"),
        ((inf, 130.2, inf), "at least 130 h (95% bound)"),
        ((nan, 1239.0, inf), "at least 1,230 h (95% bound)"),
    ],
)
def test_sentences_are_rounded_to_the_uncertainty(band, words):
    assert Band(*band).words("h") == words


def test_a_studys_results_are_rounded_to_their_monte_carlo_errors():
    bias, error = simulated("Bias", [0.66273, 0.002239, 1.0], [0.12, 0.053, 0.0])
    assert (bias.cells, error.heading) == (["0.66", "0", "1"], "Bias, MC error")


def test_a_column_is_written_as_it_declares_whatever_its_heading():
    assert numbers("Time error from", [1.23456, 1200, None]).cells == ["1.235", "1,200", "–"]
    assert numbers("Anything", [1.23456], rough).cells == ["1.2"]


def test_tables_are_rounded_and_aligned_but_downloads_are_not():
    rows = [[17.25, 194.63, 113.3, 270.4], [100.0, 0.9387, 0.02925, 5.651], [200.0, inf, 326.0, inf]]
    times, *band = zip(*rows, strict=True)
    table = Table([numbers("Time", times, as_given), *interval("Estimate", band)])
    assert table.shown("engineering").to_numpy().tolist() == [
        ["17.25", "190", "110", "270"],
        ["100", "0.94", "0.029", "5.7"],
        ["200", "infinite", "330", "infinite"],
    ]
    assert table.aligned("engineering", "_", "'")["95% from"].tolist() == ["110'___", "0.029", "330'___"]
    assert b"17.25,194.63,113.3,270.4" in to_csv(table.unrounded("engineering"))


def test_a_chance_at_one_time_is_written_even_if_a_limit_is_certain():
    at_one_time = Band(*map(np.array, (nan, 0.9, 1.0)))  # arrays with no axis, as with no failures
    assert at_one_time.percent_words() == "at least 90.0% (95% bound)"
