"""Through a real nginx, which here gives a quiet stream one second."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pytest

from scripts.cluster.process import wait_for
from scripts.cluster.servers import Proxy
from stockade import Client, InvalidInputError, ServerError
from stockade.service.rpc.channel import bearer
from stockade.v1 import planner_pb2, planner_pb2_grpc
from tests.service.conftest import started
from tests.service.support import ENDLESS, SERVICE, SMALL, TOKENS, until_progress

pytestmark = SERVICE


@pytest.fixture
def proxy(tenants):
    with started(Proxy, tenants.server, "grpc_read_timeout 1s;") as server:
        yield server


def test_the_watch_of_a_queued_job_outlasts_the_proxys_patience(tenants, proxy):
    *_, queued = (tenants.ann.submit(ENDLESS) for _ in range(3))
    with grpc.insecure_channel(proxy.address) as channel:
        watch = planner_pb2_grpc.PlannerStub(channel).WatchJob(
            planner_pb2.WatchJobRequest(id=queued.id), metadata=bearer(TOKENS["ann"])
        )
        states = [response.job.state for response in itertools.islice(watch, 8)]
    assert states == [planner_pb2.JOB_STATE_QUEUED] * 8


def test_a_watch_resumes_after_a_crash_or_else_names_its_job(tenants, proxy):
    coordinator, notices = tenants.coordinators[0], []
    with (
        Client(proxy.address, token=TOKENS["ann"], on_notice=notices.append) as patient,
        Client(proxy.address, token=TOKENS["ann"], reconnect_seconds=0) as hasty,
        ThreadPoolExecutor(1) as pool,
    ):
        job = until_progress(patient, patient.submit(ENDLESS).id, lambda _: True)
        seen, updates = [], hasty.watch(job.id)
        waiting = pool.submit(patient.wait, job.id, seen.append)
        next(updates)
        wait_for(lambda: seen, "the watch to begin")
        coordinator.kill()
        coordinator.start()
        with pytest.raises(ServerError, match=f"stockade jobs watch {job.id}"):
            list(updates)
        # Ann has not called yet, so her client would give a slow start only 3 s.
        coordinator.wait_ready()
        tenants.ann.cancel(job.id)
        assert waiting.result(60).reason == "cancelled"
    assert f"lost the coordinator; trying again for job {job.id}" in notices


def test_a_request_that_is_too_large_for_the_proxy_says_so(proxy):
    with (
        Client(proxy.address, token=TOKENS["ann"], reconnect_seconds=0) as client,
        pytest.raises(InvalidInputError, match="client_max_body_size"),
    ):
        client.submit(replace(SMALL, name="x" * 2**21))
