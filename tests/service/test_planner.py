"""The API of an undisturbed cluster."""

import contextlib
import itertools
import pickle
from dataclasses import replace

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_status import rpc_status

import stockade
from scripts.cluster.process import wait_for
from stockade.api.client import JobState, ServerError
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Evaluate, Options
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import planner_pb2_grpc
from tests.model.validation.large import located
from tests.model.validation.test_sizes import REGRET
from tests.service.support import (
    ENDLESS,
    SERVICE,
    SMALL,
    assert_undisturbed,
    message,
    refused,
    running,
    until_progress,
)

pytestmark = SERVICE

_CUSTOMERS = tuple(replace(customer, demand=(-1.0,)) for customer in ENDLESS.supply.customers)
BROKEN = replace(ENDLESS, supply=replace(ENDLESS.supply, customers=_CUSTOMERS))


@pytest.fixture
def planner(steady):
    with grpc.insecure_channel(steady.server) as channel:
        yield planner_pb2_grpc.PlannerStub(channel)


def test_workers_solve_every_lp_and_the_answer_is_the_embedded_one(steady, client):
    def solves():
        return sum(worker.metric("stockade_lp_solves_total") for worker in steady.workers)

    before, result = solves(), client.solve(SMALL)
    assert_undisturbed(result, SMALL)
    assert solves() - before >= result.stats.lp_solves > 0
    assert "stockade_lp_solves" not in steady.coordinators[0].get("/metrics")[1]


@pytest.mark.parametrize(
    ("question", "settings", "totals"),
    [
        ("evaluate", {"fail": ["F1"]}, lambda result: [result.objective]),
        (
            "sweep",
            {"budgets": [0, 2000], "attacks": [1, 2]},
            lambda result: [point.best.objective for point in result.frontier],
        ),
        ("rank", {"count": 3}, lambda result: [one.total for one in result.ranking.attacks]),
        ("compare", {"plan": ()}, lambda result: [result.objective, result.compared.objective]),
    ],
)
def test_every_question_is_answered_as_it_is_embedded(client, question, settings, totals):
    remote, local = (getattr(where, question)(SMALL, **settings) for where in (client, stockade))
    assert totals(local)
    assert totals(remote) == pytest.approx(totals(local), rel=1e-6)
    job = client.submit(SMALL, question, **settings)
    assert totals(client.wait(job.id)) == pytest.approx(totals(local), rel=1e-6)
    assert getattr(client.request(job.id), question) is not None


def test_a_question_that_cannot_be_submitted_says_why(client):
    with pytest.raises(stockade.InvalidInputError, match="question: use one of solve, evaluate"):
        client.submit(SMALL, "close")
    with pytest.raises(TypeError, match="unknown keyword 'budgets'"):
        client.submit(SMALL, budgets=[1])
    with pytest.raises(stockade.InvalidInputError, match="Nowhere"):
        client.validate(SMALL, "stress", plan=["Nowhere"])
    with pytest.raises(stockade.InvalidInputError, match="the value of run must be text"):
        client.submit(SMALL, labels={"run": 7})


def test_labels_find_a_job_whose_request_can_be_asked_again(steady):
    with steady.client(labels={"team": "nörth", "run": "1"}) as client:
        first = client.submit(SMALL, attacks=0)
        second = client.submit(client.request(first.id), labels={"run": "2"}, gap=0.5)
        assert second.labels == {"team": "nörth", "run": "2"}
        assert [job.id for job in client.jobs(labels={"team": "nörth"})] == [second.id, first.id]
        assert [job.id for job in client.jobs(labels=first.labels)] == [first.id]
        again = client.request(second.id)
    assert (again.problem, again.options) == (SMALL, Options(attacks=0, gap=0.5))


def test_a_wait_times_out_and_its_job_goes_on(client):
    job = client.submit(ENDLESS)
    for seconds in (0, 0.2):
        with pytest.raises(TimeoutError, match=f"{job.id} has not finished") as caught:
            client.wait(job.id, timeout=seconds)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    until_progress(client, job.id)
    client.cancel(job.id)
    assert client.wait(job.id, timeout=1e30) == client.wait(job.id, timeout=0)
    with pytest.raises(ServerError, match="you have no job"):
        client.wait("0" * 32, timeout=0)


def test_a_job_is_submitted_once_fetched_and_deleted(client):
    job = client.submit(SMALL, request_id="once", attacks=1)
    result = client.wait(job.id)
    assert client.submit(SMALL, request_id="once", attacks=1).id == job.id
    with pytest.raises(ServerError, match="request differs") as conflict:
        client.submit(SMALL, request_id="once")
    assert conflict.value.code == "ALREADY_EXISTS"
    finished = client.get(job.id)
    assert (finished.state, finished.result) == (JobState.SUCCEEDED, result)
    assert finished.create_time <= finished.start_time <= finished.finish_time
    assert client.cancel(job.id).state is JobState.SUCCEEDED
    client.delete(job.id)
    with pytest.raises(ServerError, match="you have no job"):
        client.wait(job.id)


def test_pages_list_each_job_once_newest_first(client, planner):
    ids = [client.submit(SMALL, attacks=0).id for _ in range(5)]
    listed, token = [], ""
    for _ in range(3):
        page = planner.ListJobs(pb.ListJobsRequest(page_size=2, page_token=token))
        listed, token = listed + [job.id for job in page.jobs], page.next_page_token
    assert listed[:5] == ids[::-1]
    with refused("INVALID_ARGUMENT"):
        planner.ListJobs(pb.ListJobsRequest(page_token="-1"))


