"""Numbers as people write them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache

_INFINITE = {"inf", "+inf", "infinity", "infinite", "∞", "unlimited", "no limit", "no lane"}
_CODES = "usd|eur|gbp|chf|jpy|cny|inr|cad|aud|nzd|brl|mxn|sek|nok|dkk|pln|czk|huf|zar|krw|sgd|hkd"
_SIGNS = "$¢£¥\u20a0-\u20bf\uffe0\uffe1\uffe5\uffe6฿円元"
CURRENCY = re.compile(rf"(?:us|ca|au|nz|hk|[acrs])\$|[{_SIGNS}]|{_CODES}|(?:kr|s?fr|rs)\.?|zł|kč")

_PLAIN_FORMS = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), ord(" "))
    | dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\0"))
    | {ord("−"): ord("-"), ord("–"): ord("-"), ord("’"): ord("'")}
)
_LEADING_ZERO = re.compile(rb"0(?<![\d.,]0)")
_SHAPE = bytes.maketrans(b"\xff012345678", b"0" + b"9" * 9)


def tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_PLAIN_FORMS)).strip().lower()


@lru_cache(maxsize=1024)
def parse_number(text: str, mark: str) -> float | None:
    """The number that `text` spells if `mark` is the decimal mark, or None if there is none."""
    text = tidy(text)
    if text in _INFINITE:
        return math.inf
    match = _grammar(mark).fullmatch(CURRENCY.sub("", text, count=1).strip())
    if not match or bool(match["open"]) != bool(match["close"]) or _splits_digits(text):
        return None
    whole = match["whole"] or ""
    if match["group"]:
        whole = whole.replace(match["group"], "")
    exponent = int(match["exponent"] or 0) - (2 if match["percent"] else 0)
    value = float(f"{whole or 0}.{match['fraction'] or 0}e{exponent}")
    return -value if match["open"] or match["minus"] or match["sign"] == "-" else value


def parse_degrees(text: str) -> float | None:
    """Degrees have no thousands, so either mark is the decimal one."""
    return parse_number(text, "," if "," in text else ".")


def is_dash(text: str) -> bool:
    """With or without a currency sign, as the accounting format shows 0."""
    return CURRENCY.sub("", tidy(text), count=1).strip() in ("-", "—")


def shapes_of(cells: Sequence[str]) -> set[str]:
    """The cells with 9 for every digit but a leading 0. A million numbers have few shapes."""
    data = _LEADING_ZERO.sub(b"\xff", "\0".join(cells).encode(errors="replace"))
    return {shape.decode() for shape in set(data.translate(_SHAPE).split(b"\0"))}


def parse_column(cells: Sequence[str], mark: str) -> list[float] | None:
    """All cells at once, if dropping their decoration reads each shape as `parse_number` does."""
    shapes = list(shapes_of(cells))
    wanted = [parse_number(shape, mark) for shape in shapes]
    decoration = set("".join(shapes)) - {"0", "9", mark}
    for dropped in (set(), decoration):
        with suppress(ValueError):
            if _bare(shapes, dropped, mark) == wanted:
                numbers = _bare(cells, dropped, mark)
                return numbers if len(numbers) == len(cells) else None
    return None


def _bare(cells: Sequence[str], dropped: set[str], mark: str) -> list[float]:
    text = "\0".join(cells)
    for char in dropped:
        text = text.replace(char, "")
    return list(map(float, text.replace(mark, ".").split("\0")))


def _splits_digits(text: str) -> bool:
    """As the sign does in 12€50."""
    sign = CURRENCY.search(text)
    return bool(
        sign and re.search(r"\d", text[: sign.start()]) and re.search(r"\d", text[sign.end() :])
    )


@cache
def _grammar(mark: str) -> re.Pattern[str]:
    separator = "," if mark == "." else "."
    return re.compile(
        rf"""'?(?P<open>\()?(?P<sign>[+-])?\ *(?=[{mark}]?\d)
        (?P<whole>
            \d+
            | [1-9]\d{{0,2}} (?P<group>[{separator}\ '])
              (\d\d(?P=group))* \d{{3}} ((?P=group)\d{{3}})*
        )?
        ([{mark}](?P<fraction>\d*))?
        (e(?P<exponent>[+-]?\d{{1,3}}))?
        \ *(?P<percent>%)?(?P<minus>-)?(?P<close>\))?""",
        re.VERBOSE,
    )
