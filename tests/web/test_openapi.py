"""The OpenAPI document and the manual hold true of the server."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest

from stockade.web.app import routes
from stockade.web.work.fields import FIELDS
from tests.test_docs import blocks, page
from tests.web.support import WEB, accepted, form, tables

pytestmark = WEB
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "unsupported_method",
    "use_after_free",
)


@pytest.fixture(scope="module")
def document(anyone):
    return accepted(anyone.get("/openapi.json"))


def test_the_document_has_the_protos_comments(document):
    schemas = document["components"]["schemas"]
    assert schemas["Options"]["properties"]["time_limit"]["description"].startswith("Seconds.")
    assert schemas["Job"]["properties"]["progress"]["description"].startswith("The latest")
    assert schemas["Request"]["description"].startswith("A question about a problem.")
    assert "`JOB_STATE_QUEUED`: Stored" in schemas["JobState"]["description"]
    assert set(schemas["Form"]["properties"]) == set(FIELDS)


def test_real_answers_fit_the_document(document, ann, solved):
    """Random input seldom gets as far as a result or a sound workbook."""
    job, faulty = f"/v1/jobs/{solved['id']}", tables(customers="id,demand\nx,-1\n")
    for name, answer in (
        ("Job", ann.get(job)),
        ("Request", ann.get(f"{job}/request")),
        ("ListJobsResponse", ann.get("/v1/jobs")),
        ("Reading", ann.post("/v1/validate?problem=true", **form(*tables().items()))),
        ("Reading", ann.post("/v1/validate", **form(example="secured-capacity"))),
        ("ProblemDetails", ann.post("/v1/validate", **form(*faulty.items()))),
    ):
        schema = {"$ref": f"#/components/schemas/{name}", "components": document["components"]}
        jsonschema_rs.validate(schema, answer.json())
        assert answer.json().keys() <= schema["components"]["schemas"][name]["properties"].keys()


def test_schemathesis_finds_no_fault(open_server, document, tmp_path):
    """For a long run: FUZZ_SECONDS=600 pytest tests/web -k schemathesis --timeout 0 -s"""
    if seconds := os.environ.get("FUZZ_SECONDS"):
        import schemathesis

        schemathesis.openapi.from_dict(document).validate()
    short = ["--phases=examples,fuzzing", "--max-examples=2", "--generation-deterministic"]
    run = subprocess.run(
        [
            *(Path(sys.executable).with_name("st"), "run", f"--checks={','.join(CHECKS)}"),
            *(f"http://{open_server.http}/openapi.json", "--suppress-health-check=all"),
            *([f"--max-time={seconds}", "--continue-on-failure"] if seconds else short),
            "--request-timeout=120",
        ],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "*"},
    )
    assert run.returncode == 0
    assert not open_server.events("call failed")


def test_the_manuals_commands_run_and_print_what_it_shows(open_server, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        pytest.skip("curl or jq is missing: apt-get install curl jq")
    script, shown = (
        "".join(text for language, text in blocks("http.md") if language == wanted)
        for wanted in ("sh", "text")
    )
    run = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script.replace("127.0.0.1:8080", open_server.http)],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "*"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr, run.stdout) == (0, "", shown)
    assert (tmp_path / "report.html").read_text().lower().startswith("<!doctype html>")
    assert (tmp_path / "result.xlsx").read_bytes().startswith(b"PK")


def test_the_manual_names_every_route_and_field():
    quoted = set(re.findall(r"`([^`\n]+)`", page("http.md")))
    named = {f"{route.method} {route.path}" for route in routes() if "/page/" not in route.path}
    assert named | set(FIELDS) <= quoted
