"""How much a server accepts, checked on the message before anything is built from it."""

import math
from dataclasses import dataclass

from stockade.model.errors import StockadeError
from stockade.v1 import problem_pb2, request_pb2

_MAX_ENTITIES = 2_000_000
_MAX_STUDY_POINTS = 10_000


class LimitError(StockadeError):
    """A request, or a job, is past a stated limit."""


class TooLargeError(LimitError):
    """The request itself is, so it must change. Waiting would not help."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    message_mib: int = 128
    cells: int = 50_000_000
    scenarios: int = 200_000
    # Unfinished jobs of one caller.
    queued_jobs: int = 1000
    # Open WatchJob and Evaluate calls of one caller.
    watchers: int = 2000
    # The time limit of a job that names none, and the largest that it may name.
    default_seconds: float | None = None
    max_seconds: float | None = None

    def time_limit(self, asked: float | None) -> float | None:
        """A stored job may be older than the limits."""
        limits = (self.default_seconds if asked is None else asked, self.max_seconds)
        return min((limit for limit in limits if limit is not None), default=None)

    def check_request(self, request: request_pb2.Request) -> None:
        self.check_problem(request.problem)
        if self.max_seconds and (asked := request.options.time_limit) > self.max_seconds:
            raise TooLargeError(
                f"options.time_limit: {asked:g} s is over this server's limit of "
                f"{self.max_seconds:g} s. Ask for less, or raise the server's --max-time-limit"
            )
        _check("options.samples", request.options.samples, self.scenarios, "--max-scenarios")
        sweep = request.sweep
        axes = (sweep.budgets, sweep.attacks, sweep.congestion, sweep.normal_weights)
        for name, count in (
            ("the sweep's points", math.prod(len(axis) or 1 for axis in axes)),
            ("options.alternatives", request.options.alternatives),
            ("options.tangents", request.options.tangents),
            ("rank.count", request.rank.count),
        ):
            _check(name, count, _MAX_STUDY_POINTS)

    def check_problem(self, problem: problem_pb2.Problem) -> None:
        supply, network = problem.supply, problem.network
        sites = len(supply.facilities) + len(problem.recovery.backup_sites)
        cells = max(len(supply.customers), 1) * max(sites, 1) * max(supply.periods, 1)
        _check("customers × facilities × periods", cells, self.cells, "--max-cells")
        graph = len(network.nodes) + len(network.arcs)
        cells = graph * max(len(network.commodities), 1)
        _check("(nodes + arcs) × commodities", cells, self.cells, "--max-cells")
        chain = problem.chain
        products = len({each.product for held in (chain.recipes, chain.stocks) for each in held})
        moves = sum(1 if lane.product else products for lane in chain.lanes)
        _check("lanes × their products", moves, self.cells, "--max-cells")
        graph += len(chain.sites) + len(chain.recipes) + len(chain.lanes)
        graph += len(chain.stocks) + len(chain.demands) + len(problem.rules)
        scenarios = len(problem.threat.scenario_set.scenarios) + len(problem.threat.attack.sizes)
        _check("scenarios", scenarios, self.scenarios, "--max-scenarios")
        others = len(supply.customers) + len(network.commodities) + len(problem.protection.levels)
        _check("sites, customers, nodes, arcs and levels", sites + graph + others, _MAX_ENTITIES)


def _check(name: str, count: int, limit: int, flag: str = "") -> None:
    if count > limit:
        remedy = f"raise the server's {flag}" if flag else "solve it embedded"
        raise TooLargeError(
            f"{name}: {count:,} is over this server's limit of {limit:,}. "
            f"Make the request smaller, or {remedy}"
        )
