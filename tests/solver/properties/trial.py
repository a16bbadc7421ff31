"""One problem, with the means to question the product and the oracle about it."""

from dataclasses import replace

from stockade.model.plan import Plan, Secured
from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.result import Result
from stockade.solver.batches.control import Control
from stockade.solver.plans.verdict import ROUNDING_REASON
from stockade.solver.questions.run import run
from tests.oracle.exhaustive import Oracle
from tests.solver.properties.dice import Dice
from tests.solver.properties.executor import ShuffledExecutor
from tests.solver.properties.judge import Judge, require
from tests.solver.properties.strategies import tuning_of


class UnprovedError(Exception):
    """The product said that rounding stands in the way of a proof."""


class Trial:
    def __init__(self, problem: Problem, seed: int, exact: bool = False) -> None:
        self.problem = problem
        self.dice, self.tuning = Dice(seed), tuning_of(seed)
        self.judge = Judge(problem, exact)
        self.last_request = Request()

    def ask(self, question: Request | None = None, control: Control | None = None) -> Result:
        """Raises InvalidInputError if the question is refused."""
        self.last_request = question or Request()
        executor = ShuffledExecutor(self.problem, self.dice.getrandbits(32), self.tuning)
        request = replace(self.last_request, problem=self.problem)
        result = run(request, executor, replace(control or Control(), tuning=self.tuning))
        repairs = [warning for warning in result.warnings if "last check" in warning]
        require(not repairs, f"an engine erred: {repairs}")
        if self.judge.exact and result.reason == ROUNDING_REASON:
            if not (request.evaluate or request.rank or request.sweep):
                self.judge.check_bounds(result.objective, result.bound, result.plan)
            raise UnprovedError
        return result

    def any_plan(self) -> Plan:
        plan = self.dice.choice(Oracle(self.problem).plans)
        protection, network = self.problem.protection, self.problem.network
        if not (protection and protection.continuous and network):
            return plan
        nodes = [
            node
            for node in network.nodes
            if node.secure_cost is not None and node.id in self.judge.parts.targets(plan)
        ]
        wanted = {node.id: (node.capacity or 0.0) * self.dice.random() for node in nodes}
        price = sum((node.secure_cost or 0.0) * wanted[node.id] for node in nodes)
        share = 1.0 if protection.budget is None or not price else min(1, protection.budget / price)
        secured = tuple(Secured(id=name, units=share * units) for name, units in wanted.items())
        return replace(plan, secured=secured)
