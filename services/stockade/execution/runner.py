"""Answers tasks, keeping warm models for a few problems."""

import time
from collections import OrderedDict
from collections.abc import Callable

from stockade.core.modes import Modes
from stockade.jobs.errors import AbandonedError
from stockade.jobs.messages import Answer, Task, Variant
from stockade.model.problem import Problem
from stockade.operations.base import Meter
from stockade.pricing.steps import Pricer
from stockade.pricing.system import System

_POLL_SECONDS = 0.02


class Runner:
    """For one thread."""

    def __init__(self, max_problems: int = 4) -> None:
        self._max_problems = max_problems
        self._meter = Meter()
        self._pricers: OrderedDict[tuple[str, Variant], tuple[Problem, Modes, Pricer]]
        self._pricers = OrderedDict()

    def run(
        self, key: str, load: Callable[[], Problem], task: Task, should_stop: Callable[[], bool]
    ) -> Answer:
        """`key` names the problem that `load` returns. Raises AbandonedError if asked to stop."""
        began = polled = time.monotonic()

        def pulse() -> None:
            nonlocal polled
            if time.monotonic() - polled > _POLL_SECONDS:
                polled = time.monotonic()
                if should_stop():
                    raise AbandonedError

        if should_stop():
            raise AbandonedError
        meter = self._meter
        meter.on_pulse, meter.lp_solves, meter.cache_hits, meter.nodes = pulse, 0, 0, 0
        pricer = self._pricer(key, load, task.variant)
        try:
            answers = tuple(pricer.answer(step, task.seconds) for step in task.steps)
        except BaseException:
            # A model that was left in mid-change is not to be trusted.
            del self._pricers[key, task.variant]
            raise
        return Answer(
            steps=answers,
            lp_solves=meter.lp_solves,
            cache_hits=meter.cache_hits,
            nodes=meter.nodes,
            seconds=time.monotonic() - began,
        )

    def _pricer(self, key: str, load: Callable[[], Problem], variant: Variant) -> Pricer:
        if (key, variant) not in self._pricers:
            known = next((entry for at, entry in self._pricers.items() if at[0] == key), None)
            problem = known[0] if known else load()
            modes = known[1] if known else Modes(problem)
            pricer = Pricer(System(problem, modes, variant, self._meter))
            self._pricers[key, variant] = problem, modes, pricer
            if len(self._pricers) > self._max_problems:
                self._pricers.popitem(last=False)
        self._pricers.move_to_end((key, variant))
        return self._pricers[key, variant][2]
