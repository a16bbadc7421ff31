"""Numbers, names and lists as a reader wants them."""

import math
import re
from collections.abc import Sequence

# Controls, line separators, direction overrides and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SUFFIXES = ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k"))


def printable(text: str) -> str:
    """Spells out the characters that would move the cursor or reorder a line."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def number(value: float) -> str:
    """At least five significant digits, and every digit before the point."""
    if math.isinf(value):
        return "unbounded"
    if not value:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.5g}"
    decimals = max(0, 4 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def column(values: Sequence[float]) -> list[str]:
    """With the same decimals throughout: those that give the largest four digits."""
    largest = max(filter(math.isfinite, map(abs, values)), default=0)
    if not 1 <= largest < 1e15:
        return list(map(number, values))
    decimals = max(0, 3 - math.floor(math.log10(largest)))
    while decimals and all(round(v, decimals) == round(v, decimals - 1) for v in values):
        decimals -= 1
    # A value that would round to nothing keeps its own digits.
    return [
        f"{value:,.{decimals}f}"
        if math.isfinite(value) and round(value, decimals)
        else number(value)
        for value in values
    ]


def short_number(value: float) -> str:
    """As on an axis: 88.6M."""
    if 1e4 <= abs(value) < 1e15:
        size, suffix = next(pair for pair in _SUFFIXES if abs(value) >= pair[0])
        return f"{value / size:.4g}{suffix}"
    return number(value)


def percent(share: float) -> str:
    if not math.isfinite(share):
        return "unbounded"
    if 0 < abs(share) < 0.01:
        return f"{100 * share:.2g}%"
    return f"{100 * share:,.1f}".removesuffix(".0") + "%"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.{2 if seconds < 1 else 1}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """As in "A, B and C", or "A, B and 7 more"."""
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most:,} more"]
    if len(names) < 2:
        return names[0] if names else "nothing"
    return f"{', '.join(names[:-1])} and {names[-1]}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the names in the text as they are."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    text = text.strip()
    return capitalized(text) + ("" if text.endswith((".", "?", "!")) else ".")
