"""The best plans of a case, or the objective of a given one."""

from dataclasses import replace
from math import inf

from stockade.model.result import Termination
from stockade.search.case import Case
from stockade.search.engines import Brief, exact_assessor, is_sampled, search
from stockade.search.records import Record
from stockade.search.verdict import Verdict, least_possible, verdict_of


def optimize(case: Case, brief: Brief) -> Verdict:
    verdict = _optimize(case, brief)
    if brief.given is None:
        return verdict
    return replace(verdict, given=True, records=verdict.records or [Record(brief.given)])


def _optimize(case: Case, brief: Brief) -> Verdict:
    if is_sampled(case):
        # It needs SciPy, which is slow to import.
        from stockade.search.sampling import Sampler

        return Sampler(case, brief).run()
    assessor = exact_assessor(case, brief)
    if assessor:
        return verdict_of(case, search(case, brief, assessor), assessor.resolution)
    if case.session.cut_short:
        return Verdict(Termination.LIMIT, bound=least_possible(case))
    return Verdict(Termination.INFEASIBLE, bound=inf)
