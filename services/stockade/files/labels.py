"""Values that carry labels, as a pandas Series does. pandas itself is not imported."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Protocol

from stockade.files.faults import and_more, quoted
from stockade.model.errors import FieldPath, InvalidInputError, Violation


class Frame(Protocol):
    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "shape")


def is_series(value: object) -> bool:
    return hasattr(value, "iloc") and not is_frame(value)


def is_missing(value: object) -> bool:
    """None, NaN, and the NA and NaT of pandas."""
    return value is None or type(value).__name__ in ("NAType", "NaTType") or value != value


def by_ids(values: Any, ids: Sequence[str], noun: str, path: FieldPath) -> list[Any]:
    """A Series or a dict in the order of `ids`. An index that only counts rows has no labels."""
    if isinstance(values, Mapping):
        items, levels = list(values.values()), [list(values)]
    else:
        index, items = values.index, values.tolist()
        levels = [index.get_level_values(at).tolist() for at in range(index.nlevels)]
    labels = max(
        ([_text(each) for each in level] for level in levels),
        key=lambda level: len(set(level) & set(ids)),
    )
    known = set(labels)
    absent = [name for name in ids if name not in known]
    if absent and is_series(values) and _counts_rows(values.index, labels, ids):
        return items
    if absent:
        message = (
            f"has no label for the {noun} {quoted(absent[0])}{and_more(len(absent))}; label it by "
            "their ids, or give a list in their order"
        )
        raise InvalidInputError([Violation(path, "", message)])
    found = dict(zip(labels, items, strict=True))
    if len(found) < len(labels):
        twice = next(label for label in labels if labels.count(label) > 1)
        raise InvalidInputError(
            [Violation(path, "", f"has the label {quoted(twice)} twice; keep one")]
        )
    return [found[name] for name in ids]


def by_period(series: Any) -> list[Any]:
    """In the order of its labels, where these are dates or count periods."""
    labels, items = series.index.tolist(), series.tolist()
    keys = labels
    if not all(isinstance(each, date) or hasattr(each, "ordinal") for each in labels):
        numbers = [re.fullmatch(r"\D*(\d+)", _text(each)) for each in labels]
        keys = [int(number[1]) for number in numbers if number]
        in_a_row = bool(keys) and sorted(keys) == list(range(min(keys), min(keys) + len(labels)))
        # Sorting a frame leaves its row numbers out of order, and those are no periods.
        if not in_a_row or (
            _is_unnamed_count(series.index) and min(keys) not in (1, *range(1900, 2100))
        ):
            return list(items)
    return [items[at] for at in sorted(range(len(items)), key=keys.__getitem__)]


def _counts_rows(index: Any, labels: list[str], ids: Sequence[str]) -> bool:
    return _is_unnamed_count(index) and (
        index.is_monotonic_increasing or set(labels).isdisjoint(ids)
    )


def _is_unnamed_count(index: Any) -> bool:
    return bool(index.dtype.kind in "iu" and index.name is None)


def _text(label: object) -> str:
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)
