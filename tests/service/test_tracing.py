"""One trace from a caller to the workers, as an OTLP collector receives it."""

import json
import os
import subprocess
import sys
from collections import Counter
from types import SimpleNamespace

import httpx
import pytest
from google.protobuf.json_format import MessageToDict
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.sdk.trace import TracerProvider

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import wait_for
from scripts.cluster.receivers import WebReceiver
from stockade import InvalidInputError
from stockade.service.tracing.context import TraceContext
from stockade.service.tracing.export import exporting
from tests.service.support import SERVICE, SMALL, message

pytestmark = SERVICE

TRACE, PARENT = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"


@pytest.fixture(scope="module")
def traced(broker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("traced")
    with (
        WebReceiver() as web,
        Cluster(folder, broker.url) as cluster,
        pytest.MonkeyPatch.context() as patch,
    ):
        web.answer = lambda _: (200, {})
        patch.setenv("OTEL_EXPORTER_OTLP_ENDPOINT", web.url)
        patch.setenv("OTEL_BSP_SCHEDULE_DELAY", "50")
        patch.setenv("no_proxy", "127.0.0.1")
        (folder / "hooks").write_text(web.entry("erp"))
        cluster.add_coordinator("--http=127.0.0.1:0", f"--webhooks-file={folder / 'hooks'}")
        cluster.add_worker()
        patch.undo()
        cluster.wait_ready()
        cluster.web = web
        yield cluster


def spans(cluster, trace_id):
    found = []
    for post in [post for post in cluster.web.posts if post.path == "/v1/traces"]:
        for source in ExportTraceServiceRequest.FromString(post.body).resource_spans:
            [service] = (one for one in source.resource.attributes if one.key == "service.name")
            found += [
                SimpleNamespace(
                    name=span.name,
                    id=span.span_id.hex(),
                    parent=span.parent_span_id.hex(),
                    service=service.value.string_value,
                    facts={fact.key: fact.value for fact in span.attributes},
                )
                for scope in source.scope_spans
                for span in scope.spans
                if span.trace_id.hex() == trace_id
            ]
    return found


def whole_trace(cluster, trace_id, root):
    """Each span's service and name with its parent's name, and how many there are of it."""
    wanted = {"run job", "run batch", "deliver event"}
    wait_for(lambda: wanted <= {span.name for span in spans(cluster, trace_id)}, "the spans")
    found = spans(cluster, trace_id)
    names = {root: "caller"} | {span.id: span.name for span in found}
    return Counter((span.service, span.name, names[span.parent]) for span in found)


TREE = {
    ("stockade-coordinator", "submit job", "caller"),
    ("stockade-coordinator", "wait in queue", "submit job"),
    ("stockade-coordinator", "run job", "submit job"),
    ("stockade-worker", "run batch", "run job"),
    ("stockade-coordinator", "deliver event", "submit job"),
}


def test_a_python_programs_span_leads_to_a_bounded_number_on_workers(traced):
    tracer = TracerProvider().get_tracer("a program")
    with tracer.start_as_current_span("plan") as span, traced.client() as client:
        client.sweep(SMALL, budgets=range(0, 4000, 100), attacks=[1])
    trace_id, root = f"{span.context.trace_id:032x}", f"{span.context.span_id:016x}"
    tree = whole_trace(traced, trace_id, root)
    assert set(tree) == TREE
    [run] = (one for one in spans(traced, trace_id) if one.name == "run job")
    batches = run.facts["stockade.batches"].int_value
    assert tree["stockade-worker", "run batch", "run job"] <= 64 + batches.bit_length() < batches


def test_an_http_callers_trace_goes_on_to_its_event(traced):
    context = {"traceparent": f"00-{TRACE}-{PARENT}-01", "tracestate": "erp=7"}
    url = f"http://{traced.coordinators[0].http}/v1/jobs"
    request = MessageToDict(message(SMALL))
    job = httpx.post(url, json=request, headers=context, trust_env=False).raise_for_status().json()
    assert set(whole_trace(traced, TRACE, PARENT)) == TREE
    [post] = (post for post in traced.web.posts if post.headers.get("webhook-id") == job["id"])
    for carrier in (post.headers, json.loads(post.body)):
        assert (carrier["traceparent"][3:35], carrier["tracestate"]) == (TRACE, "erp=7")


@pytest.mark.parametrize(
    "parent", ["", "junk\0", f"00-{'0' * 32}-{PARENT}-01", f"ff-{TRACE}-{PARENT}-01"]
)
def test_a_malformed_context_is_ignored(parent):
    assert TraceContext.of({"traceparent": parent, "tracestate": "a=b"}) == TraceContext()
    sound = f"00-{TRACE}-{PARENT}-01"
    assert TraceContext.of({"traceparent": sound, "tracestate": "\0"}) == TraceContext(sound)


def test_a_wrong_exporter_is_named(monkeypatch):
    monkeypatch.setenv("OTEL_TRACES_EXPORTER", "pigeon")
    with pytest.raises(InvalidInputError, match="'pigeon' is not installed"), exporting("test"):
        pass


@pytest.mark.parametrize("installed", [True, False])
def test_nothing_is_imported_unless_it_is_installed_and_configured(installed):
    script = f"""
import sys
if not {installed}:
    sys.modules["opentelemetry"] = None
from stockade.service.tracing import context, export, spans
with export.exporting("test"), spans.Span("test", context.TraceContext.current()) as span:
    assert not span.context.headers
assert not any(name.startswith("opentelemetry.") for name in sys.modules)
"""
    settings = {"OTEL_TRACES_EXPORTER": "none" if installed else "console"}
    subprocess.run([sys.executable, "-c", script], env=os.environ | settings, check=True)
