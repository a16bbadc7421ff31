"""Times the loading of CSV cost tables, each in a new process. Prints a Markdown table."""

import multiprocessing
import random
import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from stockade.files.loading import load

FACILITIES = [f"F{number}" for number in range(200)]
RUNS = 3


def plain_matrix(customers: list[str], cost: Callable[[], float]) -> Iterator[str]:
    yield ",".join(["customer", *FACILITIES])
    for customer in customers:
        yield ",".join([customer, *(f"{cost():.2f}" for _ in FACILITIES)])


def german_matrix(customers: list[str], cost: Callable[[], float]) -> Iterator[str]:
    swap = str.maketrans(",.", ".,")
    yield ";".join(["customer", *FACILITIES])
    for customer in customers:
        yield ";".join([customer, *(f"{cost():,.2f} €" for _ in FACILITIES)]).translate(swap)


def rows(customers: list[str], cost: Callable[[], float]) -> Iterator[str]:
    yield "customer,facility,unit_cost"
    for customer in customers:
        yield from (f"{customer},{facility},{cost():.2f}" for facility in FACILITIES)


CASES = (
    ("Matrix", plain_matrix, 500),
    ("Matrix", plain_matrix, 5000),
    ("Matrix, as in `1.234,50 €`", german_matrix, 5000),
    ("Rows", rows, 5000),
)


def measure(folder: Path) -> tuple[float, float]:
    """Seconds, and the megabytes by which the process's peak memory grew."""
    warnings.simplefilter("ignore")
    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
    load(folder)
    seconds = time.perf_counter() - start
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return seconds, grown / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    print("| Costs | Customers × facilities | Seconds | Memory (MB) |\n|---|---|---|---|")
    pick = random.Random(0)
    for title, write_costs, count in CASES:
        customers = [f"Customer {number}" for number in range(count)]
        sheets = {
            "facilities": iter(["id,capacity", *(f"{name},900" for name in FACILITIES)]),
            "customers": iter(["id,demand", *(f"{name},9" for name in customers)]),
            "costs": write_costs(customers, lambda: pick.uniform(1, 3000)),
        }
        with tempfile.TemporaryDirectory() as folder:
            for name, lines in sheets.items():
                with Path(folder, f"{name}.csv").open("w", encoding="utf-8") as file:
                    file.writelines(f"{line}\n" for line in lines)
            with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
                seconds, megabytes = min(pool.map(measure, [Path(folder)] * RUNS, chunksize=1))
        print(f"| {title} | {count:,} × {len(FACILITIES)} | {seconds:.2f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
