"""Tables and draws in other programs' formats, with users' text kept as text."""

import io
import json
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from anyascii import anyascii

from bivcore.inference.result import Result
from bivcore.wording.cells import Table
from bivcore.words import worded

_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
}
_LATEX |= {chr(ord("₀") + digit): f"$_{digit}$" for digit in range(10)}
_LATEX |= {c: f"$^{digit}$" for digit, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_LATEX |= {"′": "$'$", "−": "$-$", "⁻": "$^-$", "⁺": "$^+$"}


def plain(value: Any) -> Any:
    """Strict JSON's own types: null stands for anything that is not a finite number."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else worded(value, "engineering")


def to_json(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False)


def _inert(value: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value


def to_csv(table: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel garbles the symbols."""
    words = [name for name, column in table.items() if column.dtype.kind not in "fiub"]
    safe = table.assign(**{name: table[name].map(_inert) for name in words}).rename(columns=_inert)
    return safe.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def _latex_character(character: str) -> str:
    if character.isascii():
        return _LATEX.get(character, character if character.isprintable() else " ")
    from pylatexenc.latexencode import get_builtin_uni2latex_dict  # slow to import, and seldom needed

    macro = _LATEX.get(character) or get_builtin_uni2latex_dict().get(ord(character))
    if macro and "\\cyr" not in macro.lower():  # Cyrillic macros need a font that few documents load
        return f"{{{macro}}}" if macro.startswith("\\") else macro
    return _latex_text(anyascii(character) or f"<U+{ord(character):04X}>")


def _latex_text(words: str) -> str:
    """ASCII alone: a macro where LaTeX has one, and otherwise a transliteration."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", " ".join(words.split()))))


def to_latex(table: Table, vocabulary: str) -> str:
    def row(cells: Any) -> str:
        return " & ".join(_latex_text(str(cell)) for cell in cells) + r" \\"

    aligns = "".join("r" if right else "l" for right in table.numeric)
    shown = table.shown(vocabulary)
    body = [row(cells) for cells in shown.to_numpy()]
    head = [rf"\begin{{tabular}}{{{aligns}}}", r"\hline", row(shown.columns), r"\hline"]
    return "\n".join([*head, *body, r"\hline", r"\end{tabular}", ""])


def draws_frame(result: Result) -> pd.DataFrame:
    chain, draw = np.indices(next(iter(result.logs.values())).shape).reshape(2, -1)
    return pd.DataFrame({"chain": chain, "draw": draw} | {name: value.ravel() for name, value in result.draws.items()})


def draws_npz(result: Result) -> bytes:
    """An array (chains, draws) for each free parameter, which is what arviz.convert_to_dataset takes."""
    buffer = io.BytesIO()
    arrays: dict[str, Any] = {name: result.draws[name] for name in result.problem.free}
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()
