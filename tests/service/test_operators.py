"""What an operator sees, does and sets."""

import json
import re

import pytest

from scripts.cluster.process import wait_for
from stockade import InvalidInputError, ServerError
from stockade.cli.main import main
from stockade.service.server.limits import Limits
from tests.service.support import ENDLESS, SERVICE, SMALL, TOKENS, until_progress

pytestmark = SERVICE


def test_an_operator_lists_reads_and_cancels_anyones_job_but_deletes_none(tenants):
    ann, olga, notices = tenants.ann, tenants.olga, []
    job = until_progress(olga, ann.submit(ENDLESS, priority=3).id, lambda _: True)
    assert (job.caller, job.priority) == ("ann", 3)
    assert next(olga.jobs(all_callers=True)).id == next(olga.jobs(caller="ann")).id == job.id
    assert job.id not in [other.id for other in (*olga.jobs(), *olga.jobs(caller="bob"))]
    olga.cancel(job.id)
    with tenants.client(token=TOKENS["ann"], on_notice=notices.append) as client:
        assert client.wait(job.id) == olga.get(job.id).result
    assert notices == [f"job {job.id} was cancelled by the operator olga"]
    for call in (
        lambda: olga.delete(job.id),
        lambda: next(tenants.bob.jobs(all_callers=True)),
        lambda: next(tenants.bob.jobs(caller="ann")),
    ):
        with pytest.raises(ServerError) as caught:
            call()
        assert caught.value.code == "PERMISSION_DENIED"


def test_the_command_line_gives_a_priority_and_lists_all_callers(tenants, monkeypatch, capsys):
    def run(caller, line):
        monkeypatch.setenv("STOCKADE_TOKEN", TOKENS[caller])
        assert main([*line.split(), "--server", tenants.server]) == 0
        return capsys.readouterr().out

    job_id = run("bob", "solve example:us-cities --detach --priority -2").strip()
    assert re.search(f"bob +{job_id}", run("olga", "jobs list --all"))
    assert json.loads(run("olga", "jobs list --caller bob --json"))[0]["priority"] == -2


def test_a_caller_leaves_room_for_others_and_its_priorities_order_its_queue(tenants):
    ann, bob = tenants.ann, tenants.bob
    first, _ = (until_progress(ann, ann.submit(ENDLESS).id, lambda _: True) for _ in range(2))
    low, high = (ann.submit(ENDLESS, priority=priority) for priority in (0, 1))
    bob.solve(SMALL, attacks=0)
    assert [job.id for job in ann.jobs("queued")] == [high.id, low.id]
    ann.cancel(first.id)
    until_progress(ann, high.id, lambda _: True)
    assert [job.id for job in ann.jobs("queued")] == [low.id]


def test_a_time_limit_above_the_largest_is_refused_as_bad_input(tenants):
    with pytest.raises(ServerError, match=r"201 s is over .* --max-time-limit") as caught:
        tenants.ann.submit(SMALL, time_limit=201)
    assert caught.value.code == "RESOURCE_EXHAUSTED"
    assert isinstance(caught.value, InvalidInputError)


@pytest.mark.parametrize(
    ("default", "most", "asked", "limit"),
    [(None, None, None, None), (5, None, 9, 9), (5, 8, 0, 0), (None, 8, None, 8), (5, 8, 9, 8)],
)
def test_which_time_limit_a_job_gets(default, most, asked, limit):
    assert Limits(default_seconds=default, max_seconds=most).time_limit(asked) == limit


def test_the_log_says_what_each_callers_job_used(tenants):
    job = tenants.bob.submit(SMALL)
    stats, coordinator = tenants.bob.wait(job.id).stats, tenants.coordinators[0]
    (line,) = wait_for(
        lambda: [one for one in coordinator.events("job finished") if one["job"] == job.id], "it"
    )
    assert (line["caller"], line["lp_solves"]) == ("bob", stats.lp_solves)
    assert line["batches"] >= stats.jobs
    assert min(line["worker_seconds"], line["search_seconds"]) > 0 <= line["peak_mib"]
