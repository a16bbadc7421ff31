"""A chain's stress test, with two LPs built anew for each site (Simchi-Levi et al. 2015).

Sites fail wholly and keep their stock, lanes have no capacities, and a unit is one unit of work.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds as Limits
from scipy.optimize import LinearConstraint, milp

from scripts.baselines.common import Bounds, Document

_Row = tuple[object, ...]


class _Program:
    """Minimizes over columns of 0 or more, with rows of at most their sides."""

    def __init__(self) -> None:
        self.sides: dict[_Row, float] = defaultdict(float)
        self._columns: list[tuple[float, float, list[tuple[_Row, float]]]] = []

    def column(self, cost: float, *entries: tuple[_Row, float], most: float = math.inf) -> None:
        self._columns.append((cost, most, list(entries)))

    def solve(self) -> float:
        number: dict[_Row, int] = {}
        row, column, value = zip(
            *(
                (number.setdefault(name, len(number)), k, value)
                for k, (_, _, entries) in enumerate(self._columns)
                for name, value in entries
            ),
            strict=True,
        )
        costs, most, _ = zip(*self._columns, strict=True)
        sides = np.minimum([self.sides[name] for name in number], 1e15)
        rows = LinearConstraint(sparse.csr_array((value, (row, column))), ub=sides)
        found = milp(costs, constraints=rows, bounds=Limits(0, most))
        return -math.inf if found.fun is None else float(found.fun)


def exposures(problem: Document, bounds: Bounds) -> Iterator[Document]:
    chain = problem["chain"]
    horizon = max(site.get("recovery_time", 0) for site in chain["sites"])
    usual, senders = _cost(chain, "", [horizon]), {lane["tail"] for lane in chain["lanes"]}
    for site in (each for each in chain["sites"] if each["id"] in senders and bounds.seconds_left):
        lengths = [site["recovery_time"], horizon - site["recovery_time"]]
        time = _time_to_survive(chain, site["id"])
        yield {
            "id": site["id"],
            "exposure": _cost(chain, site["id"], lengths) - usual,
            "time_to_survive": time if time < 1e9 else "Infinity",
        }


def _operate(program: _Program, chain: Document, piece: int, priced: bool) -> None:
    """A node's row is what it gives out less what it gets."""
    goods = list(dict.fromkeys(each["product"] for each in chain["demands"]))
    consumed = {(r["site"], e["product"]) for r in chain["recipes"] for e in r.get("inputs", ())}
    for recipe in chain["recipes"]:
        site = recipe["site"]
        inputs = (((piece, site, e["product"]), e["quantity"]) for e in recipe.get("inputs", ()))
        made = ((piece, site, recipe["product"]), -1), ((piece, site), 1)
        program.column(priced * recipe.get("unit_cost", 0), *made, *inputs)
    for lane in chain["lanes"]:
        tail, head = lane["tail"], lane["head"]
        for product in [lane["product"]] if "product" in lane else goods:
            moved = ((piece, tail, product), 1), ((piece, head, product), -1)
            work = (piece, head), (head, product) not in consumed
            program.column(priced * lane.get("unit_cost", 0), *moved, work)
    for stock in chain["stocks"] if not piece else ():
        program.sides[piece, stock["site"], stock["product"]] += stock.get("quantity", 0)


def _cost(chain: Document, failed: str, lengths: list[float]) -> float:
    program = _Program()
    for piece, length in enumerate(lengths):
        _operate(program, chain, piece, priced=True)
        for site in chain["sites"]:
            is_down = site["id"] == failed and not piece
            program.sides[piece, site["id"]] = 0 if is_down else site.get("capacity", 1e15) * length
        for each in chain["demands"]:
            node, due = (piece, each["site"], each["product"]), each["rate"] * length
            program.sides[node] -= due
            program.column(each["lost_sale_cost"], (node, -1), most=due)
    held = [(e["site"], e["product"]) for name in ("stocks", "recipes") for e in chain[name]]
    for place in dict.fromkeys(held) if len(lengths) > 1 else ():
        program.column(0, ((0, *place), 1), ((1, *place), -1))
    return program.solve()


def _time_to_survive(chain: Document, failed: str) -> float:
    program = _Program()
    _operate(program, chain, 0, priced=False)
    due = (((0, e["site"], e["product"]), e["rate"]) for e in chain["demands"])
    rates = ((s["id"], s.get("capacity", 1e9) * (s["id"] != failed)) for s in chain["sites"])
    program.column(-1, *due, *(((0, name), -rate) for name, rate in rates))
    return -program.solve()
