import dataclasses
import importlib
import itertools
import pkgutil
import types
import typing
from enum import StrEnum

import numpy as np
import pytest

import stockade.model
import stockade.solver.batches
import stockade.v1
from stockade.model.errors import InvalidInputError
from stockade.model.plan import Protected, Secured
from stockade.model.problem import Design, Problem
from stockade.model.request import Request
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.solver.batches.messages import Floats, Integers
from stockade.v1 import outcome_pb2, plan_pb2, problem_pb2, request_pb2


def classes_in(package, accept):
    return {
        name: value
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
        if not module.name.endswith("_grpc")
        for name, value in vars(importlib.import_module(module.name)).items()
        if isinstance(value, type) and accept(value)
    }


MESSAGES = classes_in(stockade.v1, lambda value: hasattr(value, "SerializeToString"))
DATACLASSES = classes_in(stockade.model, dataclasses.is_dataclass) | classes_in(
    stockade.solver.batches, dataclasses.is_dataclass
)
DATACLASSES["Task"] = DATACLASSES.pop("Batch")
DATACLASSES["ProductDemand"] = DATACLASSES.pop("Demand")
# The envelopes of calls and queues are only ever used as messages.
ENVELOPES = ("planner.proto", "worker.proto", "queue.proto")
MIRRORED = sorted(
    name
    for name, message in MESSAGES.items()
    if not message.DESCRIPTOR.file.name.endswith(ENVELOPES)
)


def filled(hint, counter, depth=0):
    """A value of this type in which nothing is left at its default."""
    if hint == Floats:
        return np.array([next(counter) + 0.5, np.inf])
    if hint == Integers:
        return np.array([next(counter), 2**30])
    if typing.get_origin(hint) in (types.UnionType, typing.Union):
        return filled(typing.get_args(hint)[0], counter, depth) if depth < 8 else None
    if typing.get_origin(hint) is tuple:
        count = 2 if depth < 8 else 0
        return tuple(filled(typing.get_args(hint)[0], counter, depth) for _ in range(count))
    if dataclasses.is_dataclass(hint):
        hints = typing.get_type_hints(hint)
        names = (field.name for field in dataclasses.fields(hint))
        return hint(**{name: filled(hints[name], counter, depth + 1) for name in names})
    if issubclass(hint, StrEnum):
        return list(hint)[-1]
    number = next(counter)
    return {float: number + 0.25, int: number, bool: True, str: f"é{number}", bytes: b"\xff"}[hint]


@pytest.mark.parametrize("name", MIRRORED)
def test_every_message_has_a_dataclass_that_survives_the_wire(name):
    value = filled(DATACLASSES[name], itertools.count(1))
    data = to_proto(value, MESSAGES[name]).SerializeToString()
    assert repr(from_proto(MESSAGES[name].FromString(data), type(value))) == repr(value)


def test_an_empty_part_differs_from_an_absent_one_and_zero_from_none():
    for design in (None, Design(), Design(open_count=0)):
        data = to_proto(Problem(design=design), problem_pb2.Problem).SerializeToString()
        assert from_proto(problem_pb2.Problem.FromString(data), Problem).design == design


def test_arrays_come_back_writable_with_their_type():
    @dataclasses.dataclass
    class Series:
        id: str
        units: Floats
        product: str = ""

    for units in ([], [1.0, np.inf]):
        message = to_proto(Series("a", np.array(units)), outcome_pb2.Shortage)
        array = from_proto(message, Series).units
        assert (array.tolist(), array.dtype, array.flags.writeable) == (units, np.float64, True)


def test_an_unknown_enum_number_is_refused_by_field():
    with pytest.raises(InvalidInputError, match=r"options\.method: 9 is not a known value"):
        from_proto(request_pb2.Request(options={"method": 9}), Request)


def test_a_dataclass_with_other_fields_is_refused():
    with pytest.raises(TypeError, match="units"):
        to_proto(Secured(), plan_pb2.Protected)
    assert to_proto(Protected(id="a"), plan_pb2.Protected).id == "a"
