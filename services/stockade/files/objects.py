"""A problem that Python already holds: JSON text, a dict of its fields, or data frames."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from stockade.files.draft import Draft
from stockade.files.faults import refusal
from stockade.files.formats import with_fit_options
from stockade.files.json_text import parse_json
from stockade.files.labels import by_ids, by_period, is_frame, is_missing, is_series
from stockade.files.options import ReadOptions
from stockade.model.errors import FieldPath

_SYSTEMS = ("supply", "network", "chain")
# Whose ids label the unit costs of each list.
_COSTS_BY = {"customers": ("facilities", "facility"), "backup_sites": ("customers", "customer")}


def draft_of(source: object, options: ReadOptions) -> Draft:
    if isinstance(source, str):
        draft = parse_json(source.lstrip("\ufeff"), Path("the JSON text"))
        return with_fit_options(draft, "JSON", options)
    if isinstance(source, Mapping) and not _holds_tables(source):
        return with_fit_options(Draft(_plain(source, (), source), lambda _: ""), "a dict", options)
    from stockade.files.tables.frames import read_frame, read_frames

    if isinstance(source, Mapping):
        return with_fit_options(read_frames(source, options), "tables", options)
    if is_frame(source):
        return with_fit_options(read_frame(source, options), "tables", options)
    raise refusal("path", f"give a path, JSON text, a dict or a data frame, not {source!r:.60}")


def _holds_tables(source: Mapping[Any, Any]) -> bool:
    if any(is_frame(value) or is_series(value) for value in source.values()):
        return True
    listed = any(isinstance(value, list | tuple) for value in source.values())
    return listed and not any(system in source for system in _SYSTEMS)


def _plain(value: Any, path: FieldPath, root: Any) -> object:
    """As JSON would hold it."""
    if type(value) in (str, float, int, bool):
        return value
    if path[-1:] in (("unit_costs",), ("unitCosts",)) and (
        is_series(value) or isinstance(value, Mapping)
    ):
        value = _aligned(value, path, root)
    if is_frame(value):
        value = _records(value)
    elif is_series(value):
        value = by_period(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, (*path, str(key)), root) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, (*path, at), root) for at, item in enumerate(value)]
    return value


def _records(frame: Any) -> list[dict[str, Any]]:
    rows = (frame if frame.index.name is None else frame.reset_index()).to_dict("records")
    return [{key: item for key, item in row.items() if not is_missing(item)} for row in rows]


def _aligned(costs: Any, path: FieldPath, root: Any) -> object:
    others, noun = _COSTS_BY["customers" if "customers" in path else "backup_sites"]
    # Where the ids cannot be found, decoding says why.
    with suppress(LookupError, TypeError):
        listed = root["supply"][others]
        ids = [str(each["id"]) for each in (_records(listed) if is_frame(listed) else listed)]
        return by_ids(costs, ids, noun, path)
    return costs
