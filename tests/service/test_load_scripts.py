"""`make scale-out` and `make soak`, for a moment each. The fixtures only show that they can run."""

import re
import subprocess
import sys


def script(*arguments):
    done = subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_scale_out_times_replays_and_projects(broker):
    printed = script("scripts.scale_out", "--brief", "--repeats", "1", "--workers", "8")
    assert re.search(r"\| What to open( \| [\d.]+×?){6} \|", printed)
    assert re.search(r"round trip: [\d.]+ ms", printed)
    assert re.search(r"\| 8 \| [\d.]+ \| [\d.]+ \| \d+% \|", printed)


def test_the_soak_gets_every_answer_right(broker, postgres):
    assert "12 of 12 answers right" in script("scripts.soak", "--jobs", "12", "--clients", "2")
