"""A job's end as a CloudEvent, in the structured JSON form."""

import json
from dataclasses import dataclass
from typing import Any, Self

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from stockade.service.tracing.context import TraceContext
from stockade.v1 import planner_pb2, result_pb2

CONTENT_TYPE = "application/cloudevents+json"
_TYPE = "stockade.v1.job."
# Receivers and brokers take only small messages, and a result holds every flow.
_HEADLINE = ("termination", "reason", "objective", "bound", "gap")
_REASON_LENGTH = 2000


def headline_of(result: result_pb2.Result) -> result_pb2.Result:
    headline = result_pb2.Result(**{name: getattr(result, name) for name in _HEADLINE})
    headline.reason = headline.reason[:_REASON_LENGTH]
    return headline


@dataclass(frozen=True)
class Event:
    # What every attempt sends, byte for byte.
    body: bytes
    id: str
    state: str
    caller: str
    trace: TraceContext

    @classmethod
    def of(
        cls, source: str, job: planner_pb2.Job, headline: bytes | None, trace: TraceContext
    ) -> Self:
        data = _document(job) | {"reason": job.reason[:_REASON_LENGTH]}
        data.pop("progress", None)
        if headline is not None:
            result = _document(result_pb2.Result.FromString(headline))
            data["result"] = {name: result[name] for name in _HEADLINE}
        event = {
            "specversion": "1.0",
            # A job ends once.
            "id": job.id,
            "source": source,
            "type": _TYPE + data["state"].removeprefix("JOB_STATE_").lower(),
            "subject": job.id,
            "time": data["finish_time"],
            **trace.headers,
            "datacontenttype": "application/json",
            "data": data,
        }
        return cls.read(json.dumps(event, separators=(",", ":")).encode())

    @classmethod
    def read(cls, body: bytes) -> Self:
        event = json.loads(body)
        state, caller = event["type"].removeprefix(_TYPE), event["data"]["caller"]
        return cls(body, event["id"], state, caller, TraceContext.of(event))


def _document(message: Message) -> dict[str, Any]:
    return MessageToDict(
        message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )
