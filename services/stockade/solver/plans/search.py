"""The search for the best plans, by Benders decomposition.

    minimize  linear · plan + Σ parts,   each part ≥ each of its cuts at the plan

A master proposes plans that the known cuts do not rule out. Workers take a first look at each,
which gives a lower bound and more cuts. When nothing is left below the best such bound, that
plan is proved. If the proof raises its bound, the search goes on.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from math import inf, nextafter

from stockade.solver.batches.messages import SavedSearch
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.cut import Cut, latest
from stockade.solver.plans.bounds import Bounds
from stockade.solver.plans.evaluators.base import Cuts
from stockade.solver.plans.masters.base import Master
from stockade.solver.plans.records import Record
from stockade.solver.plans.spec import Search

# A long search stops now and then to prove what its best plan achieves.
_FIRST_CERTIFICATE_SECONDS = 2.0
_SAVED_CUT_ENTRIES = 100_000
# As a share of the time that the master last took.
_PATIENCE = 0.15


class PlanSearch:
    def __init__(self, name: str, search: Search, master: Master) -> None:
        """`name` identifies it in a checkpoint."""
        case = search.case
        self._name, self._case, self.evaluator, self._master = name, case, search.evaluator, master
        self.standings = search.standings()
        self.bounds = Bounds(self.evaluator, master, case.modes, case.tuning.pooled_cuts)
        self.misjudged: dict[Record, None] = {}
        self.finished = False
        self._key, self._bound = search.space.key, -inf
        self._began = case.session.seconds
        self._certify_at = self._began + _FIRST_CERTIFICATE_SECONDS
        self._schedule_certificate()
        self.on_change: Callable[[], None] | None = None

    @property
    def bound(self) -> float:
        """No plan beats this."""
        self._bound = max(self._bound, min(self._master.bound, self.standings.lowest))
        return self._bound

    @property
    def best(self) -> list[Record]:
        return self.standings.leaders if self.finished else self.standings.surest

    def run(self, cuts: Iterable[Cut] = ()) -> None:
        """Until it is finished or stopped. `cuts` come from a related search."""
        session = self._case.session
        self._resume(session.saved.get(self._name, SavedSearch()))
        self.bounds.learn(cuts, None)
        session.saver = self._saved
        try:
            began = session.seconds
            while not self.finished:
                if not self._master.explore(self, lambda: session.seconds > self._certify_at):
                    self._certify()
                    continue
                self.finished = all(record.proved for record in self.standings.leaders)
                self._prove_leaders(_PATIENCE * (session.seconds - began))
                began = session.seconds
        except StoppedError:
            self._case.batcher.abandon()
        finally:
            session.saver = None
        session.saved[self._name] = self._saved()

    def update(self, record: Record) -> None:
        self.standings.update(record, self._key(record.plan))
        if self.on_change:
            self.on_change()

    def _learn(self, record: Record, cuts: Cuts) -> None:
        self.bounds.learn(cuts, record.plan)
        self.update(record)

    def _prove(self, record: Record, until: float = inf, patience: float = inf) -> None:
        """Once it has raised the record, it goes on for `patience` seconds at most."""
        standings, master, session = self.standings, self._master, self._case.session
        raised_at = inf

        def paused() -> bool:
            nonlocal raised_at
            if until < inf or record.lower <= first:
                return session.seconds > until
            raised_at = min(raised_at, session.seconds)
            rival = min(standings.rival_of(record), master.bound if master.restarts_freely else inf)
            return record.lower > rival or session.seconds > raised_at + patience

        if self._raised_by_cuts(record):
            return
        # Each call must get somewhere, however close the rivals are.
        before = record.lower
        first = nextafter(before + 1e-6 * abs(before), inf)
        self.evaluator.prove(
            record, max(standings.beaten_at, first), partial(self._learn, record), paused
        )
        self.update(record)
        if record.lower > before:
            self.misjudged[record] = None

    def _raised_by_cuts(self, record: Record) -> bool:
        """The attack that upset one proof often upsets the next best plans too."""
        before = record.lower
        if self.misjudged:
            self.evaluator.recall(record, self.bounds.known(record.plan))
            self.update(record)
        if raised := record.lower > before:
            self.misjudged[record] = None
        return raised

    def _prove_leaders(self, patience: float) -> None:
        """A raised leader may be beaten, and the master may show that before its proof ends."""
        until = self._case.session.seconds + patience
        while record := next((each for each in self.standings.leaders if not each.proved), None):
            self._prove(record, patience=patience)
            late = not record.proved and self._case.session.seconds > until
            if self._master.restarts_freely or late:
                return

    def _certify(self) -> None:
        session = self._case.session
        if not all(record.proved for record in self.standings.leaders[:1]):
            self._case.batcher.drain()
        until = session.seconds + max(1.0, (session.seconds - self._began) / 3)
        while session.seconds < until and self.standings.leaders:
            if (record := self.standings.leaders[0]).proved:
                break
            self._prove(record, until)
        self._certify_at = session.seconds + max(2.0, (session.seconds - self._began) / 2)
        self._schedule_certificate()

    def _schedule_certificate(self) -> None:
        session = self._case.session
        if session.seconds < (last_chance := 0.7 * session.time_limit):
            self._certify_at = min(self._certify_at, last_chance)

    def _saved(self) -> SavedSearch:
        records = dict.fromkeys([*self.standings.notable, *self.misjudged])
        search = SavedSearch(
            name=self._name,
            finished=self.finished,
            bound=self.bound,
            plans=tuple(map(self.evaluator.saved, records)),
        )
        if self.finished:
            return search
        cuts = latest(self.bounds.remembered, _SAVED_CUT_ENTRIES)
        return self._master.saved(replace(search, cuts=cuts))

    def _resume(self, saved: SavedSearch) -> None:
        self.finished, self._bound = saved.finished, saved.bound
        self._master.resume(saved)
        self.bounds.learn(saved.cuts, None)
        for plan in saved.plans:
            self.update(self.evaluator.resumed(plan))
