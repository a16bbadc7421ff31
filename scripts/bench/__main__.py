"""Measure the solver and print Markdown tables. docs/performance.md explains each section."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

import psutil

from scripts.bench import chains, families, peers, scale, studies
from scripts.bench.measuring import Bench

SECTIONS = {
    "large": scale.large,
    "peers": peers.peers,
    "networks": families.networks,
    "design": families.design,
    "chains": chains.chains,
    "folder": families.folder,
    "grid": studies.grid,
    "sweep": studies.sweep,
    "variety": scale.variety,
    "anytime": scale.anytime,
    "growth": scale.growth,
    "restart": scale.restart,
    "hospitals": studies.hospitals,
    "coverage": studies.coverage,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
    parser.add_argument(
        "--time-limit", type=float, default=600, metavar="S", help="for each run (default: 600)"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="default: the solver's own choice")
    parser.add_argument(
        "--only",
        default="",
        metavar="TEXT",
        help="the problems whose name contains this",
    )
    parser.add_argument("--seeds", type=int, default=3, help="of each family (default: 3)")
    parser.add_argument("--folder", type=Path, help="JSON problems to run beside their baselines")
    args = parser.parse_args()
    if unknown := set(args.sections) - SECTIONS.keys():
        parser.error(f"no section {', '.join(sorted(unknown))}; choose from {', '.join(SECTIONS)}")
    print(
        f"{_processor()}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB; "
        f"Python {platform.python_version()}, highspy {version('highspy')}; "
        f"at most {args.time_limit:g} s a run."
    )
    for name in args.sections or SECTIONS:
        SECTIONS[name](Bench(args.time_limit, args.workers, args.only, args.seeds, args.folder))


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    for line in described.read_text().splitlines() if described.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


if __name__ == "__main__":
    main()
