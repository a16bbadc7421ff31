"""What the search over plans asks about one plan."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf

from stockade.solver.batches.messages import SavedPlan, Step, StepAnswer
from stockade.solver.core.arrays import Floats, Hits
from stockade.solver.core.cut import Cut
from stockade.solver.core.minorant import Shortfall
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.pool import Part
from stockade.solver.plans.records import Record

Cuts = Sequence[Cut | RowBlock]


@dataclass(frozen=True)
class Hints:
    # The plan is of no interest if its objective reaches this.
    ceiling: float = inf
    # By part: a weighted lower bound, and the attack that gives it.
    known: dict[int, tuple[float, Hits]] = field(default_factory=dict)
    # A first look has often been wrong, so look harder.
    deep: bool = False


@dataclass(frozen=True)
class Probe:
    """Steps, and the function that updates the record from their answers and returns cuts."""

    steps: Sequence[Step]
    absorb: Callable[[list[StepAnswer]], Cuts]


class Evaluator(ABC):
    parts: Sequence[Part]
    # The objective's linear cost, by mode.
    linear: Floats
    # Objectives closer than this are equal.
    resolution = 0.0
    # An objective near 0 is a difference of costs that are at least this large.
    least_scale = 0.0
    # No part is ever less, and neither is their sum.
    floor: float
    # Whether it can price a blend of modes.
    blends = False
    blends_need_hints = True
    shortfall: Shortfall | None = None
    # A first look takes several steps, which workers can share.
    shared_looks = False

    def saved(self, record: Record) -> SavedPlan:
        """With how far its proof has got."""
        return record.saved()

    def resumed(self, saved: SavedPlan) -> Record:
        return Record.of(saved)

    def recall(self, record: Record, known: dict[int, tuple[float, Hits]]) -> None:  # noqa: B027
        """Raises the record by what cuts from other plans know of it, as in `Hints`."""

    @abstractmethod
    def probe(self, record: Record, hints: Hints) -> Probe:
        """A first look, in one round of steps."""

    @abstractmethod
    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[Cuts], None],
        paused: Callable[[], bool],
    ) -> None:
        """Work on the record until it is proved, reaches `ceiling` or `paused` says so."""

    @abstractmethod
    def reprice(self, record: Record) -> Record:
        """Bounds on what the record's objective rests on, from models that did not find it."""
