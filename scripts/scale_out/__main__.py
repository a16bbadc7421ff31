"""Time solves through a private broker, load it with replayed batches, and project speed-ups."""

import argparse
import statistics
import tempfile
from pathlib import Path

from scripts.bench.problems import bench_problem
from scripts.cluster.servers import Broker
from scripts.scale_out.replay import replaying
from scripts.scale_out.simulation import Overheads, simulate
from scripts.scale_out.timing import time_solves
from stockade import load
from stockade.examples.scattered import scattered_problem
from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.model.request import Request

_CONNECTIONS = 64
_PARTS = ("timing", "replay", "projection")


def report_timing(broker: str, long: Path, repeats: int) -> None:
    print("| Solve | Embedded, 1 worker | 2 workers | Broker, 1 worker | 2 workers |")
    for name, arguments in (
        ("Short", ["example:us-cities"]),
        ("Long, exact", [str(long)]),
        (
            "Long, enumerated",
            ["example:us-cities", "--attacks", "2", "--budget", "2010", "--method", "enumerate"],
        ),
    ):
        seconds = time_solves(broker, arguments, repeats)
        print(f"| {name} |", " | ".join(f"{each:.2f} s" for each in seconds), "|", flush=True)


def report_replay(broker: str, request: Request) -> Overheads:
    recording = simulate(request, _CONNECTIONS, Overheads())[1].recording
    mean = statistics.fmean(entry.seconds for entry in recording)
    with replaying(broker, _CONNECTIONS, recording) as replay:
        alone = replay.measure(1, 3, at_once=True)
        flat_out = replay.measure(2 * _CONNECTIONS, 5, at_once=True)
        paced = replay.measure(_CONNECTIONS, 10, at_once=False)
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


def report_projection(request: Request, overheads: Overheads, sizes: list[int]) -> None:
    print(f"A projection, not a measurement, for {request.problem.name}")
    print("| Workers | Seconds | Speed-up | Efficiency | Batches | Worker s | Coordinator s |")
    serial = 0.0
    for workers in (1, *sizes):
        result, cluster = simulate(request, workers, overheads)
        seconds, work = result.stats.seconds, sum(entry.seconds for entry in cluster.recording)
        serial = serial or seconds
        print(
            f"| {workers} | {seconds:.1f} | {serial / seconds:.1f} "
            f"| {serial / seconds / workers:.0%} | {len(cluster.recording)} | {work:.1f} "
            f"| {seconds - cluster.waited:.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.scale_out", description=__doc__)
    add = parser.add_argument
    add("--only", choices=_PARTS, help="a projection also replays, to measure its overheads")
    add("--long", type=Path, help="the long problem to time")
    add("--large", type=Path, help="the problem to project")
    add("--workers", type=int, nargs="+", default=[2, 8, 32, 128], help="the sizes to project")
    add("--repeats", type=int, default=3)
    args = parser.parse_args()
    long = load(args.long) if args.long else scattered_problem(400, 80, attacks=5)
    large = load(args.large) if args.large else bench_problem("scattered-500x100-r5")
    with Broker() as broker, tempfile.TemporaryDirectory() as folder:
        if args.only in (None, "timing"):
            path = Path(folder, "long.json")
            path.write_text(format_json(to_document(long), ascii_only=True))
            report_timing(broker.url, path, args.repeats)
        if args.only == "timing":
            return
        overheads = report_replay(broker.url, Request(problem=bench_problem("scattered-200x40-r4")))
    if args.only != "replay":
        report_projection(Request(problem=large), overheads, args.workers)


if __name__ == "__main__":
    main()
