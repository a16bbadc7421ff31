"""Solve a JSON problem by the textbook method of its family, and print a result."""

import argparse
import json
import math
import time
from importlib import import_module
from pathlib import Path

from scripts.baselines.common import Bounds, Document


def method_for(problem: Document) -> str:
    if not (network := problem.get("network")):
        return "location"
    if "shortest_path" in network:
        return "paths"
    return "origins" if "commodities" in network else "dual_milp"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.baselines", description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("--time-limit", type=float, default=600)
    args = parser.parse_args()
    bounds, termination = Bounds(time.monotonic() + args.time_limit), "TERMINATION_OPTIMAL"
    problem = json.loads(args.problem.read_text())
    rows: list[Document] = []
    try:
        if "chain" in problem:
            rows += import_module("scripts.baselines.stress").exposures(problem, bounds)
        else:
            import_module(f"scripts.baselines.{method_for(problem)}").solve(problem, bounds)
    except TimeoutError:
        termination = "TERMINATION_LIMIT"
    sign = -1 if "max_flow" in problem.get("network", {}) else 1
    upper, lower = bounds.upper, bounds.lower
    known = math.isfinite(upper - lower)
    gap = (upper - lower) / (max(abs(upper), abs(lower)) or 1) if known else math.inf
    figures = {"objective": sign * upper, "bound": sign * lower, "gap": gap}
    texts = {name: x if math.isfinite(x) else json.dumps(x) for name, x in figures.items()}
    print(json.dumps({"termination": termination, **texts, "stress": rows}))


if __name__ == "__main__":
    main()
