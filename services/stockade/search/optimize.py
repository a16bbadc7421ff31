"""The best plans of a case, or the objective of a given one, after the last check."""

from dataclasses import replace
from math import inf

from stockade.model.result import Termination
from stockade.search.audit import FAULTS, Check, failed_check
from stockade.search.case import Case
from stockade.search.engines import Brief, exact_assessor, is_sampled, search
from stockade.search.records import Record
from stockade.search.session import StoppedError
from stockade.search.verdict import Verdict, least_possible, verdict_of


def optimize(case: Case, brief: Brief) -> Verdict:
    verdict, failed = _attempt(case, brief)
    if failed:
        anew = replace(brief, name=f"{brief.name} again", cuts=())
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
    if brief.given is None:
        return verdict
    return replace(verdict, records=verdict.records or [Record(brief.given)])


def _attempt(case: Case, brief: Brief) -> tuple[Verdict, Check | None]:
    proof = None
    if is_sampled(case):
        # It needs SciPy, which is slow to import.
        from stockade.search.sampling import Sampler

        verdict = Sampler(case, brief).run()
    elif assessor := exact_assessor(case, brief):
        proof = search(case, brief, assessor), assessor
        verdict = verdict_of(case, proof[0], assessor.resolution)
    elif case.session.cut_short:
        verdict = Verdict(Termination.LIMIT, bound=least_possible(case))
    else:
        verdict = Verdict(Termination.INFEASIBLE, bound=inf)
    verdict = replace(verdict, given=brief.given is not None)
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
