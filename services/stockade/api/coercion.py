"""Brings values written in Python to the types that the model declares.

Dataclasses check nothing, and people write lists, numpy arrays and `capacity=100`. Files and RPCs
have their own readers; this is the reader for code.
"""

import dataclasses
import numbers
from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from functools import cache
from types import UnionType
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from stockade.files.labels import by_ids, by_period, is_frame, is_series
from stockade.model.errors import FieldPath, InvalidInputError, Violation
from stockade.model.problem import Problem
from stockade.model.supply import Recovery, Supply

T = TypeVar("T")

_WANTED = {float: "a number", int: "a whole number", str: "text", bool: "True or False"}


def coerce(value: object, kind: type[T], path: FieldPath = ()) -> T:
    """`value` as a `kind`, all the way down, or InvalidInputError naming the field."""
    return cast(T, _coerce(value, kind, path))


@cache
def _fields(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)


def _coerce(value: Any, kind: Any, path: FieldPath) -> Any:
    if type(value) is kind and kind in _WANTED:
        return value
    if isinstance(kind, UnionType):
        return None if value is None else _coerce(value, get_args(kind)[0], path)
    if get_origin(kind) is tuple:
        return _series(value, get_args(kind)[0], path)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if not isinstance(value, kind):
            raise _refusal(value, f"a stockade.{kind.__name__}", path)
        fields = _fields(kind).items()
        value = _with_aligned_costs(value, path) if isinstance(value, Problem) else value
        return kind(**{n: _coerce(getattr(value, n), of, (*path, n)) for n, of in fields})
    if issubclass(kind, StrEnum):
        return _member(value, kind, path)
    return _scalar(value, kind, path)


def _series(value: Any, kind: Any, path: FieldPath) -> tuple[Any, ...]:
    if type(value) not in (tuple, list):
        value = _unlabelled(value, kind, path)
    if isinstance(value, Mapping):
        raise _refusal(value, "a list", path)
    if value is None:
        return ()
    if isinstance(value, str) or not isinstance(value, Iterable):
        return (_coerce(value, kind, path),)
    items = tuple(value)
    if kind is float and set(map(type, items)) <= {float, int}:
        return tuple(map(float, items))
    return tuple(_coerce(item, kind, (*path, index)) for index, item in enumerate(items))


def _unlabelled(value: Any, kind: Any, path: FieldPath) -> Any:
    if is_frame(value):
        message = (
            "give a list or a Series, not a data frame; to read whole tables, use "
            'stockade.load({"facilities": frame, ...})'
        )
        raise InvalidInputError([Violation(path, "", message)])
    if is_series(value) and path[-1:] in (("demand",), ("capacity",), ("ramp",)):
        return by_period(value)
    if is_series(value) and kind is str and value.dtype == bool:
        return value.index[value].tolist()
    return value.tolist() if hasattr(value, "tolist") else value


def _with_aligned_costs(problem: Problem, path: FieldPath) -> Problem:
    """Unit costs that carry labels, in the order of the ids that these name."""
    supply, recovery = problem.supply, problem.recovery
    if not isinstance(supply, Supply):
        return problem

    def listed(owner: Any, *steps: str) -> tuple[Any, ...]:
        items = _unlabelled(getattr(owner, steps[-1]), object, (*path, *steps))
        if isinstance(items, Iterable) and not isinstance(items, str | Mapping):
            return tuple(items)
        return () if items is None else (items,)

    def aligned(owners: Any, others: Any, noun: str, *steps: str) -> Iterator[Any]:
        ids = [str(getattr(other, "id", "")) for other in others]
        for at, owner in enumerate(owners):
            costs = getattr(owner, "unit_costs", None)
            if is_series(costs) or isinstance(costs, Mapping):
                costs = by_ids(costs, ids, noun, (*path, *steps, at, "unit_costs"))
                owner = dataclasses.replace(owner, unit_costs=costs)
            yield owner

    facilities, customers = (listed(supply, "supply", name) for name in ("facilities", "customers"))
    customers = tuple(aligned(customers, facilities, "facility", "supply", "customers"))
    supply = dataclasses.replace(supply, facilities=facilities, customers=customers)
    if isinstance(recovery, Recovery):
        steps = "recovery", "backup_sites"
        sites = tuple(aligned(listed(recovery, *steps), customers, "customer", *steps))
        recovery = dataclasses.replace(recovery, backup_sites=sites)
    return dataclasses.replace(problem, supply=supply, recovery=recovery)


def _member(value: Any, kind: type[StrEnum], path: FieldPath) -> StrEnum:
    for member in kind:
        if isinstance(value, str) and value.upper() in (member.name, member.value):
            return member
    names = [repr(member.name.lower()) for member in kind if member.name != "UNSPECIFIED"]
    raise _refusal(value, " or ".join(names), path)


def _scalar(value: Any, kind: type, path: FieldPath) -> Any:
    plain = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(plain, bool):
        fits = kind is bool
    elif kind is str:
        fits = isinstance(plain, str | int)
    elif kind is int:
        fits = isinstance(plain, numbers.Real) and float(plain).is_integer()
    elif kind is float:
        fits = isinstance(plain, numbers.Number) and not isinstance(plain, complex)
    else:
        fits = False
    if not fits:
        raise _refusal(value, _WANTED[kind], path)
    return kind(plain)


def _refusal(value: object, wanted: str, path: FieldPath) -> InvalidInputError:
    return InvalidInputError([Violation(path, "", f"give {wanted}, not {value!r:.60}")])
