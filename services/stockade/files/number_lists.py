"""Lists of numbers as people type them, such as 0:100:25,200."""

import math
from decimal import Decimal

from stockade.files.faults import quoted

MOST_STEPS = 1000


def parse_number(text: str) -> float:
    """Raises ValueError, with a message for the user."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{_shown(text)} is not a number; write it like 2680 or 0.5")
    return value


def parse_numbers(text: str) -> list[float]:
    """Numbers and inclusive FIRST:LAST[:STEP] ranges, separated by commas."""
    parts = text.removesuffix(",").split(",")
    # A whole number with a leading zero can only be the tail of 1,000 or 2,010.
    if any(len(part) > 1 and part[0] == "0" and part[1].isdigit() for part in parts[1:]):
        raise ValueError(f"commas separate values in {_shown(text)}; write 1000, not 1,000")
    return [value for part in parts for value in _steps(part)]


def _steps(text: str) -> list[float]:
    # Decimals, so that 0:1:0.1 passes through 0.3 and ends at 1.
    first, *rest = (Decimal(repr(parse_number(part))) for part in text.split(":"))
    if not rest:
        return [float(first)]
    last, step, *extra = rest if len(rest) > 1 else (rest[0], Decimal(1))
    if extra or step <= 0 or last < first:
        raise ValueError(f"{_shown(text)} is not a rising range FIRST:LAST[:STEP], like 0:100:25")
    if (last - first) / step >= MOST_STEPS:
        raise ValueError(
            f"{_shown(text)} has over {MOST_STEPS:,} values; give a larger step, as FIRST:LAST:STEP"
        )
    return [float(first + index * step) for index in range(int((last - first) / step) + 1)]


def _shown(text: str) -> str:
    return f"'{quoted(text)[1:-1]}'"
