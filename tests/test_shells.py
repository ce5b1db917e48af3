"""Commands as each shell must be given them. The Windows forms follow the shells' documented rules."""

import shlex

import pytest

from bivcore.shells import CMD, POSIX, POWERSHELL, for_shells


@pytest.mark.parametrize("word", ["my data.csv", "shape=gamma(2, 1)", "trt*type", "it's", "a,b", "@a", r"C:\a b\c.csv"])
def test_most_words_are_quoted_alike_for_every_shell(word):
    found = for_shells([["bivcore", "--missing", "-99", word]])
    assert found == dict.fromkeys((POSIX, POWERSHELL, CMD), f'bivcore --missing -99 "{word}"')
    assert shlex.split(found[POSIX])[-1] == word


@pytest.mark.parametrize(
    ("word", "powershell", "cmd"),
    [
        ("cost $a's", "'cost $a''s'", '"cost $a\'s"'),
        ("load %", "'load %'", '"load "^%'),
        ("%PATH% & b", "'%PATH% & b'", '^%"PATH"^%" & b"'),
        ("“a” ‘b’", "'“a” ‘‘b’’'", '"“a” ‘b’"'),
    ],
)
def test_a_sign_that_some_shell_expands_is_quoted_for_each(word, powershell, cmd):
    found = for_shells([[word]])
    assert (shlex.split(found[POSIX]), found[POWERSHELL], found[CMD]) == ([word], powershell, cmd)


@pytest.mark.parametrize("word", ['5" pipe', "two\nlines", "a b\\", ""])
def test_a_word_with_no_safe_form_on_windows_gets_none(word):
    found = for_shells([["bivcore"], ["bivcore", word]])
    assert list(found) == [POSIX] and shlex.split(found[POSIX])[-1] == word
