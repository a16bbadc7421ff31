"""The search for the best plans, by Benders decomposition.

    minimize  linear · plan + Σ parts,   each part ≥ each of its cuts at the plan

A master proposes plans that the known cuts do not rule out. Workers take a first look at each,
which gives a lower bound and more cuts. When nothing is left below the best such bound, that
plan is proved. If the proof raises its bound, the search goes on.
"""

from collections.abc import Callable, Iterable
from functools import partial
from math import inf, nextafter

from stockade.solver.batches.messages import Choice, SavedSearch, StepAnswer
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.cut import Cut
from stockade.solver.plans.bounds import Bounds
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.base import Evaluator, Hints, Probe
from stockade.solver.plans.masters.base import Master, Proposal
from stockade.solver.plans.records import Record, Standings

# A long search stops now and then to prove what its best plan achieves.
_FIRST_CERTIFICATE_SECONDS = 2.0
_SAVED_CUT_ENTRIES = 100_000
_MOST_LOST_IN_NOISE = 300


class PlanSearch:
    def __init__(
        self, name: str, case: Case, evaluator: Evaluator, master: Master, standings: Standings
    ) -> None:
        """`name` identifies it in a checkpoint."""
        self._name, self._case, self._evaluator, self._master = name, case, evaluator, master
        self.standings = standings
        self.bounds = Bounds(evaluator, master, case.modes, case.tuning.pooled_cuts)
        self.finished = False
        self._pricing: dict[Proposal, float] = {}
        self._bound = -inf
        self._priced = self._lost_in_noise = 0
        # The plan that the pool last ruled out. If it comes again, the master cannot see why.
        self._revoked: Choice | None = None
        # The most that the master had claimed of each plan when it was priced.
        self.claims: dict[Choice, float] = {}
        # Whether a proof has overturned a first look, where that costs the master a restart.
        self._misjudged = False
        self._began = case.session.seconds
        self._certify_at = self._began + _FIRST_CERTIFICATE_SECONDS
        self._schedule_certificate()
        # A plan that is not allowed, to show why if none is.
        self.refused: Record | None = None
        self.on_change: Callable[[], None] | None = None

    @property
    def bound(self) -> float:
        """No plan beats this."""
        now = min(self._master.bound, self.standings.lowest, *self._pricing.values())
        self._bound = max(self._bound, now)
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
            while not self.finished:
                self._explore()
                self.finished = all(record.proved for record in self.standings.leaders)
                self._prove_leaders()
        except StoppedError:
            self._case.batcher.abandon()
        finally:
            session.saver = None
        session.saved[self._name] = self._saved()

    def _explore(self) -> None:
        batcher, session, standings = self._case.batcher, self._case.session, self.standings
        while True:
            # Plans priced at once cannot use each other's cuts, so begin with few.
            while batcher.hungry and len(self._pricing) <= self._priced // 6:
                if session.seconds > self._certify_at:
                    break
                if not (proposal := self._master.propose(standings.goal)):
                    break
                self._consider(proposal)
                batcher.collect(wait=False)
            if session.seconds > self._certify_at:
                self._certify()
            elif batcher.busy:
                batcher.collect()
            elif not self._master.propose(standings.goal):
                return

    def _consider(self, proposal: Proposal) -> None:
        case, plan = self._case, proposal.plan
        raised, known = (False, {}) if plan.shares else self.bounds.consult(plan, proposal.bound)
        if (raised and proposal.revocable and plan != self._revoked) or not proposal.priced:
            self._revoked = plan
            return
        self._master.take(proposal)
        case.session.nodes += 1
        record = Record(plan)
        hints = Hints(self.standings.goal.loose, known, self._misjudged)
        probe = self._evaluator.probe(record, Hints(known=known) if proposal.separation else hints)
        self._pricing[proposal] = inf if proposal.separation else max(proposal.bound, self._bound)
        case.batcher.slice_seconds = case.tuning.slice_seconds
        case.batcher.order(probe.steps, partial(self._absorb, proposal, record, probe))

    def _absorb(
        self, proposal: Proposal, record: Record, probe: Probe, answers: list[StepAnswer]
    ) -> None:
        cuts = probe.absorb(answers)
        self.bounds.learn(cuts, record.plan)
        resumed = self.standings.records.get(record.plan)
        if not proposal.separation and not (resumed and resumed.proved):
            self._update(record)
            self.claims[record.plan] = self._pricing[proposal]
            self._watch_noise(record, proposal.bound)
        self._master.release(proposal)
        del self._pricing[proposal]
        self._priced += 1

    def _watch_noise(self, record: Record, bound: float) -> None:
        """Plans that only rounding keeps from being ruled out could be all plans there are."""
        if record.noise > record.lower - bound > 0 and record.lower >= self.standings.goal.strict:
            self._lost_in_noise += 1
            if self._lost_in_noise > _MOST_LOST_IN_NOISE:
                self.standings.coarsen(record.noise)

    def _update(self, record: Record) -> None:
        self.standings.update(record, self._case.space.key(record.plan))
        if record.lower == inf:
            self.refused = self.refused or record
        if self.on_change:
            self.on_change()

    def _learn(self, record: Record, cuts: list[Cut]) -> None:
        self.bounds.learn(cuts, record.plan)
        self._update(record)

    def _prove(self, record: Record, until: float = inf) -> None:
        standings, master, session = self.standings, self._master, self._case.session

        def paused() -> bool:
            rival = min(standings.rival_of(record), master.bound if master.restarts_freely else inf)
            return session.seconds > until or (until == inf and record.lower > max(rival, first))

        # Each call must get somewhere, however close the rivals are.
        first = nextafter(record.lower + 1e-6 * abs(record.lower), inf)
        self._evaluator.prove(
            record, max(standings.beaten_at, first), partial(self._learn, record), paused
        )
        self._update(record)
        self._misjudged |= record.lower > first and not master.restarts_freely

    def _prove_leaders(self) -> None:
        while record := next((each for each in self.standings.leaders if not each.proved), None):
            self._prove(record)
            if self._master.restarts_freely:
                return

    def _certify(self) -> None:
        session = self._case.session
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
        cuts, entries = [], 0
        for cut in () if self.finished else reversed(self.bounds.remembered):
            if (entries := entries + len(cut.modes) + 10) > _SAVED_CUT_ENTRIES:
                break
            cuts.append(cut)
        records = dict.fromkeys([*self.standings.leaders, *self.standings.surest, self.refused])
        return SavedSearch(
            name=self._name,
            finished=self.finished,
            bound=self.bound,
            plans=tuple(record.saved() for record in records if record),
            cuts=tuple(reversed(cuts)),
        )

    def _resume(self, saved: SavedSearch) -> None:
        self.finished, self._bound = saved.finished, saved.bound
        self.bounds.learn(saved.cuts, None)
        for plan in saved.plans:
            self._update(Record(plan.plan, plan.lower, plan.upper, plan.proved, plan.findings))
