"""A job's life over HTTP."""

import io
import itertools
import json
from dataclasses import replace

import pytest
from google.protobuf import json_format
from openpyxl import load_workbook

from scripts.cluster.process import wait_for
from stockade import Client, load
from stockade.files.results import read_result, result_to_json
from stockade.model.request import Options, Stress
from stockade.v1 import planner_pb2
from tests.service.support import ENDLESS, SMALL, TOKENS, assert_undisturbed
from tests.web.support import (
    WEB,
    accepted,
    asking,
    events,
    finished,
    form,
    refused,
    submitted,
    tables,
    zipped,
)

pytestmark = WEB
TINY = ("tiny.zip", zipped(tables()))


def test_a_job_is_the_protos_json_and_the_same_as_over_grpc(locked, ann, solved, tmp_path):
    path = f"/v1/jobs/{solved['id']}"
    assert accepted(ann.get(path)) == solved
    assert json_format.ParseDict(solved, planner_pb2.Job()).state == planner_pb2.JOB_STATE_SUCCEEDED
    assert accepted(ann.get(path, params={"result": "false"})) == {
        name: value for name, value in solved.items() if name != "result"
    }
    (tmp_path / "result.json").write_bytes(ann.get(f"{path}/result").content)
    assert_undisturbed(read_result(tmp_path / "result.json"), SMALL)
    with Client(locked.address, token=TOKENS["ann"]) as client:
        assert json.loads(result_to_json(client.wait(solved["id"]))) == solved["result"]


def test_a_job_gives_its_report_and_workbooks(ann, solved, tmp_path):
    path = f"/v1/jobs/{solved['id']}"
    report = ann.get(f"{path}/report")
    assert report.headers["content-type"] == "text/html; charset=utf-8"
    assert solved["result"]["plan"]["protect"][0]["id"] in report.text
    assert "summary" in load_workbook(io.BytesIO(ann.get(f"{path}/result.xlsx").content))
    (tmp_path / "problem.xlsx").write_bytes(ann.get(f"{path}/problem.xlsx").content)
    assert load(tmp_path / "problem.xlsx") == SMALL


def test_a_key_makes_a_submission_safe_to_repeat(ann):
    request = asking(SMALL, options=Options(budget=0.0), stress=Stress())
    first = ann.post("/v1/jobs?priority=2", json=request, headers={"Idempotency-Key": "k1"})
    job = accepted(first, 201)
    assert (job["request_id"], job["priority"], job["caller"]) == ("k1", 2, "ann")
    assert first.url.join(first.headers["location"]).path == f"/v1/jobs/{job['id']}"
    stored = accepted(ann.get(f"/v1/jobs/{job['id']}/request"))
    assert stored == request
    assert submitted(ann, json=stored, headers={"Idempotency-Key": '"k1"'})["id"] == job["id"]
    other = ann.post("/v1/jobs", json=asking(SMALL), headers={"Idempotency-Key": "k1"})
    assert job["id"] in refused(other, 409)["detail"]
    finished(ann, job)


def test_jobs_are_listed_by_page_state_and_label(bob):
    ids = [
        finished(bob, submitted(bob, "/v1/jobs?label=run=a=b", **form(TINY, label=f"n={n}")))["id"]
        for n in range(3)
    ]

    def listed(**query):
        page = accepted(bob.get("/v1/jobs", params=query))
        assert not any("result" in job for job in page["jobs"])
        return [job["id"] for job in page["jobs"]], page["next_page_token"]

    newest, token = listed(label="run=a=b", page_size=2, state="succeeded")
    assert newest == [ids[2], ids[1]]
    assert listed(label="run=a=b", page_token=token) == ([ids[0]], "")
    assert listed(label=["run=a=b", "n=1"], state="JOB_STATE_SUCCEEDED") == ([ids[1]], "")
    assert listed(label="run=a=b", state="failed") == ([], "")
    assert bob.delete(f"/v1/jobs/{ids[0]}").status_code == 204
    refused(bob.get(f"/v1/jobs/{ids[0]}"), 404)


