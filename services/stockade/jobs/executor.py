"""The one interface between a search and whatever runs its tasks."""

from typing import Protocol

from stockade.jobs.messages import Answer, Task


class Executor(Protocol):
    """Runs tasks about one problem. Only the search's own thread calls it."""

    @property
    def slots(self) -> int:
        """How many tasks are worth having in flight now. At least 1."""

    def submit(self, task: Task) -> int:
        """Queue a task and return a ticket that no other task of this executor has."""

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        """Wait up to `timeout` seconds for answers. Each ticket is answered exactly once.

        Raises StockadeError if a task can never be answered.
        """

    def abandon(self) -> None:
        """Drop every unanswered task and free whoever is running one. New tasks may follow."""
