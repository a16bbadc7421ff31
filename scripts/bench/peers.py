"""The exact search beside the papers' enumeration and column-and-constraint generation."""

from dataclasses import replace

from scripts.bench.enumeration import estimated_seconds
from scripts.bench.measuring import Bench, confirm, shown_seconds
from scripts.bench.problems import CAPACITATED, KNOWN_OPTIMA, bench_problem
from scripts.markdown import print_heading, print_row

_SAMPLE_SECONDS = 30.0


def peers(bench: Bench) -> None:
    sample = replace(bench, time_limit=min(bench.time_limit, _SAMPLE_SECONDS))
    print_heading(
        f"Peers (seconds; estimates are from a sample of {sample.time_limit:g} s)",
        *("Problem", "Stockade", "Enumeration", "Column-and-constraint generation", "Speed-up"),
    )
    for name in (name for name in CAPACITATED if bench.only in name):
        problem = bench_problem(name)
        ours = bench.run(problem)
        confirm(ours.result, KNOWN_OPTIMA[name], name)
        tree = sample.run(problem, "--method", "enumerate")
        if tree.finished:
            fastest, certain, tree_cell = tree.seconds, True, tree.time
        else:
            fastest, certain = estimated_seconds(problem, tree, sample.time_limit), False
            tree_cell = f"{float(f'{fastest:.2g}'):,.0f} (estimate)"
        mark, generation_cell = "" if certain else "about ", "has no congestion"
        if problem.supply and not problem.supply.congestion:
            peer = bench.run_module(problem, ["scripts.bench.generation"])
            confirm(peer.result, ours.result.objective if ours.finished else None, name)
            generation_cell = peer.time if peer.finished else f"{peer.time}, {peer.proof}"
            if peer.seconds < fastest:
                fastest, mark = peer.seconds, "" if peer.finished else "over "
        # A peer that was stopped at about our own time shows nothing.
        known = ours.finished and (mark != "over " or fastest > 2 * ours.seconds)
        print_row(
            name,
            shown_seconds(ours.seconds) if ours.finished else f"{ours.time}, {ours.proof}",
            tree_cell,
            generation_cell,
            f"{mark}{fastest / ours.seconds:,.0f}×" if known else "unknown",
        )
