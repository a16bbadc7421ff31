"""A job as a coordinator last described it. See proto/stockade/v1/planner.proto."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum

from stockade.model.request import Progress
from stockade.model.result import Result
from stockade.service.rpc.codec import from_proto
from stockade.v1 import planner_pb2


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass(frozen=True, kw_only=True)
class Job:
    id: str
    request_id: str
    name: str
    state: JobState
    reason: str
    progress: Progress | None
    result: Result | None
    create_time: datetime
    start_time: datetime | None
    finish_time: datetime | None
    takeovers: int
    caller: str = ""
    priority: int = 0
    labels: dict[str, str] = field(default_factory=dict, hash=False)

    @property
    def finished(self) -> bool:
        return self.finish_time is not None


def read_job(message: planner_pb2.Job) -> Job:
    has = message.HasField
    return Job(
        id=message.id,
        request_id=message.request_id,
        name=message.name,
        state=JobState[planner_pb2.JobState.Name(message.state).removeprefix("JOB_STATE_")],
        reason=message.reason,
        progress=from_proto(message.progress, Progress) if has("progress") else None,
        result=from_proto(message.result, Result) if has("result") else None,
        create_time=message.create_time.ToDatetime(UTC),
        start_time=message.start_time.ToDatetime(UTC) if has("start_time") else None,
        finish_time=message.finish_time.ToDatetime(UTC) if has("finish_time") else None,
        takeovers=message.takeovers,
        caller=message.caller,
        priority=message.priority,
        labels=dict(sorted(message.labels.items())),
    )
