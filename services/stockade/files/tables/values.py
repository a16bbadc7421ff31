"""A cell as the value of a field."""

from dataclasses import dataclass

from stockade.files.faults import quoted
from stockade.files.scalars import UnfitValueError
from stockade.files.schema import Field
from stockade.files.tables.cells import TRUTHS, Cell, Spoilt, key_of, text_of
from stockade.files.tables.decimals import NumberReader
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import COORDINATES
from stockade.files.tables.numbers import parse_degrees, tidy
from stockade.files.tables.references import Ids

# These words leave a field out on purpose, which an empty cell may not mean.
DEFAULT = "default"
UNLIMITED = "unlimited"

_NODE_FIELDS = ("tail", "head", "source", "sink", "sources", "sinks", "site")
_LIMITS = ("capacity", "max_count", "cost_cap", "budget")


@dataclass(frozen=True)
class Values:
    """Reads the cells of the sheet at `place`."""

    place: str
    numbers: NumberReader
    nodes: Ids
    assets: Ids
    products: Ids
    findings: Findings

    def read(self, cell: Cell, field: Field) -> object:
        """The value of a cell that is not blank, or None to leave the field out."""
        if isinstance(cell, Spoilt):
            raise UnfitValueError(cell.reason)
        if field.kind is str:
            return self._text(text_of(cell), field)
        word = tidy(cell).strip("\0") if isinstance(cell, str) else ""
        if word == DEFAULT:
            return None
        if field.kind not in (float, int):
            return _truth(text_of(cell))
        if field.name in COORDINATES and (degrees := parse_degrees(text_of(cell))) is not None:
            return degrees
        limit = field.name in _LIMITS and (field.optional or field.repeated)
        if limit and word in (UNLIMITED, "no limit"):
            return None
        return self.number(cell, field)

    def number(self, cell: Cell, field: Field) -> float:
        # For these "none" and 0 are the same, as they are not for a capacity.
        plain_amount = not field.optional and field.name not in ("capacity", "unit_cost")
        return self.numbers.read(cell, dash_is_zero=plain_amount)

    def _text(self, text: str, field: Field) -> str | list[str]:
        if field.name in ("id", "name", "recipe", "scenario"):
            return text
        if field.name == "group":
            return Ids(()).split(text)
        if field.name in ("product", "input"):
            return self.products.resolve(text, self.place, self.findings)
        ids = self.nodes if field.name in _NODE_FIELDS else self.assets
        if field.repeated:
            return [ids.resolve(part, self.place, self.findings) for part in ids.split(text)]
        return ids.resolve(text, self.place, self.findings)


def _truth(text: str) -> bool:
    if text == "{}":
        return True
    word = text if text[:1] in "-.,+✓✔" else key_of(text.removesuffix(".0"))
    if word not in TRUTHS:
        raise UnfitValueError(f"must be yes or no, not {quoted(text)}")
    return TRUTHS[word]
