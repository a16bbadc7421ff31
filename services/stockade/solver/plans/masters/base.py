"""What the search asks of whatever goes through the plans."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

from stockade.solver.batches.messages import SavedSearch
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.bounds import Bounds
from stockade.solver.plans.records import Record, Standings
from stockade.solver.plans.row import Row


class Ledger(Protocol):
    """Where a master finds what is known, and enters what it finds."""

    standings: Standings
    bounds: Bounds
    # The records that are worse than a first look said.
    misjudged: dict[Record, None]

    def update(self, record: Record) -> None: ...


class Master(ABC):
    by_part = False
    # Whether a higher goal costs it nothing.
    restarts_freely = False

    @property
    @abstractmethod
    def bound(self) -> float:
        """No plan that has no record beats this."""

    @abstractmethod
    def add(self, rows: Row | RowBlock) -> None: ...

    @abstractmethod
    def explore(self, ledger: Ledger, paused: Callable[[], bool]) -> bool:
        """Takes first looks at plans of interest. Whether none is left, if it was not paused."""

    def saved(self, search: SavedSearch) -> SavedSearch:
        return search

    def resume(self, search: SavedSearch) -> None:  # noqa: B027
        """Most have nothing but cuts to save."""
