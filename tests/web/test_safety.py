"""Callers are kept apart, other sites out, and names as text."""

import re
import select
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest

from scripts.cluster.process import wait_for
from stockade.web.app import routes
from tests.service.support import SMALL, TOKENS
from tests.web.support import (
    WEB,
    accepted,
    asking,
    connect,
    finished,
    form,
    raw_connection,
    refused,
    submitted,
    tables,
    until_closed,
)

pytestmark = WEB
ROUTES = routes()
POST = "POST /v1/validate HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"


def test_only_the_page_and_the_servers_description_need_no_token(locked):
    public = {route.path for route in ROUTES if route.public}
    assert public == {"/", "/page/{name:path}", "/openapi.json", "/healthz"}
    with connect(locked) as stranger:
        for route in ROUTES:
            for headers in () if route.public else ({}, {"Authorization": "Bearer " + "x" * 20}):
                answer = stranger.request(route.method, route.path, headers=headers)
                refused(answer, 401)
                assert answer.headers["www-authenticate"].startswith("Bearer")
        assert stranger.get("/healthz").text == "ok\n"
    assert "x" * 20 not in locked.log.read_text()


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: f"{route.method} {route.path}")
def test_no_route_reaches_another_callers_job(route, ann, bob, solved):
    """It is offered the id wherever it takes one, and must answer as for an id that nobody has."""

    def attempt(job_id):
        path = re.sub(r"\{.*?\}", job_id, route.path)
        body = form(job=job_id) if route.method == "POST" else {}
        answer = bob.request(route.method, path, **body)
        return answer.status_code, answer.text.replace(job_id, "ID")

    status, text = attempt(solved["id"])
    assert (status, text) == attempt("0" * 32)
    assert status == 404 or not ("{" in route.path or route.method == "POST")
    assert solved["name"] not in text
    assert accepted(ann.get(f"/v1/jobs/{solved['id']}?result=false"))["state"] == solved["state"]


def test_keys_and_lists_are_each_callers_own_and_an_operator_sees_all(ann, bob, olga, solved):
    upload = form(*tables().items()) | {"headers": {"Idempotency-Key": "shared"}}
    assert len({finished(each, submitted(each, **upload))["id"] for each in (ann, bob)}) == 2
    for query in ("all_callers=true", "caller=ann"):
        refused(bob.get(f"/v1/jobs?{query}"), 403)
        assert solved["id"] in olga.get(f"/v1/jobs?{query}").text
    assert accepted(olga.get(f"/v1/jobs/{solved['id']}/result")) == solved["result"]
    refused(olga.delete(f"/v1/jobs/{solved['id']}"), 403)
    views = [accepted(each.get("/v1/server")) for each in (ann, olga)]
    assert [(each["caller"], each["operator"]) for each in views] == [
        ("ann", False),
        ("olga", True),
    ]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:8080"}, 200),
        ({"Host": "PLAN.example"}, 200),
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
        ({"Origin": "https://plan.example"}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "localhost@other.example"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Host": ""}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Host": "localhost:1", "Origin": "http://localhost:2"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
    ],
)
def test_an_open_server_answers_only_its_own_site(anyone, headers, status):
    answer = anyone.get("/v1/server", headers=headers)
    assert answer.status_code == status
    assert not any(name.startswith("access-control") for name in answer.headers)


def test_another_sites_form_submits_nothing(anyone):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    refused(anyone.post("/v1/jobs", headers=headers, **form(example="max-flow")), 403)


def test_a_server_with_tokens_answers_to_any_name(ann):
    accepted(ann.get("/v1/server", headers={"Host": "a.example", "Origin": "https://b.example"}))


def test_the_server_tells_its_limits(anyone, ann):
    assert accepted(anyone.get("/v1/server"))["max_time_limit"] == 5
    limits = accepted(ann.get("/v1/server"))
    assert (limits["max_upload_bytes"], "max_time_limit" in limits) == (2**20, False)


