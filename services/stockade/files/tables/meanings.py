"""Which field a column's title means, and how surely."""

import re
from typing import NamedTuple

from stockade.files.tables.headings import Heading, heading_of
from stockade.files.tables.layout import Layout, Tier
from stockade.files.tables.periods import Period
from stockade.files.tables.synonyms import OTHER_COSTS, QUALIFIERS

_SHARES = ("probability", "capacity_loss", "retained_fraction", "ramp", "stock_loss", "factor")
_SIGN = re.compile(r"\+|(?<![a-z])[-−–]|[-−–](?![a-z])|positive|negative")


class Meaning(NamedTuple):
    """`order` settles ties between names. `scale` multiplies the column's numbers."""

    tier: Tier
    order: int
    name: str
    period: Period | None = None
    scale: float = 1


def meaning_of(title: str, layout: Layout) -> Meaning | None:
    if not any(map(str.isalpha, title)):
        return None
    heading = heading_of(title)
    if layout.sheet == "nodes" and (positive := _positive_side(title)):
        return Meaning(Tier.CLEAR, 0, positive, None, heading.scale)
    if found := _look_up(heading, layout):
        return _qualified(found, heading, layout)
    hinted = (layout.hints[word] for word in heading.forms[1] if word in layout.hints)
    name = next(hinted, None)
    if not name or (name == "unit_cost" and OTHER_COSTS.intersection(heading.forms[1])):
        return None
    return Meaning(Tier.MAYBE, 0, name)


def _look_up(heading: Heading, layout: Layout) -> Meaning | None:
    whole, undated, unitless = heading.forms
    if found := layout.titles.get("".join(whole)):
        return Meaning(*found)
    core = [word for word in unitless if word not in QUALIFIERS and word != layout.noun]
    # "Annual forecast" is all qualifiers, "EUR/t" all units.
    rest = ["cost"] if "money" in undated else unitless[-1:]
    for words in (undated, unitless, core or rest):
        found = layout.titles.get("".join(words))
        if not found:
            continue
        meaning, field = Meaning(*found), layout.columns[found[2]].field
        calendar = heading.period and heading.period.is_calendar
        if words is undated and field.repeated and heading.period and not calendar:
            return meaning
        if field.kind is float:
            total = Tier.MAYBE if meaning.name.endswith("cost") else Tier.LIKELY
            least = total if "total" in unitless and "fixed" not in unitless else Tier.CLEAR
            return meaning._replace(tier=max(meaning.tier, least), order=meaning.order + 1000)
    return None


def _qualified(meaning: Meaning, heading: Heading, layout: Layout) -> Meaning:
    """A title's basis, number, currency or % can deny what its words say."""
    field, period, scale = layout.columns[meaning.name].field, heading.period, heading.scale
    if field.kind is not float:
        return meaning._replace(period=period if field.repeated else None)
    doubtful = heading.other_basis and meaning.name == "unit_cost"
    doubtful |= bool(period and not period.label and not field.repeated)
    is_cost = meaning.name.endswith("cost")
    doubtful |= heading.in_money and not is_cost and meaning.tier > Tier.EXACT
    if scale < 1 and not is_cost and not meaning.name.endswith(_SHARES):
        # "Demand (%)" weighs customers as well as any other unit does.
        scale, doubtful = 1, meaning.tier > Tier.EXACT
        meaning = meaning._replace(tier=Tier.LIKELY)
    tier = Tier.MAYBE if doubtful else meaning.tier
    return Meaning(tier, meaning.order, meaning.name, period if field.repeated else None, scale)


def _positive_side(title: str) -> str | None:
    """Of one column for both, as "Demand (-) / Supply (+)". Without signs, the first named."""
    sides = re.findall("supply|demand", title.lower())
    if len(set(sides)) < 2:
        return None
    signs = _SIGN.findall(title.lower())
    turned = len(signs) == 2 and signs[0] not in ("+", "positive")
    return str(sides[-2 + turned] if len(signs) == 2 else sides[0])
