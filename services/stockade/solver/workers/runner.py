"""Answers batches, keeping warm models for a few problems."""

import time
from collections import OrderedDict
from collections.abc import Callable

from stockade.model.problem import Problem
from stockade.solver.batches.errors import AbandonedError
from stockade.solver.batches.messages import Answer, Batch, Variant
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.core.tuning import Tuning
from stockade.solver.systems import system_of
from stockade.solver.systems.base import System
from stockade.solver.workers.models import Models
from stockade.solver.workers.steps import Pricer

_POLL_SECONDS = 0.02


class Runner:
    """For one thread."""

    def __init__(self, tuning: Tuning | None = None, max_problems: int = 4) -> None:
        self._max_problems = max_problems
        self._context = WorkerContext(tuning=tuning or Tuning())
        self._pricers: OrderedDict[tuple[str, Variant], tuple[System, Pricer]]
        self._pricers = OrderedDict()
        # Where it serves one problem only: a system of it that is already built.
        self.like: System | None = None

    def run(
        self, key: str, load: Callable[[], Problem], batch: Batch, should_stop: Callable[[], bool]
    ) -> Answer:
        """`key` names the problem that `load` returns. Raises AbandonedError if asked to stop."""
        began = polled = time.monotonic()

        def check_stop() -> None:
            nonlocal polled
            if time.monotonic() - polled > _POLL_SECONDS:
                polled = time.monotonic()
                if should_stop():
                    raise AbandonedError

        if should_stop():
            raise AbandonedError
        context = self._context
        context.stop_check, context.lp_solves, context.cache_hits, context.nodes = (
            check_stop,
            0,
            0,
            0,
        )
        pricer = self._pricer(key, load, batch.variant)
        try:
            answers = tuple(pricer.answer(step, batch.seconds) for step in batch.steps)
        except BaseException:
            # A model that was left in mid-change is not to be trusted.
            del self._pricers[key, batch.variant]
            raise
        return Answer(
            steps=answers,
            lp_solves=context.lp_solves,
            cache_hits=context.cache_hits,
            nodes=context.nodes,
            seconds=time.monotonic() - began,
        )

    def _pricer(self, key: str, load: Callable[[], Problem], variant: Variant) -> Pricer:
        if (key, variant) not in self._pricers:
            known = next((entry for at, entry in self._pricers.items() if at[0] == key), None)
            system = known[0] if known else system_of(load(), self.like)
            pricer = Pricer(
                Models(system.varied(variant.congestion), variant.tangents, self._context),
                variant.attempt,
            )
            self._pricers[key, variant] = system, pricer
            if len(self._pricers) > self._max_problems:
                self._pricers.popitem(last=False)
        self._pricers.move_to_end((key, variant))
        return self._pricers[key, variant][1]
