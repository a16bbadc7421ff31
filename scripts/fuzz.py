"""Hold the solver against exhaustive search on random problems, for longer than the tests do.

A fault is shrunk to a small problem and written as a file that `--replay` runs again.
"""

import argparse
import math
import re
import signal
import sys
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.files.loading import load
from stockade.model.problem import Problem
from tests.cases import CASES
from tests.oracle.exhaustive import Oracle
from tests.solver.properties.checks import CHECKS, drawn, passes
from tests.solver.properties.shrinking import shrink
from tests.solver.properties.strategies import tuning_of
from tests.solver.properties.trial import Trial

_PATIENCE_SECONDS = 15
_SHRINKING_SECONDS = 10


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", help=f"default: all of {', '.join(CHECKS)}")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--only", default="", help="a pattern for combinations, such as ^path/")
    parser.add_argument("--extra", type=int, default=0, help="make lists this much longer")
    parser.add_argument("--vast", action="store_true", help="draw placeholders up to 1e30")
    parser.add_argument("--output", type=Path, default=Path("build/fuzz"))
    parser.add_argument("--replay", type=Path, metavar="FILE", help="a file that a run wrote")
    parser.add_argument("--cases", action="store_true", help="check the oracle itself instead")
    args = parser.parse_args()
    if unknown := set(args.checks) - CHECKS.keys():
        parser.error(f"no such check: {', '.join(sorted(unknown))}")
    if args.cases:
        return _check_oracle()
    if args.replay:
        check, _, seed = args.replay.stem.rpartition("-")
        agrees = passes(check, Trial(load(args.replay), int(seed), args.vast))
        print("It agrees with the oracle." if agrees else "It is refused by name.")
        return 0
    signal.signal(signal.SIGALRM, _give_up)
    return _fuzz(args)


def _fuzz(args: argparse.Namespace) -> int:
    end = time.monotonic() + args.seconds
    tally: Counter[str] = Counter()
    faults: Counter[str] = Counter()
    for seed in count(args.seed):
        if time.monotonic() > end:
            break
        for check in args.checks or CHECKS:
            combination, problem = drawn(check, seed, args.extra, args.vast)
            if not re.search(args.only, str(combination)):
                continue
            trial = Trial(problem, seed, args.vast)
            verdict = _attempt(check, trial, _PATIENCE_SECONDS * 4**args.extra)
            if not isinstance(verdict, Exception):
                tally["agreed" if verdict else "refused"] += 1
                continue
            faults[_kind(verdict)] += 1
            if faults[_kind(verdict)] == 1:
                print(f"\n{check}, seed {seed}, {combination}", flush=True)
                began = time.monotonic()
                _report(check, problem, seed, verdict, args)
                end += time.monotonic() - began
    print(f"\n{tally['agreed']} agreed, {tally['refused']} refused, {faults.total()} faults")
    for kind, times in faults.most_common():
        print(f"{times:6}  {kind}")
    return 1 if faults else 0


def _attempt(check: str, trial: Trial, patience: int) -> bool | Exception:
    signal.alarm(patience)
    try:
        return passes(check, trial)
    except Exception as error:
        return error
    finally:
        signal.alarm(0)


def _give_up(*_: object) -> None:
    raise TimeoutError("no answer in time")


def _kind(error: Exception) -> str:
    """Faults of one kind are raised from the same lines."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.name != "require"][-2:]
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return type(error).__name__ + ("" if isinstance(error, TimeoutError) else f" at {places}")


def _report(
    check: str, problem: Problem, seed: int, error: Exception, args: argparse.Namespace
) -> None:
    end = time.monotonic() + _SHRINKING_SECONDS
    message, question = str(error), ""

    def fails(candidate: Problem) -> bool:
        nonlocal message, question
        trial = Trial(candidate, seed, args.vast)
        verdict = time.monotonic() < end and _attempt(check, trial, 1)
        if same := isinstance(verdict, Exception) and _kind(verdict) == _kind(error):
            message, question = str(verdict), str(to_document(trial.last_request))
        return same

    args.output.mkdir(parents=True, exist_ok=True)
    path = args.output / f"{check}-{seed}.json"
    path.write_text(format_json(to_document(shrink(problem, fails)), ascii_only=True))
    print(f"  {_kind(error)}: {message}\n  asked {question}\n  with {tuning_of(seed)}")
    print(f"  python -m scripts.fuzz --replay {path}{' --vast' * args.vast}", flush=True)


def _check_oracle() -> int:
    """The cities' cases have too many plans and attacks to list."""
    wrong = 0
    with TemporaryDirectory() as folder:
        for case in CASES:
            if case.error or case.group.startswith("cities"):
                continue
            oracle = Oracle(load(case.write(Path(folder))))
            value = oracle.objective_sign * oracle.least_loss
            known = math.inf if case.objective is None else case.objective
            right = math.isclose(value, known, rel_tol=case.tolerance)
            wrong += not right
            print(f"{'ok   ' if right else 'WRONG'} {case}: {value:.10g}", flush=True)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
