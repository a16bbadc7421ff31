"""Stores written by earlier versions still open, and their jobs go on."""

import contextlib
import sqlite3
from pathlib import Path

import pytest

from tests.service.support import SERVICE

pytestmark = SERVICE

DUMPS = sorted(Path(__file__).with_name("data").glob("store-*.sql"))


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.stem)
def test_results_are_read_and_unfinished_jobs_are_finished(empty, dump):
    with contextlib.closing(sqlite3.connect(empty.folder / "jobs.db")) as store:
        store.executescript(dump.read_text())
    empty.add_coordinator("--keep-hours", "1e9", "--lease-seconds", "1")
    empty.add_worker()
    empty.wait_ready()
    with empty.client() as client:
        jobs = {job.request_id: job for job in client.jobs()}
        assert list(jobs) == ["cancelled", "queued", "running", "succeeded"]
        assert jobs["cancelled"].state == "cancelled"
        assert jobs["succeeded"].labels == ({"team": "north"} if dump.stem >= "store-0003" else {})
        # The problem of examples/node. The queued job has no budget, and loses the centre.
        for name, objective in (("succeeded", 450), ("running", 450), ("queued", 1160)):
            assert client.wait(jobs[name].id).objective == pytest.approx(objective)
        assert client.get(jobs["succeeded"].id).result.plan.protect[0].id == "centre"
        assert client.get(jobs["running"].id).takeovers == 1
