"""One request's clock, counters and calls to its caller."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf

from stockade.model.request import Progress
from stockade.model.result import Stats
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Answer, Checkpoint, SavedSearch

_POLL_SECONDS = 0.01
_PROGRESS_SECONDS = 0.2
_GRACE_SECONDS = 0.5


class StoppedError(Exception):
    """The time is up, or the caller asked to stop."""


class Session:
    def __init__(self, control: Control, time_limit: float | None) -> None:
        resume = control.resume or Checkpoint()
        self._control, self._began = control, control.clock() - resume.seconds
        self.tuning = control.tuning
        self.time_limit = inf if time_limit is None else time_limit
        self._lp_solves, self.nodes, self._jobs = resume.lp_solves, resume.nodes, resume.jobs
        # Why the request was cut short. Empty while it runs.
        self.stop_reason = ""
        self._effort_ends = self._grace_ends = inf
        self._in_grace = False
        self._polled = self._reported = -inf
        self._saved_at = self.seconds
        self.saved = {search.name: search for search in resume.searches}
        # Set by the search whose state is worth saving, and by the one worth showing.
        self.saver: Callable[[], SavedSearch] | None = None
        self.shown: Callable[[], Progress] = Progress
        self.steps_done = self.steps_total = 0
        self.warnings: list[str] = []

    @property
    def seconds(self) -> float:
        return self._control.clock() - self._began

    @property
    def cut_short(self) -> bool:
        """Whether the work at hand has been stopped."""
        return bool(self.stop_reason) or self.seconds >= self._effort_ends

    def count(self, answer: Answer) -> None:
        self._lp_solves += answer.lp_solves
        self.nodes += answer.nodes
        self._jobs += 1

    def note_failed_check(self, check: str, warning: str) -> None:
        self.warnings += [warning] * (warning not in self.warnings)
        if self._control.on_failed_check:
            self._control.on_failed_check(check)

    def stats(self) -> Stats:
        return Stats(
            seconds=self.seconds, lp_solves=self._lp_solves, nodes=self.nodes, jobs=self._jobs
        )

    def check_stop(self) -> None:
        """Call it often. Raises StoppedError when the work at hand must end."""
        now = self.seconds
        if now - self._polled >= _POLL_SECONDS or self._control.stop_reason:
            self._polled = now
            self._poll(now)
        if now >= self._effort_ends:
            raise StoppedError
        if self.stop_reason and not (self._in_grace and now < self._grace_ends):
            raise StoppedError

    def _poll(self, now: float) -> None:
        control = self._control
        if not self.stop_reason:
            asked = control.stop_reason() if control.stop_reason else None
            self.stop_reason = asked or ("time limit" if now >= self.time_limit else "")
            self._grace_ends = now + _GRACE_SECONDS
            if asked:
                # Whoever stopped the request may want to resume it elsewhere.
                self._saved_at = -inf
        if now - self._reported >= _PROGRESS_SECONDS:
            self.report()
        if control.on_checkpoint and now - self._saved_at >= control.checkpoint_seconds:
            control.on_checkpoint(self._checkpoint())
            self._saved_at = self.seconds

    def report(self) -> None:
        self._reported = self.seconds
        shown = self.shown()
        if self._control.on_progress:
            steps = {"steps_done": self.steps_done, "steps_total": self.steps_total}
            progress = replace(shown, **vars(self.stats()), **steps)  # type: ignore[arg-type]
            self._control.on_progress(progress)

    def _checkpoint(self) -> Checkpoint:
        if self.saver:
            running = self.saver()
            self.saved[running.name] = running
        return Checkpoint(**vars(self.stats()), searches=tuple(self.saved.values()))

    @contextmanager
    def effort(self, seconds: float) -> Iterator[None]:
        """Work that may be cut short without ending the request."""
        self._effort_ends = self.seconds + seconds
        try:
            yield
        finally:
            self._effort_ends = inf

    @contextmanager
    def grace(self) -> Iterator[None]:
        """Work that goes on for a moment after a stop, so that the answer has some detail."""
        before, self._in_grace = self._in_grace, True
        try:
            yield
        finally:
            self._in_grace = before
