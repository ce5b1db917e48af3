"""Text that a console can show, whatever its encoding."""

import re
import unicodedata
from typing import TextIO

from anyascii import anyascii

_SIGNS = {"≥": ">=", "≤": "<=", "≠": "!=", "±": "+/-", "∞": "inf", "√": "sqrt"}


def _spelled(character: str) -> str:
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        name = greek[2].replace("LAMDA", "LAMBDA")  # Unicode's own spelling
        return name.lower() if greek[1] == "SMALL" else name.title()
    return _SIGNS.get(character) or anyascii(character) or character.encode("ascii", "backslashreplace").decode()


def printable(words: str, stream: TextIO) -> str:
    """Without control characters, and with what the stream's encoding lacks spelled out: λ₁ as lambda1."""
    encoding = stream.encoding or "utf-8"
    words = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", words)
    if not "⁻⁹".encode(encoding, "ignore"):  # or 10⁻⁹ would read as 10-9
        words = re.sub(r"×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", lambda found: "x10^" + anyascii(found[1]), words)
    return "".join(c if c.encode(encoding, "ignore") else _spelled(c) for c in words)
