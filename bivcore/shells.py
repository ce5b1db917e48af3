"""A command, quoted so that it can be pasted into a shell."""

import os
import re
import shlex
from collections.abc import Sequence

POSIX, POWERSHELL, CMD = "macOS and Linux", "PowerShell", "Command Prompt"
_BARE = re.compile(r"--[a-z][a-z-]*|-[\d.]+|[\w.][\w./:=+-]*|/[\w./-]*", re.ASCII)
# In double quotes, some shell expands these, or takes them for the closing quote.
_SPECIAL = re.compile(r'["“”„$`%!\x00-\x1f]|\\\\|\\$')
# Versions of PowerShell differ on how they hand these to a program, and the Command Prompt has no safe way.
_NOT_ON_WINDOWS = re.compile(r'["\x00-\x1f]|\\(%|$)|^$')


def _quoted(word: str, shell: str) -> str | None:
    if shell != POSIX and _NOT_ON_WINDOWS.search(word):
        return None
    if _BARE.fullmatch(word):
        return word
    if not _SPECIAL.search(word):
        return f'"{word}"'
    if shell == POSIX:
        return shlex.quote(word)
    if shell == POWERSHELL:
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return "^%".join(part and f'"{part}"' for part in word.split("%"))  # quotes do not stop %NAME% from expanding


def for_shells(lines: Sequence[Sequence[str]]) -> dict[str, str]:
    """The text for each shell that can take these lines of words. For most words it is the same in all three."""
    quoted = {shell: [[_quoted(word, shell) for word in line] for line in lines] for shell in (POSIX, POWERSHELL, CMD)}
    return {
        shell: "\n".join(" ".join(map(str, line)) for line in found)
        for shell, found in quoted.items()
        if not any(None in line for line in found)
    }


def shell_word(word: str) -> str:
    """Quoted for the shell that this program seems to have been started from."""
    posix = os.name != "nt" or "MSYSTEM" in os.environ
    shell = POSIX if posix else CMD if "PROMPT" in os.environ else POWERSHELL
    return _quoted(word, shell) or '"' + word.replace('"', '""') + '"'
