"""The command line, the Node example and `make cluster` against live coordinators."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from google.protobuf import json_format

from scripts.cluster.process import Process, free_port, wait_for
from stockade import Client, load, load_example
from stockade.cli.main import main
from stockade.v1 import request_pb2
from tests.service.support import ENDLESS, SERVICE, SMALL, assert_undisturbed

pytestmark = SERVICE

ROOT = Path(__file__).parents[2]


@pytest.fixture
def stockade(steady, capsys):
    def run(*words, code=0):
        assert main([*words, "--server", steady.server]) == code
        return capsys.readouterr()

    return run


def test_solve_gives_the_published_optimum(stockade):
    result = json.loads(stockade("solve", "example:us-cities", "--json").out)
    assert result["termination"] == "TERMINATION_OPTIMAL"
    assert result["objective"] == pytest.approx(88_592_192, rel=1e-6)


def test_a_detached_job_is_listed_watched_shown_and_deleted(stockade, tmp_path):
    submit = ("solve", "example:us-cities", "--attacks", "1", "--detach", "--request-id", "cli")
    job_id = stockade(*submit).out.strip()
    assert json.loads(stockade(*submit, "--json").out) == {"id": job_id}
    saved = tmp_path / "result.json"
    result = json.loads(stockade("jobs", "watch", job_id, "--json", "--output", str(saved)).out)
    assert json.loads(saved.read_text()) == result
    shown = json.loads(stockade("jobs", "show", job_id, "--json").out)
    assert (shown["state"], shown["result"]) == ("succeeded", result)
    assert stockade("jobs", "show", job_id).out.startswith(f"Job {job_id}: succeeded")
    assert re.search(f"{job_id} +succeeded", stockade("jobs", "list").out)
    assert [
        job["id"] for job in json.loads(stockade("jobs", "list", "--json", "--limit", "1").out)
    ] == [job_id]
    stockade("jobs", "delete", job_id)
    assert "you have no job" in stockade("jobs", "show", job_id, code=1).err


def test_a_labelled_job_is_found_and_gives_back_its_request(stockade, tmp_path):
    question = ("rank", "example:us-cities", "--attacks=1", "--label=run=a=b", "--label=to=")
    job_id = stockade(*question, "--detach").out.strip()
    [_, row] = stockade("jobs", "list", "--label", "run=a=b").out.splitlines()
    assert re.search(f"{job_id} .* run=a=b, to=", row)
    assert "No jobs" in stockade("jobs", "list", "--label", "run=a").err
    assert "given twice" in stockade(*question, "--label", "to=me", code=2).err
    request = json_format.Parse(stockade("jobs", "request", job_id).out, request_pb2.Request())
    assert (request.options.attacks, request.HasField("rank")) == (1, True)
    stockade("jobs", "request", job_id, "--problem", str(tmp_path / "problem.yaml"))
    assert load(tmp_path / "problem.yaml").supply == load_example("us-cities").supply


def test_jobs_cancel(stockade, client):
    job = client.submit(ENDLESS)
    assert "it goes on" in stockade("jobs", "watch", job.id, "--timeout=0.1", code=1).err
    stockade("jobs", "cancel", job.id)
    assert list(client.watch(job.id))[-1].state == "cancelled"


def test_an_address_where_nothing_listens_is_explained(capsys):
    assert main(["jobs", "list", "--server", f"127.0.0.1:{free_port()}"]) == 1
    assert "no coordinator answers at 127.0.0.1" in capsys.readouterr().err


def test_the_node_example_needs_only_the_proto_files(steady, tmp_path):
    if not shutil.which("npm"):
        pytest.skip("Node is missing: install Node.js 20 or later, with npm")
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    folder = tmp_path / "examples" / "node"
    shutil.copytree(ROOT / "examples/node", folder, ignore=shutil.ignore_patterns("node_modules"))
    install = ["npm", "ci", "--no-audit", "--no-fund", "--ignore-scripts", "--prefer-offline"]
    subprocess.run(install, cwd=folder, check=True)
    answer = subprocess.check_output(["node", "solve.js", steady.server], cwd=folder)
    # With the centre hardened, losing the north leaves 10 of the hill's units unserved:
    # 70 x 1 + 30 x 1 + 30 x 3 + 10 x 6 + 10 x 20.
    assert json.loads(answer) == {
        "termination": "TERMINATION_OPTIMAL",
        "objective": pytest.approx(450),
        "protect": ["centre"],
        "attacked": ["north"],
    }


def test_the_local_cluster_answers_and_leaves_nothing_behind_after_ctrl_c(broker, tmp_path):
    command = [sys.executable, "-m", "scripts.cluster", "--folder", tmp_path]
    environment = os.environ | {"STOCKADE_BROKER": broker.url}
    script = Process(command, tmp_path / "out.log", cwd=ROOT, env=environment)
    try:
        found = wait_for(lambda: re.search(r"--server (\S+)", script.log.read_text()), "the hint")
        children = psutil.Process(script.popen.pid).children()
        with Client(found[1]) as client:
            assert_undisturbed(client.solve(SMALL), SMALL)
    finally:
        code = script.stop(signal.SIGINT)
    assert (code, len(children)) == (0, 3)
    assert not any(child.is_running() for child in children)
