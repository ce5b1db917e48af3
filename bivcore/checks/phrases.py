"""Turns of phrase that warnings and findings share."""

from bivcore.words import Text, joined

SMALLEST_P = 1e-4  # a large-sample p-value is not accurate beyond this


def p_value_words(p_value: float) -> str:
    return f"p < {SMALLEST_P:g}" if p_value < SMALLEST_P else f"p = {p_value:.2g}"


def sentences(*parts: str) -> Text:
    """One after another, leaving out any that is empty."""
    return joined(" ", (part for part in parts if part))