def test_a_running_job_is_followed_and_stopped_and_a_queued_one_keeps_its_stream_alive(locked, ann):
    running, queued, last = (submitted(ann, json=asking(ENDLESS)) for _ in range(3))
    try:
        assert ann.post("/v1/jobs", json=asking(SMALL)).headers["retry-after"]
        assert "--max-queued-jobs" in refused(ann.post("/v1/jobs", **form(TINY)), 429)["detail"]
        with ann.stream("GET", f"/v1/jobs/{last['id']}/events") as response:
            seen = list(itertools.islice(events(response), 4))
        assert seen[0][1]["state"] == "JOB_STATE_QUEUED"
        assert (None, None) in seen
        wait_for(lambda: not locked.metric("stockade_watchers"), "the watch to end")
        assert (
            "has not finished" in refused(ann.get(f"/v1/jobs/{last['id']}/report"), 409)["detail"]
        )
        refused(ann.delete(f"/v1/jobs/{last['id']}"), 409)
    finally:
        for job in (last, queued):
            assert accepted(ann.post(f"/v1/jobs/{job['id']}/cancel"))["id"] == job["id"]
    assert "before it started" in refused(ann.get(f"/v1/jobs/{last['id']}/result"), 409)["detail"]
    with ann.stream("GET", f"/v1/jobs/{running['id']}/events?result=false") as response:
        stream = events(response)
        next(job for _, job in stream if job and "objective" in job.get("progress", ()))
        ann.post(f"/v1/jobs/{running['id']}/cancel")
        *_, (name, job) = stream
    assert (name, job["state"], "result" in job) == ("finished", "JOB_STATE_CANCELLED", False)
    assert accepted(ann.get(f"/v1/jobs/{running['id']}/result"))["objective"] > 0


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("stat=running", "stat"),
        ("state=done", "state"),
        ("state=running&state=queued", "state"),
        ("page_size=many", "page_size"),
        ("page_size=99999999999", "page_size"),
        ("page_token=x", "page_token"),
        ("label=team", "labels"),
        ("label=a=1&label=a=2", "labels"),
        ("label=%00=1", "labels"),
        ("all_callers=perhaps", "all_callers"),
    ],
)
def test_a_bad_parameter_is_named(ann, query, field):
    (violation,) = refused(ann.get(f"/v1/jobs?{query}"), 400)["violations"]
    assert violation["field"] == field


def test_a_bad_request_lists_its_faults_of_shape_and_of_meaning(ann):
    request = asking(replace(SMALL, name="x"), options=Options(gap=2.0))
    request["problem"]["supply"]["customers"][1]["demand"] = "lots"
    request["options"]["method"] = "enumerate"
    details = refused(ann.post("/v1/jobs", content=json.dumps(request, indent=1), **_JSON), 400)
    found = {each["field"]: each for each in details["violations"]}
    assert set(found) == {"problem.supply.customers[1].demand[0]", "options.method", "options.gap"}
    assert found["problem.supply.customers[1].demand[0]"]["line"] > 10
    assert "METHOD_ENUMERATE" in found["options.method"]["message"]


_JSON = {"headers": {"Content-Type": "application/json"}}


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"null", b"\xff\xfe\xfd", b"[" * 2000, b"{}"])
def test_a_body_that_is_no_request_is_refused(ann, body):
    assert refused(ann.post("/v1/validate", content=body, **_JSON), 400)["violations"]


def test_other_routes_methods_and_types_get_problem_details(ann):
    refused(ann.get("/v2/jobs"), 404)
    refused(ann.get("/v1/examples/none.xlsx"), 404)
    wrong = ann.put("/v1/jobs")
    refused(wrong, 405)
    assert wrong.headers["allow"] == "POST, GET, HEAD"
    assert "curl --json" in refused(ann.post("/v1/jobs", data={"a": "b"}), 415)["detail"]
    refused(ann.post("/v1/jobs", json={}, headers={"Content-Encoding": "gzip"}), 415)


def test_head_gives_only_the_headers(ann, solved):
    for path in ("", "/events"):
        response = ann.head(f"/v1/jobs/{solved['id']}{path}")
        assert (response.status_code, response.content) == (200, b"")


def test_metrics_have_no_label_that_a_caller_chooses(locked, ann, solved):
    ann.request("BREW", "/coffee-pot")
    ann.get(f"/v1/jobs/{solved['id']}")
    name = "stockade_http_requests_total"
    wait_for(
        lambda: locked.metric(name, method="GET", route="/v1/jobs/{id}", code="200"), "a count"
    )
    assert locked.metric(name, method="other", route="other", code="404") == 1
    assert locked.metric("stockade_http_request_seconds_count", route="/v1/jobs/{id}")
    assert solved["id"] not in locked.get("/metrics")[1]
