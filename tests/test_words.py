import copy
import json

import pytest

from bivcore.errors import InputError, listing, plural
from bivcore.words import Text, capitalised, say, worded


def test_a_sentence_has_both_wordings_and_is_the_engineering_one():
    text = say("[Units] [fail|have events] in {count:,} ways.", count=1000)
    assert (text, text.clinical) == ("Units fail in 1,000 ways.", "Subjects have events in 1,000 ways.")
    assert json.dumps(text) == '"Units fail in 1,000 ways."'
    assert type(worded(text, "engineering")) is str


def test_a_users_words_are_never_reworded():
    assert say("{name} [fails|has the event]", name="[unit] {0} failure").clinical == "[unit] {0} failure has the event"
    assert worded("units", "clinical") == "units"


def test_both_wordings_survive_nesting_adding_listing_and_copying():
    two = plural(2, say("[failure]"))
    text = capitalised("only " + say("{few}", few=listing([two, say("no [units]")])) + ".")
    assert copy.deepcopy(text).clinical == "Only 2 events and no subjects."
    assert InputError(text).message.clinical == text.clinical
    assert isinstance(text, Text)


def test_an_unknown_term_is_a_fault():
    with pytest.raises(KeyError):
        say("[widgets]")
