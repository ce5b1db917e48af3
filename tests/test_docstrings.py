import doctest
import inspect

import pytest

import bivcore
from bivcore import api, fitted, level, words
from bivcore.wording import brief


@pytest.mark.parametrize("module", [api, brief, fitted, level, words])
def test_the_examples_print_what_they_say(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


@pytest.mark.parametrize("name", sorted({*bivcore.__all__} - {"InputError", "__version__"}))
def test_every_public_name_has_an_example(name):
    assert ">>>" in inspect.getdoc(getattr(bivcore, name))
