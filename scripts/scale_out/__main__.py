"""Time solves through a private broker, load it with replayed batches, and project speed-ups."""

import argparse
import statistics
import tempfile
from itertools import chain
from pathlib import Path

from scripts.bench.designs import attacked, location, under_scenarios
from scripts.bench.problems import bench_problem
from scripts.cluster.servers import Broker
from scripts.markdown import print_heading, print_row
from scripts.scale_out.replay import replaying
from scripts.scale_out.simulation import Overheads, simulate
from scripts.scale_out.timing import time_solves
from stockade import Problem, load
from stockade.examples.scattered import scattered_problem
from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.model.request import Request

_CONNECTIONS = 64
_PARTS = ("timing", "replay", "projection")


def _problems(size: str) -> dict[str, Problem]:
    """One of each kind. The long ones take up to a minute on one worker, and the large minutes."""
    if size == "brief":
        return {"What to open": attacked(location(20, 10, 1, None), 1)}
    if size == "long":
        return {
            "Attack": bench_problem("median-1000x100-q12-r8"),
            "What to open": attacked(location(110, 58, 1, None), 3),
            "Scenarios": under_scenarios(location(100, 50, 1, 3.5), 100, 1),
        }
    return {
        "Attack": bench_problem("scattered-500x100-r5"),
        "What to open": attacked(location(110, 58, 1, None), 3),
        "Scenarios": under_scenarios(location(150, 70, 1, 3.5), 200, 1),
    }


def report_timing(broker: str, problems: dict[str, Problem], repeats: int) -> None:
    ways = "One worker", "Two", "Speed-up"
    print_heading("Seconds, embedded and then through the broker", "Problem", *ways, *ways)
    for name, problem in problems.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "problem.json")
            path.write_text(format_json(to_document(problem), ascii_only=True))
            seconds = time_solves(broker, [str(path)], repeats)
        pairs = seconds[:2], seconds[2:]
        cells = ((f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}×") for one, two in pairs)
        print_row(name, *chain(*cells))


def report_replay(broker: str, request: Request, seconds: float) -> Overheads:
    recording = simulate(request, _CONNECTIONS, Overheads())[1].recording
    mean = statistics.fmean(entry.seconds for entry in recording)
    with replaying(broker, _CONNECTIONS, recording) as replay:
        alone = replay.measure(1, seconds, at_once=True)
        flat_out = replay.measure(2 * _CONNECTIONS, seconds, at_once=True)
        paced = replay.measure(_CONNECTIONS, 2 * seconds, at_once=False)
    print(
        f"{len(recording)} recorded batches of {1000 * mean:.1f} ms, {_CONNECTIONS} connections\n"
        f"round trip: {1000 / alone.per_second:.2f} ms\n"
        f"at the recorded times: {paced.per_second:.0f} batches/s of an ideal "
        f"{_CONNECTIONS / mean:.0f}, coordinator CPU {1000 * paced.cpu:.2f} ms each\n"
        f"answered at once: {flat_out.per_second:.0f} batches/s, "
        f"coordinator CPU {1000 * flat_out.cpu:.2f} ms each",
        flush=True,
    )
    return Overheads(coordinator=paced.cpu, round_trip=1 / alone.per_second)


def report_projection(name: str, problem: Problem, overheads: Overheads, sizes: list[int]) -> None:
    print_heading(
        f"{name}: a projection, not a measurement",
        *("Workers", "Seconds", "Speed-up", "Efficiency", "Workers' seconds", "Coordinator's"),
    )
    serial = 0.0
    for workers in (1, *sizes):
        result, cluster = simulate(Request(problem=problem), workers, overheads)
        seconds, work = result.stats.seconds, cluster.worked
        serial = serial or seconds
        ratios = f"{serial / seconds:.1f}", f"{serial / seconds / workers:.0%}"
        print_row(
            workers, f"{seconds:.1f}", *ratios, f"{work:.0f}", f"{seconds - cluster.waited:.1f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.scale_out", description=__doc__)
    add = parser.add_argument
    add("--only", choices=_PARTS, help="a projection also replays, to measure its overheads")
    add("--long", type=Path, help="a problem to time, in place of the usual three")
    add("--large", type=Path, help="a problem to project, in place of the usual three")
    add("--workers", type=int, nargs="+", default=[8, 32, 128], help="the sizes to project")
    add("--repeats", type=int, default=3)
    add("--brief", action="store_true", help="a tiny problem, only to check this script")
    args = parser.parse_args()
    long, large = (
        {path.stem: load(path)} if path else _problems("brief" if args.brief else size)
        for path, size in ((args.long, "long"), (args.large, "large"))
    )
    replayed = scattered_problem(20, 8) if args.brief else bench_problem("scattered-200x40-r4")
    with Broker() as broker:
        if args.only in (None, "timing"):
            report_timing(broker.url, long, args.repeats)
        if args.only == "timing":
            return
        overheads = report_replay(broker.url, Request(problem=replayed), 0.3 if args.brief else 4)
    for name, problem in large.items() if args.only != "replay" else ():
        report_projection(name, problem, overheads, args.workers)


if __name__ == "__main__":
    main()
