"""What is known of the plans that have been priced."""

from bisect import insort
from dataclasses import dataclass, field
from math import inf, isfinite

from stockade.solver.batches.messages import Choice, Finding, SavedPlan
from stockade.solver.core.arrays import Floats, floats

# Objectives this close, relatively, are equal.
TIE = 2e-8
_MOST_LOST_IN_NOISE = 300


@dataclass(eq=False)
class Record:
    """A plan's objective lies between `lower` and `upper`. An infinite `lower`: not allowed."""

    plan: Choice
    lower: float = -inf
    upper: float = inf
    proved: bool = False
    # The worst disruption found: one for each attack size, or the costliest scenario.
    findings: tuple[Finding, ...] = ()
    # Each scenario's total, once all are priced.
    totals: Floats = field(default_factory=floats)
    # Under regret, of the scenario that decides: its total's components, and what rounding may
    # take from a cut on it.
    components: Floats = field(default_factory=floats)
    noise: float = 0.0
    # The most that a bound had claimed of it when it was priced.
    claim: float | None = None

    @classmethod
    def of(cls, saved: SavedPlan) -> "Record":
        bounds = saved.lower, saved.upper, saved.proved
        return cls(saved.plan, *bounds, saved.findings, noise=saved.noise, claim=saved.claim)

    def saved(self) -> SavedPlan:
        return SavedPlan(
            plan=self.plan,
            lower=self.lower,
            upper=self.upper,
            proved=self.proved,
            findings=self.findings,
            noise=self.noise,
            claim=self.claim,
        )


@dataclass(frozen=True)
class Goal:
    """A plan is of interest below `strict`, or below `loose` if its key is under `key`."""

    strict: float = inf
    loose: float = inf
    key: float = -inf
    # The plan to beat.
    plan: Choice | None = None

    def target(self, key: float) -> float:
        return self.loose if key < self.key else self.strict

    def lowered(self, margin: float) -> "Goal":
        if not margin or self.strict == inf:
            return self
        target = self.strict - margin * abs(self.strict)
        return Goal(target, target, plan=self.plan)

    def wants_more_than(self, beaten: float, key: float) -> bool:
        """Whether a search for a goal of that `strict` and `key` may have missed plans."""
        return self.strict > beaten or (self.key > key and self.loose > beaten)


class Standings:
    """Records by their lower bounds. The best `count` lead."""

    def __init__(self, count: int, gap: float, resolution: float, tie: float = TIE) -> None:
        """Objectives within `resolution` plus the share `tie` are equal.

        Only at the usual `tie`, and a gap below it, is the least key among equals looked for.
        """
        self._count, self._gap, self._resolution, self._tie = count, gap, resolution, tie
        self._breaks_ties, self.slack, self.lost_in_noise = gap <= tie == TIE, 0.0, 0
        self.records: dict[Choice, Record] = {}
        self._ranked: list[tuple[float, float, int, Record]] = []
        self._entries: dict[Choice, tuple[float, float, int, Record]] = {}
        self._bounded: list[Record] = []
        self.leaders: list[Record] = []
        # The records that the leaders tie with, from which the goal is measured.
        self.anchors: list[Record] = []
        # A plan that is not allowed, to show why if none is.
        self.refused: Record | None = None
        self.goal = Goal()

    def _tolerance(self, value: float) -> float:
        return self._tie * abs(value) + self._resolution

    def coarsen(self, slack: float) -> None:
        """Give up on plans that could be better by no more than this."""
        if slack > self.slack:
            self.slack, self._breaks_ties = slack, False
            self._lead()

    def watch_noise(self, record: Record, bound: float) -> None:
        """Plans that only rounding keeps from being ruled out could be all plans there are."""
        if record.noise > record.lower - bound > 0 and record.lower >= self.goal.strict:
            self.lost_in_noise += 1
            if self.lost_in_noise > _MOST_LOST_IN_NOISE:
                self.coarsen(record.noise)

    @property
    def notable(self) -> list[Record]:
        """The records that give the same goal, best plans and refusal as all do."""
        records = dict.fromkeys([*self.leaders, *self.anchors, *self.surest, self.refused])
        return [record for record in records if record]

    def update(self, record: Record, key: float) -> None:
        self.records[record.plan] = record
        if old := self._entries.pop(record.plan, None):
            self._ranked.remove(old)
        if record.lower < inf:
            self._entries[record.plan] = entry = record.lower, key, id(record), record
            insort(self._ranked, entry)
        else:
            self.refused = self.refused or record
        if record not in self._bounded:
            self._bounded.append(record)
        self._bounded = sorted(self._bounded, key=lambda each: each.upper)[: self._count]
        if old or record.lower <= self.goal.loose:
            self._lead()

    def _lead(self) -> None:
        self.leaders, self.anchors, self.goal = [], [], Goal()
        while len(self.leaders) < self._count:
            tied: list[tuple[float, float, int, Record]] = []
            for entry in self._ranked:
                if tied and not entry[0] <= tied[0][0] + self._tolerance(tied[0][0]):
                    break
                if entry[3] not in self.leaders:
                    tied.append(entry)
            if not tied:
                return
            _, key, _, record = min(tied, key=lambda entry: entry[1])
            self.leaders.append(record)
            self.anchors.append(tied[0][3])
        value = tied[0][0]
        if isfinite(value):
            slack = max(self._tolerance(value), self._gap * abs(value), self.slack)
            self.goal = Goal(
                value - slack, value + (slack if self._breaks_ties else -slack), key, record.plan
            )

    @property
    def lowest(self) -> float:
        return self._ranked[0][0] if self._ranked else inf

    @property
    def surest(self) -> list[Record]:
        """The plans with the least proved objectives, or the leaders while nothing is proved."""
        return [each for each in self._bounded if each.upper < inf] or self.leaders

    @property
    def beaten_at(self) -> float:
        """A plan that reaches this value is surely not among the best."""
        if len(self._bounded) < self._count:
            return inf
        return self._bounded[-1].upper + 2 * self._tolerance(self._bounded[-1].upper)

    def rival_of(self, record: Record) -> float:
        """The value past which this leader stops being one."""
        others = (entry[0] for entry in self._ranked if entry[3] not in (record, *self.leaders))
        value = next(others, inf)
        return value + self._tolerance(value)
