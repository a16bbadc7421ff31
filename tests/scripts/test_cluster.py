"""Servers end with the script that started them."""

import signal
import sys
from pathlib import Path

import psutil

from scripts.cluster.process import Process, wait_for

SCRIPT = """
import sys, time
from pathlib import Path
from scripts.cluster.process import Process
print(Process(["sleep", "60"], Path(sys.argv[1])).popen.pid, flush=True)
time.sleep(60)
"""


def test_sigterm_stops_what_a_script_has_started(tmp_path):
    command = [sys.executable, "-c", SCRIPT, tmp_path / "child.log"]
    script = Process(command, tmp_path / "script.log", cwd=Path(__file__).parents[2])
    child = psutil.Process(int(wait_for(script.log.read_text, "the child's id")))
    assert script.stop() == 128 + signal.SIGTERM
    assert not child.is_running()
    assert script.log.read_text() == f"{child.pid}\n"
