"""The live line and Ctrl-C, on a real pseudo-terminal."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
import termios
from contextlib import contextmanager

import pytest

from stockade import evaluate, read_result, write_problem
from stockade.api.interrupts import stop_on_interrupt
from stockade.examples.scattered import scattered_problem


@contextmanager
def on_a_terminal(*arguments):
    """Yields the process, and a function that waits for a pattern on its standard error."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    process = subprocess.Popen(
        [sys.executable, "-m", "stockade", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=theirs,
        process_group=0,
        # A test run in the background inherits an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(theirs)

    def wait_for(pattern):
        shown = b""
        while not re.search(pattern, shown):
            shown += os.read(ours, 4096)

    try:
        yield process, wait_for
    finally:
        process.kill()
        process.wait()
        os.close(ours)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_best_plan_so_far_with_valid_bounds(tmp_path, stop):
    problem = scattered_problem(120, 60, capacity_ratio=1.3, attacks=8, budget=6000)
    write_problem(problem, tmp_path / "hard.json")
    arguments = ("solve", tmp_path / "hard.json", "--json", "--output", tmp_path / "best.json")
    with on_a_terminal(*arguments) as (process, wait_for):
        wait_for(rb"best [\d,]+ +bound [\d,]+ +gap")
        os.killpg(process.pid, stop)
        printed = json.loads(process.stdout.read())
        assert process.wait() == 0
    assert (printed["termination"], printed["reason"]) == ("TERMINATION_LIMIT", "interrupted")
    result = read_result(tmp_path / "best.json")
    assert 0 <= result.bound < result.objective
    some_sites = [site.id for site in problem.supply.facilities][:8]
    attacked = evaluate(problem, result.plan, fail=some_sites)
    assert attacked.objective <= result.objective * (1 + 1e-9)


def test_a_sweep_shows_a_bar(depots):
    with on_a_terminal("sweep", depots, "--budgets", "0:2") as (process, wait_for):
        wait_for(rb"\d/3 \|")
        assert b"3 of 3 points" in process.stdout.read()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_first_signal_asks_to_stop_and_the_second_interrupts(stop):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    # A test that has started a server leaves a handler, which Stockade would respect.
    on_termination = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        with stop_on_interrupt() as stop_reason:
            assert stop_reason() is None
            signal.raise_signal(stop)
            assert stop_reason() == "interrupted"
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(stop)
        assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    finally:
        signal.signal(signal.SIGINT, earlier)
        signal.signal(signal.SIGTERM, on_termination)
