"""A problem from a file in any of its forms."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from stockade.files.coordinates import planar_locations
from stockade.files.decoding import Decoder
from stockade.files.draft import Draft, SheetAccount
from stockade.files.effects import has_effect
from stockade.files.faults import and_more, refusal, remark
from stockade.files.formats import read_draft
from stockade.files.graphs.goal import with_goal
from stockade.files.graphs.two_way import with_both_ways
from stockade.files.labels import Frame
from stockade.files.options import ReadOptions
from stockade.model.errors import FieldPath, InvalidInputError, Violation
from stockade.model.problem import Problem
from stockade.model.validation import validate_problem


@dataclass(frozen=True)
class Reading:
    """A file's problem, which is sound only if there are no `violations`.

    `notices` say what the reader skipped or assumed, and `warnings` those of its assumptions that
    may change the answer. `accounts` say how each sheet was read, and `kinds` what the sheet at
    each place was taken for.
    """

    problem: Problem
    violations: tuple[Violation, ...]
    notices: tuple[Violation, ...]
    place_of: Callable[[FieldPath], str]
    warnings: tuple[Violation, ...] = ()
    accounts: tuple[SheetAccount, ...] = ()
    kinds: Mapping[str, str] = field(default_factory=dict)

    def placed(self, violations: Iterable[Violation]) -> tuple[Violation, ...]:
        """The same violations, each with its place in the file."""
        return tuple(
            found if found.place else replace(found, place=self.place_of(found.path))
            for found in violations
        )


def load(
    path: str | PathLike[str] | Mapping[str, Any] | Frame,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    two_way: bool = False,
    undirected: bool = False,
    goal: str | None = None,
    sources: Iterable[str] = (),
    sinks: Iterable[str] = (),
    trips: str | PathLike[str] | None = None,
    lost_sale_cost: float | None = None,
    columns: Mapping[str, str | None] | None = None,
    sheets: Mapping[str, str | None] | None = None,
) -> Problem:
    """Read and validate a JSON, YAML, workbook, DIMACS or TNTP file, or CSV files.

    Args:
        path: The file, folder or zip. Or the problem itself: JSON text, a dict of its fields, a
            dict from sheet names to data frames, or one data frame of arcs.
        encoding: The encoding of text that is not Unicode, such as "cp1250".
        decimal: "point" or "comma", for tables whose numbers could be read either way.
        two_way: Every arc of a network also runs from its head to its tail, as a second asset.
        undirected: Every arc runs both ways as one asset, with one capacity.
        goal: "path" or "flow", between `sources` and `sinks`.
        sources: Where a network's path or flow starts.
        sinks: Where it ends.
        trips: The trips file of a TNTP network.
        lost_sale_cost: The cost of a trip or unit not delivered, for a network that has none.
        columns: From a column's title to its field, or to None to ignore it.
        sheets: From a sheet's name to its kind, or to None to ignore it.

    Raises:
        InvalidInputError: With every fault found, each with its place in the file.

    What the reader skipped or assumed is reported through `warnings.warn`.
    """
    options = ReadOptions(
        encoding=encoding,
        decimal=decimal,
        two_way=two_way,
        undirected=undirected,
        goal=goal,
        sources=(sources,) if isinstance(sources, str) else tuple(map(str, sources)),
        sinks=(sinks,) if isinstance(sinks, str) else tuple(map(str, sinks)),
        trips=None if trips is None else Path(trips),
        lost_sale_cost=lost_sale_cost,
        columns=_pairs(columns, "columns"),
        sheets=_pairs(sheets, "sheets"),
    )
    if isinstance(path, PathLike) or (isinstance(path, str) and not _is_json(path)):
        reading = read(Path(path), options)
    else:
        from stockade.files.objects import draft_of

        reading = complete(draft_of(path, options), options)
    for notice in (*reading.notices, *reading.warnings):
        warnings.warn(str(notice), stacklevel=2)
    if reading.violations:
        raise InvalidInputError(reading.violations)
    return reading.problem


def _is_json(text: str) -> bool:
    return text.lstrip("\ufeff \t\r\n").startswith("{") and not os.path.exists(text)  # noqa: PTH110


def _pairs(mapping: Mapping[str, str | None] | None, keyword: str) -> tuple[tuple[str, str], ...]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise refusal(keyword, 'give a dict, such as {"Qty": "demand"} or {"Plants": "facilities"}')
    return tuple((str(name), str(target or "ignore")) for name, target in (mapping or {}).items())


def read(path: Path, options: ReadOptions) -> Reading:
    """Raises InvalidInputError only for a fault that leaves nothing to validate."""
    return complete(read_draft(path, options), options)


def complete(draft: Draft, options: ReadOptions) -> Reading:
    """Decodes and validates a draft, and applies the options that reshape a network."""
    decoder = Decoder()
    problem = given = decoder.decode(draft.document, Problem)
    violations = [*draft.violations, *decoder.violations]
    # Without its table there is no network, and the options are not to blame for that.
    if given.network or not violations:
        problem = with_goal(given, options, draft.node_named)
    refused = _refused_doubts(draft, given, problem, options)
    violations[:0] = refused
    if not refused:
        violations += unexplained(validate_problem(problem), draft.stand_ins | decoder.stand_ins)
    if not violations and (options.two_way or options.undirected or draft.two_way):
        problem = with_both_ways(problem, draft, options)
        violations = validate_problem(problem)
    reading = Reading(problem, (), (), draft.place_of)
    assumed = reading.placed([*draft.warnings, *(() if violations else planar_locations(problem))])
    return replace(
        reading,
        problem=replace(problem, warnings=(*problem.warnings, *map(str, assumed))),
        violations=reading.placed(_without_echoes(violations)),
        notices=reading.placed([*draft.notices, *decoder.notices]),
        warnings=assumed,
        accounts=tuple(draft.accounts),
        kinds=draft.kinds,
    )


def _refused_doubts(
    draft: Draft, given: Problem, problem: Problem, options: ReadOptions
) -> list[Violation]:
    """The doubts about fields that count. Those about other fields become notices."""
    # Whether the arcs have a cost decides between a path and a flow.
    guessed = not options.goal and len(options.sources) == len(options.sinks) == 1
    refused = []
    for name, place, message in draft.doubts:
        if has_effect(name, given if guessed and name == "unit_cost" else problem):
            refused.append(remark(place, message))
        else:
            draft.notices.append(remark(place, f"may mean {name}, which has no effect here"))
    return refused


def _without_echoes(violations: list[Violation]) -> list[Violation]:
    """One missing id, setting or way of saving formulas is named where it first shows."""
    firsts: dict[object, list[Violation]] = {}
    for at, found in enumerate(violations):
        shared = found.message.startswith(("there is no ", "holds a formula"))
        shared |= "`supply.periods` is" in found.message
        firsts.setdefault(found.message if shared else at, []).append(found)
    return [
        replace(first, message=first.message + and_more(1 + len(echoes)))
        for first, *echoes in firsts.values()
    ]


def unexplained(violations: list[Violation], stand_ins: set[FieldPath]) -> list[Violation]:
    """Without those that are only about a stand-in for what could not be read."""
    holders = {path[:-1] for path in stand_ins if path and isinstance(path[-1], int)}
    return [
        found
        for found in violations
        if found.path not in holders
        and not any(found.path[:length] in stand_ins for length in range(len(found.path) + 1))
    ]
