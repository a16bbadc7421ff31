"""A column's title taken apart: "Demand FY2027 (000 t)" is demand, a year, a scale and a unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from stockade.files.tables.periods import Period, take_period

_BRACKETS = re.compile(r"[(\[](?!\d{1,3}[)\]]$)[^()\[\]]*[)\]]")
_MONEY = r"(?:[$€£¥₹]|\b(?:usd|eur|gbp|chf|jpy|cny|inr|cad|aud|brl|mxn|sek|nok|dkk|pln)\b)"
# In order. Each brings a way of writing to plain words.
_RESPELLINGS = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"(?<=[a-z]{2})(?=[A-Z])|_", " "),
        (r"(?i)\bus\$|\b(dollars?|euros?)\b", " $ "),
        (r"(?i)\b(k|m|mn|bn)(usd|eur|gbp|chf|sek|nok|dkk|pln)\b", r"\1 \2"),
        (r"\bT(EUR\b|€|CHF\b)", r"k \1"),
        (r"(?i)\bm[23]\b", "cbm"),
        (r"(?i)\bk ?(tonnes|tons)\b", "kt"),
        (r"(?i)\b(10\^|1e\+?0?)3\b", " thousand "),
        (r"(?i)\b(10\^|1e\+?0?)6\b", " million "),
        (r"(?i)\b100'?s\b|[x×] ?100\b", " hundred "),
        (rf"(?i)({_MONEY}) ?(mm?)\b", r"\1 million"),
        (rf"(?i)({_MONEY}) ?b\b", r"\1 billion"),
        (rf"(?i)\bmm? ?(?={_MONEY}|units|tonnes|tons|cases|pcs)", "million "),
        (r"\bMM?\b(?! ?\d)", "million"),
        (r"(?<![\d,.])1?([,.' ]?000){2}(?!\d)('?s\b)?", " million "),
        (r"(?<![\d,.])(1[,.' ])?000(?!\d)('?s\b)?|\b1000'?s\b|\bx ?1000\b", " thousand "),
        (r"(?i)(?<=[(\[/$€£*×])\s*1000\b|\b1000(?=\s*[^\W\d]|\s*[$€£])", " thousand "),
        (r"(?i)\b(in|per) 1000\b", r"\1 thousand"),
        (r"(?i)(\bper |/ ?)100(?!\d)", " per hundred "),
        (rf"(?i){_MONEY}", " money "),
        (r"(?i)%|\bper ?cent(age)?\b|\bpct\b|\b0 ?- ?100\b", " percent "),
        (r"(?i)‰|\bper ?mille\b", " permille "),
        (r"(?i)\b(20\d\d) ?[/-] ?(20)?\d\d\b(?!-)", r"\1"),
        (r"(?<=\b20\d\d)[AEFB]\b", ""),
        (r"['’](?=\d\d\b)", " 20"),
        (r"/", " per "),
    )
]
_SCALES = {
    word: scale
    for scale, words in {
        0.0001: "bp bps",
        0.001: "permille",
        0.01: "percent",
        1e2: "hundred hundreds",
        1e3: "k thousand thousands tsd",
        1e5: "lakh lakhs",
        1e6: "million millions mn mio mln",
        1e7: "crore crores",
        1e9: "billion billions bn",
    }.items()
    for word in words.split()
}


def _spelt(*groups: str) -> dict[str, str]:
    return {word: group.split()[0] for group in groups for word in group.split()}


_AMOUNTS = _spelt(
    "tonnes tonne tons ton t mt",
    "kg kgs kilograms",
    "kt kilotonnes",
    "lb lbs",
    "pallets pallet",
    "cases case",
    "litres litre liters liter l",
    "cbm",
)
_TIMES = _spelt(
    "hour hours hr hrs h hourly",
    "day days d daily",
    "week weeks wk wks weekly",
    "month months mo monthly",
    "quarter quarterly",
    "year years yr annum annual yearly",
)
_PIECES = {"unit", "units", "pcs", "piece", "pieces", "item", "items", "each", "veh", "vehicles"}
_LENGTHS = {"km", "kms", "kilometre", "kilometres", "kilometer", "kilometers", "mile", "miles"}
_LENGTHS |= {"mi", "m", "metres", "meters", "ft", "feet"}
_UNITS = {*_AMOUNTS, *_TIMES, *_PIECES, *_LENGTHS, "money", "period", "teu", "vph", "mw", "cwt"}
_UNITS |= {"mins", "minutes", "s", "sec", "seconds", "deg", "degrees"}
_LOADS = {"truck", "truckload", "load", "trip", "shipment", "container", "lane"}
_FILLERS = {"in", "of", "x", "for", "the", "per"}


class Heading(NamedTuple):
    """`forms` are the words outside brackets: all, then without the period, then without units.

    `amount` and `time` are the units that it names. `other_basis` says that it counts per
    kilometre or per load, and so is no cost of a unit.
    """

    forms: tuple[tuple[str, ...], ...]
    period: Period | None
    scale: float
    amount: str
    time: str
    other_basis: bool
    has_unit: bool
    in_money: bool


@lru_cache(maxsize=4096)
def heading_of(title: str) -> Heading:
    title = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[³⁶])", "^", title[:200]))
    if re.search("(?i)len|dist", title):
        # These are metres, even in capitals.
        title = title.replace("M", "m")
    bare = _BRACKETS.sub(" ", title)
    notes = [word for note in _BRACKETS.findall(title) for word in _words(note)]
    period, name = take_period(_words(bare), unlabelled=True)
    noted_period, notes = take_period(notes, unlabelled=False)
    words = [*name, *notes]
    after_per = words[words.index("per") + 1 :] if "per" in words else []
    before_per = words[: len(words) - len(after_per)]
    unscaled = [word for word in name if word not in _SCALES]
    # A unit follows the name: "days of supply" is no supply, and "capacity min" no capacity.
    units = _UNITS | ({"min"} if "time" in name else set())
    lead = unscaled[:1] if unscaled[:1] not in (["money"], ["per"], ["in"]) else []
    unitless = lead + [word for word in unscaled[1:] if word not in units | _FILLERS]
    return Heading(
        forms=(tuple(re.findall(r"[^\W_]+", bare.casefold())), tuple(unscaled), tuple(unitless)),
        period=period or noted_period,
        scale=_scale(before_per) / _scale(after_per),
        amount=next((_AMOUNTS[word] for word in words if word in _AMOUNTS), ""),
        time=next((_TIMES[word] for word in words if word in _TIMES), ""),
        other_basis=not (_LENGTHS | _LOADS).isdisjoint(after_per),
        has_unit=bare != title or len(unitless) < len(name),
        in_money="money" in words,
    )


def is_scale(text: str) -> bool:
    """As in a row of units: "000s" and "1000 t", but not the number 1000."""
    return heading_of(f"({text})").scale != 1 and not re.fullmatch(r"[1-9][\d,.' ]*|.*\d ?%", text)


def scaled(value: float, scale: float) -> float:
    """7% is 0.07, and not 0.07000000000000001."""
    return float(f"{value * scale:.15g}")


def _words(text: str) -> list[str]:
    for pattern, words in _RESPELLINGS:
        text = pattern.sub(words, text)
    return re.findall(r"\d{4}-\d\d-\d\d|[^\W\d_]+|\d+", text.casefold())


def _scale(words: list[str]) -> float:
    return next((_SCALES[word] for word in words if word in _SCALES), 1.0)
