"""The one interface between a search and whatever runs its batches."""

from typing import Protocol

from stockade.solver.batches.messages import Answer, Batch


class Executor(Protocol):
    """Runs batches about one problem. Only the search's own thread calls it."""

    @property
    def slots(self) -> int:
        """How many batches are worth having in flight now. At least 1."""

    def submit(self, batch: Batch) -> int:
        """Queue a batch and return a ticket that no other batch of this executor has."""

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        """Wait up to `timeout` seconds for answers. Each ticket is answered exactly once.

        Raises StockadeError if a batch can never be answered.
        """

    def abandon(self) -> None:
        """Drop every unanswered batch and free whoever is running one. New batches may follow."""
