"""A plan's objective against an adversary: the mean over attack sizes of the worst attack.

linear · plan + normal_weight · cost(plan, ∅)
    + disruption_weight · Σ_k probability[k] · max over S within budget[k] of cost(plan, S)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf, isfinite
from weakref import WeakKeyDictionary

import numpy as np

from stockade.model.threat import Attack, AttackSize
from stockade.solver.attacks.proof import AttackProof
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import (
    Adversary,
    AttackStep,
    Choice,
    DescribeStep,
    Finding,
    PolicyStep,
    PriceStep,
    SavedPlan,
    Step,
    StepAnswer,
)
from stockade.solver.core.arrays import Hits, hits_of, integers
from stockade.solver.core.cut import Cut
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.minorant import linear_cut, unpacked
from stockade.solver.core.precision import padded
from stockade.solver.core.ranking import beyond
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.base import Cuts, Evaluator, Hints, Probe
from stockade.solver.plans.pool import Part
from stockade.solver.plans.records import TIE, Record
from stockade.solver.plans.row import BARRIER

# Shares of the time limit.
_LONG, _LATE, _TOO_LATE = 0.05, 0.75, 0.95
# A recalled attack is understated by this share, so that a proof prices it exactly.
_SHADE = 1e-5


def adversaries(attack: Attack) -> list[tuple[float, Adversary]]:
    """Each size's probability and adversary."""
    loss, success = attack.capacity_loss, attack.success_probability
    adversary = Adversary(
        exact=attack.exact,
        loss=1.0 if loss is None else loss,
        success_probability=1.0 if success is None else success,
    )
    sizes = attack.sizes or (AttackSize(budget=attack.budget, probability=1.0),)
    return [(size.probability, replace(adversary, budget=size.budget)) for size in sizes]


@dataclass
class _Progress:
    proofs: list[AttackProof]
    # The cost of normal operation.
    normal: Finding

    @property
    def normal_is_exact(self) -> bool:
        return self.normal.upper - self.normal.lower <= TIE / 2 * min(abs(self.normal.upper), 1e300)