def test_cancel_keeps_the_best_plan_and_frees_the_workers(steady, client):
    job = client.submit(ENDLESS)
    until_progress(client, job.id)
    with pytest.raises(ServerError, match="cancel it first"):
        client.delete(job.id)
    client.cancel(job.id)
    result = client.wait(job.id)
    assert client.get(job.id).state is JobState.CANCELLED
    assert (result.termination, result.reason) == (stockade.Termination.LIMIT, "cancelled")
    assert result.bound < result.objective < float("inf")
    wait_for(lambda: not running(steady.workers), "idle workers")


def test_a_time_limit_or_a_stop_gives_a_result(client):
    assert client.solve(ENDLESS, time_limit=0.3).termination is stockade.Termination.LIMIT
    seen = []
    request = stockade.model.request.Request(problem=ENDLESS)
    result = client.run(request, seen.append, lambda: "interrupted" if seen else None)
    assert (result.termination, result.reason) == (stockade.Termination.LIMIT, "interrupted")


def test_a_small_job_passes_a_huge_one_and_its_many_watchers(steady, client, planner):
    huge = client.submit(ENDLESS)
    watches = [planner.WatchJob(pb.WatchJobRequest(id=huge.id)) for _ in range(300)]
    assert {next(watch).job.id for watch in watches} == {huge.id}
    assert_undisturbed(client.solve(SMALL), SMALL)
    assert client.get(huge.id).state is JobState.RUNNING
    for watch in watches:
        watch.cancel()
    wait_for(lambda: steady.coordinators[0].metric("stockade_watchers") == 0, "watchers to go")


def test_evaluate_answers_in_one_call_and_stops_when_its_caller_leaves(client, planner):
    request = message(SMALL, evaluate=Evaluate(failed=("F1",)))
    answer = planner.Evaluate(pb.EvaluateRequest(request=request)).result
    assert answer.objective == pytest.approx(stockade.evaluate(SMALL, fail=["F1"]).objective)
    with refused("INVALID_ARGUMENT"):
        planner.Evaluate(pb.EvaluateRequest(request=message(SMALL)))
    request = message(replace(ENDLESS, name="left"), evaluate=Evaluate())
    call = planner.Evaluate.future(pb.EvaluateRequest(request=request))
    job = wait_for(
        lambda: next((job for job in client.jobs() if job.name == "left"), None), "a job"
    )
    call.cancel()
    assert list(client.watch(job.id))[-1].state is JobState.CANCELLED


def test_a_refusal_names_entities_and_fields_in_the_standard_detail(planner):
    for call, kind in (
        (planner.Validate, pb.ValidateRequest),
        (planner.SubmitJob, pb.SubmitJobRequest),
    ):
        with refused("INVALID_ARGUMENT") as caught:
            call(kind(request=message(BROKEN)))
        details = error_details_pb2.BadRequest()
        rpc_status.from_call(caught.value).details[0].Unpack(details)
        assert details.field_violations[1].field.startswith("problem.supply.customers[1].demand")
        assert "C2" in details.field_violations[1].description


@pytest.mark.parametrize("problem", [BROKEN, REGRET, located(1000, 6, periods=10_000)])
def test_the_client_raises_the_embedded_refusal(client, problem):
    errors = []
    for ask in (client.validate, client.solve, stockade.solve):
        with pytest.raises(stockade.InvalidInputError) as caught:
            ask(problem)
        errors.append(caught.value.violations)
    assert errors[0] == errors[1] == errors[2]


def test_a_field_from_a_later_version_is_refused_and_not_skipped(planner):
    request = message(SMALL)
    request.problem.supply.MergeFromString(b"\xf8\x07\x01")
    with refused("INVALID_ARGUMENT") as caught:
        planner.Validate(pb.ValidateRequest(request=request))
    assert "upgrade the server" in caught.value.details()


def test_requests_past_a_limit_are_refused(planner):
    periods, samples = message(SMALL), message(SMALL, options=Options(samples=10**9))
    periods.problem.supply.periods = 2**31 - 1
    for request, flag in ((periods, "--max-cells"), (samples, "--max-scenarios")):
        with refused("RESOURCE_EXHAUSTED") as caught:
            planner.SubmitJob(pb.SubmitJobRequest(request=request))
        assert flag in caught.value.details()


def test_a_problem_and_a_result_above_four_mebibytes_pass(client):
    problem = scattered_problem(40, 4, capacity_ratio=None, attacks=1, budget=1)
    padding = itertools.repeat("x" * 120_000)
    customers = [replace(one, id=one.id + next(padding)) for one in problem.supply.customers]
    large = replace(problem, supply=replace(problem.supply, customers=tuple(customers)))
    assert message(large).ByteSize() > 4 * 2**20
    assert client.solve(large).objective == pytest.approx(stockade.solve(problem).objective)


def test_health_and_reflection_answer_on_both_services(steady):
    for service, name in ((steady.coordinators[0], "Planner"), (steady.workers[0], "Worker")):
        with contextlib.closing(grpc.insecure_channel(service.address)) as channel:
            request = health_pb2.HealthCheckRequest(service=f"stockade.v1.{name}")
            health = health_pb2_grpc.HealthStub(channel).Check(request)
            assert health.status == health.SERVING
            assert request.service in ProtoReflectionDescriptorDatabase(channel).get_services()
