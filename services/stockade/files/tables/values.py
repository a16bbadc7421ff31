"""A cell as the value of a field."""

from dataclasses import dataclass

from stockade.files.faults import quoted
from stockade.files.scalars import UnfitValueError
from stockade.files.schema import Field
from stockade.files.tables.cells import Cell, Spoilt, key_of, text_of
from stockade.files.tables.decimals import NumberReader
from stockade.files.tables.findings import Findings
from stockade.files.tables.numbers import tidy
from stockade.files.tables.references import Ids

# These words leave a field out on purpose, which an empty cell may not mean.
DEFAULT = "default"
UNLIMITED = "unlimited"

# Spreadsheets export truth values in the language of their menus.
_TRUE = "true yes y x on 1 wahr ja vrai oui verdadero sí si sim vero verdadeiro waar prawda истина"
_FALSE = "false no n off 0 falsch nein faux non falso não onwaar nee fałsz ложь"
_TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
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
        limit = field.name in _LIMITS and (field.optional or field.repeated)
        return None if limit and word in (UNLIMITED, "no limit") else self.numbers.read(cell)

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
    word = text if text[:1] in "-.,+" else key_of(text.removesuffix(".0"))
    if word not in _TRUTHS:
        raise UnfitValueError(f"must be yes or no, not {quoted(text)}")
    return _TRUTHS[word]
