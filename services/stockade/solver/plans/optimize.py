"""The best plans of a case, or the objective of a given one, after the last check."""

from dataclasses import replace
from math import inf

from stockade.model.result import Termination
from stockade.solver.batches.session import StoppedError
from stockade.solver.plans.audit import FAULTS, Check, failed_check
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec, search
from stockade.solver.plans.evaluators.choice import is_sampled, scenarios_of
from stockade.solver.plans.records import Record
from stockade.solver.plans.regret import optima_of
from stockade.solver.plans.verdict import Verdict, least_possible, verdict_of


def optimize(case: Case, spec: SearchSpec) -> Verdict:
    verdict, failed = _attempt(case, spec)
    if failed:
        anew = replace(spec, name=f"{spec.name} again", cuts=())
        second, failed_again = _attempt(case.second_attempt(), anew)
        if failed_again or not second.records:
            verdict = _without_proof(
                case, *((second, failed_again) if failed_again else (verdict, failed))
            )
            remedy = "The result claims only what still stands"
        else:
            verdict, remedy = second, "The search was repeated on new models"
        case.session.note_failed_check(
            failed, f"The last check found that {FAULTS[failed]}. {remedy}."
        )
    if spec.given is None:
        return verdict
    return replace(verdict, records=verdict.records or [Record(spec.given)])


def _attempt(case: Case, spec: SearchSpec) -> tuple[Verdict, Check | None]:
    proof = optima = None
    if case.objective.regret and not is_sampled(case) and (scenarios := scenarios_of(case)):
        optima = optima_of(case, scenarios)
    if is_sampled(case):
        # It needs SciPy, which is slow to import.
        from stockade.solver.plans.sampling import Sampler

        verdict = Sampler(case, spec).run()
    elif optima or not case.objective.regret:
        proof = search(case, spec, optima=optima)
        # Shares are only as exact as the cuts that place them.
        resolution = proof.evaluator.resolution or case.resolution * case.modes.continuous
        verdict = verdict_of(case, proof, resolution)
    elif case.session.cut_short:
        verdict = Verdict(Termination.LIMIT, bound=least_possible(case))
    else:
        verdict = Verdict(Termination.INFEASIBLE, bound=inf)
    verdict = replace(verdict, given=spec.given is not None)
    try:
        with case.session.grace():
            return verdict, failed_check(case, verdict, proof)
    except StoppedError:
        case.abandon()
        return replace(verdict, termination=Termination.LIMIT, reason="time limit"), None


def _without_proof(case: Case, verdict: Verdict, failed: Check) -> Verdict:
    plans = [] if failed is Check.LIMITS else verdict.records[:1]
    stands = failed is Check.BOUND
    return Verdict(
        records=plans if stands else [Record(record.plan) for record in plans],
        objective=verdict.objective if stands else inf,
        bound=least_possible(case),
        given=verdict.given,
        reason="the proof failed its last check",
    )