def test_a_name_stays_text_in_headers_events_and_the_report(ann):
    name = '../Zürich "東京"\r\nSet-Cookie: a=b\n\nevent: x\u2028<script>alert(1)</script>'
    job = finished(ann, submitted(ann, **form(*tables().items(), name=name)))
    assert job["name"] == name
    report, book = (ann.get(f"/v1/jobs/{job['id']}/{end}") for end in ("report", "result.xlsx"))
    pattern = r'attachment; filename="(Zurich-[\w-]+\.xlsx)"; filename\*=UTF-8\'\'([\w%.-]+)'
    names = re.fullmatch(pattern, book.headers["content-disposition"], re.ASCII)
    assert unquote(names[2]).startswith("Zürich-東京-Set-Cookie-a-b")
    assert "<script" not in report.text
    assert {"sandbox", "default-src 'none'"} <= set(
        report.headers["content-security-policy"].split("; ")
    )
    assert report.headers["x-content-type-options"] == "nosniff"
    assert book.headers["cache-control"] == "no-store"


def test_the_page_is_served_under_its_policy_and_no_other_file_is(anyone):
    page = anyone.get("/?from=mail")
    assert page.headers["content-type"] == "text/html; charset=utf-8"
    assert "unsafe" not in page.headers["content-security-policy"]
    script = re.search(r'src="(page/.+?\.js)"', page.text)[1]
    assert anyone.get(script).headers["content-type"].startswith("text/javascript")
    assert anyone.get("/", headers={"If-None-Match": page.headers["etag"]}).status_code == 304
    for path in ("%2e%2e/app.py", "%2e%2e/%2e%2e/report/templates/page.css", "", "%00"):
        refused(anyone.get(f"/page/{path}"), 404)


def test_callers_that_stall_or_speak_no_http_are_sent_away(open_server):
    silent, slow_head, slow_body, junk = (raw_connection(open_server) for _ in range(4))
    with silent, slow_head, slow_body, junk:
        slow_head.sendall(POST.encode())
        slow_body.sendall(f"{POST}Content-Length: 100000\r\n\r\n".encode())
        junk.sendall(b"hello\r\n\r\n")
        # Never silent for long, but far too slow.
        while not select.select([slow_body], [], [], 0.2)[0]:
            slow_body.sendall(b" ")
        assert until_closed(slow_body).startswith(b"HTTP/1.1 408")
        assert until_closed(silent) == until_closed(slow_head) == b""
        assert b"application/problem+json" in until_closed(junk)


def test_a_caller_that_reads_nothing_is_sent_away(open_server, anyone):
    job = submitted(anyone, **form(*tables().items(), name="n" * 12_000_000, time_limit=0.01))
    name, route = "stockade_http_requests_total", "/v1/jobs/{id}/request"
    before = open_server.metric(name, route=route)
    with raw_connection(open_server) as connection:
        head = f"GET /v1/jobs/{job['id']}/request HTTP/1.1\r\nHost: localhost\r\n\r\n"
        connection.sendall(head.encode())
        wait_for(lambda: open_server.metric(name, route=route) > before, "the call to end")
        assert len(until_closed(connection)) < 12_000_000


def test_stalled_uploads_hold_up_only_their_own_caller(locked, ann, bob):
    head = f"{POST}Authorization: Bearer {TOKENS['bob']}\r\nContent-Length: 9\r\n"
    stalled = [raw_connection(locked) for _ in range(3)]
    with ThreadPoolExecutor(1) as pool:
        for connection in stalled:
            connection.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
            # The server asks for a body only once it has a turn.
            assert connection.recv(100).startswith(b"HTTP/1.1 100")
        waiting = pool.submit(bob.post, "/v1/validate", json=asking(SMALL))
        accepted(ann.post("/v1/validate", json=asking(SMALL)))
        accepted(bob.get("/v1/jobs"))
        assert not waiting.done()
        for connection in stalled:
            connection.close()
        accepted(waiting.result())
    assert not locked.events("call failed")