class AttackEvaluator(Evaluator):
    def __init__(self, case: Case, attack: Attack) -> None:
        self._case, self.linear = case, case.linear
        self.floor = case.least_total
        self._sizes = [(case.disruption_weight * odds, each) for odds, each in adversaries(attack)]
        # Where no hit helps the defender, the bounds need not make up an exact number of hits.
        exact = attack.exact and not case.structure.monotone
        parts = [Part(weight, replace(each, exact=exact)) for weight, each in self._sizes]
        self.parts = parts + [Part(case.normal_weight)] * bool(case.normal_weight)
        self.shortfall = case.structure.shortfall(case.modes, self._sizes[0][1].loss)
        self.blends = case.structure.blends and attack.success_probability in (None, 1)
        # Where attacks are dear to price, ruling out ties is cheaper than ordering them later.
        self._tie = TIE / 2 if case.structure.dear_attacks else 0.0
        self.blends_need_hints = not case.structure.policies
        dearest = case.modes.attack_cost[case.modes.element[case.modes.target]].max(initial=0.0)
        self._dearest_hits = np.full(case.modes.size, dearest)
        self._progress: WeakKeyDictionary[Record, _Progress] = WeakKeyDictionary()

    def _progress_of(self, record: Record) -> _Progress:
        if record not in self._progress:
            case = self._case
            proofs = [
                AttackProof(
                    record.plan,
                    each,
                    case.half_gap,
                    tie=self._tie,
                    most_cost=case.structure.most_cost,
                )
                for _, each in self._sizes
            ]
            for proof, finding in zip(proofs, record.findings, strict=False):
                proof.begin_with(finding)
            normal = Finding() if case.normal_weight else Finding(lower=0.0, upper=0.0)
            self._progress[record] = _Progress(proofs, normal)
        return self._progress[record]

    def saved(self, record: Record) -> SavedPlan:
        if record.proved or record not in self._progress:
            return record.saved()
        proofs = tuple(proof.saved() for proof in self._progress[record].proofs)
        return replace(record.saved(), proofs=proofs)

    def resumed(self, saved: SavedPlan) -> Record:
        record = Record.of(saved)
        for size, proof in enumerate(saved.proofs):
            self._progress_of(record).proofs[size].resume(proof)
        return record

    def recall(self, record: Record, known: dict[int, tuple[float, Hits]]) -> None:
        case, proofs = self._case, self._progress_of(record).proofs
        if case.modes.continuous or case.modes.groups.count or not case.structure.monotone:
            return
        for size, (weight, adversary) in enumerate(self._sizes):
            value, hits = known.get(size, (-inf, ()))
            if (
                weight
                and not adversary.exact
                and -inf < (cost := value / weight) < case.lost_path / 2
            ):
                proofs[size].suggest(Finding(hits=hits, lower=beyond(cost, -_SHADE)))
        self._update(record)

    def _ceiling(self, record: Record, size: int, ceiling: float, known: list[float]) -> float:
        """The cost of this size's attack at which the objective reaches `ceiling`."""
        weight, case = self._sizes[size][0], self._case
        rest = case.space.total(self.linear, record.plan) + sum(known[:size] + known[size + 1 :])
        if not weight:
            return inf
        return min((ceiling - rest) / weight if isfinite(rest) else inf, case.lost_path)

    def probe(self, record: Record, hints: Hints) -> Probe:
        plan, modes = record.plan, self._case.modes
        if plan.shares and not modes.is_plan(modes.weights(plan.items, plan.shares)):
            return self._blended(record.plan, hints)
        case, progress = self._case, self._progress_of(record)
        known = [hints.known.get(part, (-inf, ())) for part in range(len(self.parts))]
        deep = hints.deep and not case.structure.integer_recourse
        ceiling = partial(self._ceiling, record, ceiling=hints.ceiling, known=[v for v, _ in known])
        steps = [
            proof.first_look([known[size][1]], ceiling(size), deep)
            for size, proof in enumerate(progress.proofs)
        ]
        if case.normal_weight:
            steps.append(case.normal_step(record.plan, case.structure.rough_normal))

        def absorb(answers: list[StepAnswer]) -> list[Cut]:
            for proof, answer in zip(progress.proofs, answers, strict=False):
                proof.absorb_first_look(answer)
            return [cut for each in enumerate(answers) for cut in self._learn(record, *each)]

        return Probe(steps, absorb)

    def _blended(self, plan: Choice, hints: Hints) -> Probe:
        """A blend is priced under policies, or under the attacks that the pool holds its worst."""
        case, steps = self._case, []
        for size, (_, adversary) in enumerate(self._sizes):
            if case.structure.policies:
                hits = most_that_fit(self._dearest_hits, padded(adversary.budget))
                steps.append(Step(plan=plan, policies=PolicyStep(hits=hits, loss=adversary.loss)))
                continue
            disruptions = pack([hints.known.get(size, (-inf, ()))[1]], adversary.loss)
            price = PriceStep(disruptions=disruptions, rough=True, want_cuts=True)
            steps.append(Step(plan=plan, price=price))
        if case.normal_weight:
            steps.append(case.normal_step(plan, rough=True))

        def absorb(answers: list[StepAnswer]) -> Cuts:
            cuts: list[Cut | RowBlock] = []
            for part, answer in enumerate(answers):
                hits = integers(hints.known.get(part, (-inf, ()))[1])
                cuts += [replace(cut, part=part, hits=hits) for cut in answer.cuts]
                if answer.rows:
                    cuts.append(answer.rows.of_part(part, self.parts[part].weight))
            return cuts

        return Probe(steps, absorb)

    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[Cuts], None],
        paused: Callable[[], bool],
    ) -> None:
        case, progress = self._case, self._progress_of(record)

        def on_answer(part: int, answer: StepAnswer) -> None:
            learn(self._learn(record, part, answer))

        if not progress.normal_is_exact:
            (answer,) = case.batcher.ask([case.normal_step(record.plan, rough=False)])
            on_answer(len(self._sizes), answer)
        for size, proof in enumerate(progress.proofs):
            if record.lower < ceiling:
                limit = self._ceiling(record, size, ceiling, self._terms(progress, "lower"))
                self._advance(proof, limit, partial(on_answer, size), paused)
        self._update(record)

    def _advance(
        self,
        proof: AttackProof,
        ceiling: float,
        on_answer: Callable[[StepAnswer], None],
        paused: Callable[[], bool],
    ) -> None:
        """A long proof that is about to run out of time goes for a better ceiling instead."""
        session, batcher = self._case.session, self._case.batcher
        limit = session.time_limit
        late = max(_LATE * limit, session.seconds + _LONG * limit)
        if late < _TOO_LATE * limit:
            proof.advance(batcher, ceiling, on_answer, lambda: paused() or session.seconds > late)
            if session.seconds <= late or proof.finished or proof.lower >= ceiling:
                return
            proof.relax(batcher, max(0.0, _TOO_LATE * limit - session.seconds) / 2)
            proof.lower_ceiling(batcher, on_answer, lambda: session.seconds > _TOO_LATE * limit)
        proof.advance(batcher, ceiling, on_answer, paused)

    def reprice(self, record: Record) -> Record:
        case, plan, base = self._case, record.plan, self._case.space.total(self.linear, record.plan)
        if not record.findings:
            return Record(plan)
        pairs = list(zip(self._sizes, record.findings, strict=True))
        costs = [self._price_afresh(plan, adversary, finding) for (_, adversary), finding in pairs]
        if case.normal_weight:
            normal = case.describe(plan, DescribeStep(normal=True))
            costs.append(Finding(lower=float(normal.lower[0]), upper=float(normal.upper[0])))
        lower, upper = (base + sum(self._weighted(costs, side)) for side in ("lower", "upper"))
        return Record(plan, lower, upper)

    def _price_afresh(self, plan: Choice, adversary: Adversary, finding: Finding) -> Finding:
        if adversary.success_probability == 1:
            answer = self._case.describe(plan, DescribeStep(finding=finding, loss=adversary.loss))
            return Finding(lower=float(answer.lower[0]), upper=float(answer.upper[0]))
        attack = AttackStep(adversary=replace(adversary, exact=False), starts=(finding,))
        return self._case.second_opinion.ask([Step(plan=plan, attack=attack)])[0].findings[0]

    def _terms(self, progress: _Progress, side: str) -> list[float]:
        return self._weighted([*progress.proofs, progress.normal], side)

    def _weighted(self, priced: Sequence[AttackProof | Finding], side: str) -> list[float]:
        costs = [getattr(each, side) for each in priced]
        return [
            part.weight and part.weight * (inf if cost >= self._case.lost_path else cost)
            for part, cost in zip(self.parts, costs, strict=False)
        ]

    def _update(self, record: Record) -> None:
        progress, base = self._progress_of(record), self._case.space.total(self.linear, record.plan)
        lowers = self._terms(progress, "lower")
        record.lower = inf if inf in lowers else max(record.lower, base + sum(lowers))
        record.upper = min(record.upper, base + sum(self._terms(progress, "upper")))
        finished = progress.normal_is_exact and all(proof.finished for proof in progress.proofs)
        record.proved = record.proved or finished or record.lower == inf
        if all(proof.worst for proof in progress.proofs):
            record.findings = tuple(
                replace(proof.worst[0], unique=proof.is_unique) for proof in progress.proofs
            )

    def _learn(self, record: Record, part: int, answer: StepAnswer) -> list[Cut]:
        if part == len(self._sizes):
            cost = Finding(lower=float(answer.lower[0]), upper=float(answer.upper[0]))
            self._progress_of(record).normal = cost
        else:
            cost = answer.findings[0] if answer.findings else Finding()
        self._update(record)
        cuts = [replace(cut, part=part) for cut in answer.cuts]
        if cost.lower >= self._case.lost_path and self.parts[part].weight:
            return [*cuts, self._barrier(cuts[-1])]
        return cuts

    def _barrier(self, cut: Cut) -> Cut:
        """No allowed plan lets this cut's attack take the path."""
        modes = self._case.modes
        minorant = unpacked(cut, modes)
        hit = np.isin(modes.element, modes.groups.struck(hits_of(cut.hits)))
        terms = minorant.terms[np.arange(modes.count) + modes.count * hit]
        return linear_cut(modes, minorant.constant - self._case.lost_path, terms, BARRIER)
