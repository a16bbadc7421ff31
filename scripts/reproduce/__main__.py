"""Solve the papers' published rows by their tree and exactly, and print the three side by side."""

import argparse
import sys
import time
from collections import Counter

from scripts.markdown import print_heading, print_row
from scripts.reproduce.comparison import Comparison, compare, in_papers_notation
from scripts.reproduce.rows import published_rows

TABLES = {
    "even": "2017, Table 6: even capacities",
    "uneven": "2017, Table 7: uneven capacities",
    "congested": "2021, Table 5: congestion",
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.reproduce", description=__doc__)
    parser.add_argument("--table", action="append", choices=TABLES, help="default: all three")
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    began, done = time.perf_counter(), []
    for network in args.table or TABLES:
        print_heading(
            TABLES[network],
            *("Budget", "Attacks", "Congestion", "Published plan", "Published", "Tree's plan"),
            *("Tree", "Its true worst case", "Optimal plan", "Optimum", "Difference"),
        )
        for row in published_rows():
            if row.network == network:
                done.append(compare(row, args.workers))
                _print(done[-1])
    reproduced = sum(each.tree_agrees for each in done)
    optimal = sum(each.optimum_agrees for each in done)
    print(f"\nThe tree gives the published cost in {reproduced} of {len(done)} rows.")
    print(f"The exact search proves the known optimum in {optimal} of {len(done)} rows.")
    for kind, rows in Counter(kind for each in done for kind in each.differences).most_common():
        print(f'Rows marked "{kind}": {rows}.')
    print(f"It took {time.perf_counter() - began:.0f} s. docs/reproduction.md explains the marks.")
    return 0 if all(each.is_as_expected for each in done) else 1


def _print(found: Comparison) -> None:
    row, curve = found.row, found.row.congestion
    print_row(
        f"{row.budget:,.0f}",
        row.attacks,
        f"{curve.weight:g} × load^{curve.exponent:g}" if curve else "none",
        row.published_plan or "none",
        f"{row.published_cost:,.0f}",
        in_papers_notation(found.tree.plan),
        f"{found.tree.objective:,.0f}",
        f"{found.true_worst_case:,.0f}",
        in_papers_notation(found.exact.plan),
        f"{found.exact.objective:,.0f}",
        ", ".join(found.differences),
    )


if __name__ == "__main__":
    sys.exit(main())
