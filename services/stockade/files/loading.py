"""A problem from a file in any of its forms."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from stockade.files.decoding import Decoder
from stockade.files.draft import Draft
from stockade.files.formats import read_draft
from stockade.files.graphs.goal import with_goal
from stockade.files.graphs.two_way import with_both_ways
from stockade.files.options import ReadOptions
from stockade.model.errors import FieldPath, InvalidInputError, Violation
from stockade.model.problem import Problem
from stockade.model.validation import validate_problem


@dataclass(frozen=True)
class Reading:
    """A file's problem, which is sound only if there are no `violations`.

    `notices` say what the reader skipped or assumed.
    """

    problem: Problem
    violations: tuple[Violation, ...]
    notices: tuple[Violation, ...]
    place_of: Callable[[FieldPath], str]

    def placed(self, violations: Iterable[Violation]) -> tuple[Violation, ...]:
        """The same violations, each with its place in the file."""
        return tuple(
            found if found.place else replace(found, place=self.place_of(found.path))
            for found in violations
        )


def load(
    path: str | PathLike[str],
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
) -> Problem:
    """Read and validate a JSON, YAML, workbook, DIMACS or TNTP file, or a folder of CSV files.

    Args:
        path: The file or folder.
        encoding: The encoding of text that is not Unicode, such as "cp1250".
        decimal: "point" or "comma", for tables whose numbers could be read either way.
        two_way: Every arc of a network also runs from its head to its tail, as a second asset.
        undirected: Every arc runs both ways as one asset, with one capacity.
        goal: "path" or "flow", between `sources` and `sinks`.
        sources: Where a network's path or flow starts.
        sinks: Where it ends.
        trips: The trips file of a TNTP network.
        lost_sale_cost: The cost of a trip or unit not delivered, for TNTP and DIMACS files.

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
        sources=(sources,) if isinstance(sources, str) else tuple(sources),
        sinks=(sinks,) if isinstance(sinks, str) else tuple(sinks),
        trips=None if trips is None else Path(trips),
        lost_sale_cost=lost_sale_cost,
    )
    reading = read(Path(path), options)
    for notice in reading.notices:
        warnings.warn(str(notice), stacklevel=2)
    if reading.violations:
        raise InvalidInputError(reading.violations)
    return reading.problem


def read(path: Path, options: ReadOptions) -> Reading:
    """Raises InvalidInputError only for a fault that leaves nothing to validate."""
    return complete(read_draft(path, options), options)


def complete(draft: Draft, options: ReadOptions) -> Reading:
    """Decodes and validates a draft, and applies the options that reshape a network."""
    decoder = Decoder()
    problem = with_goal(decoder.decode(draft.document, Problem), options)
    notices = [*draft.notices, *decoder.notices]
    violations = [*draft.violations, *decoder.violations]
    violations += _unexplained(validate_problem(problem), draft.stand_ins | decoder.stand_ins)
    if not violations and (options.two_way or options.undirected or draft.two_way):
        problem = with_both_ways(problem, draft.two_way, options, notices)
        violations = validate_problem(problem)
    reading = Reading(problem, (), (), draft.place_of)
    return replace(reading, violations=reading.placed(violations), notices=reading.placed(notices))


def _unexplained(violations: list[Violation], stand_ins: set[FieldPath]) -> list[Violation]:
    holders = {path[:-1] for path in stand_ins if path and isinstance(path[-1], int)}
    return [
        found
        for found in violations
        if found.path not in holders
        and not any(found.path[:length] in stand_ins for length in range(len(found.path) + 1))
    ]
