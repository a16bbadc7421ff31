"""Stored jobs as the messages that callers see."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from stockade.service.coordinator.store.tables import State, labels
from stockade.v1 import planner_pb2


def to_jobs(connection: sa.Connection, rows: Sequence[sa.Row[Any]]) -> list[planner_pb2.Job]:
    """With their labels, and without their results."""
    found = {row.id: _to_job(row) for row in rows}
    for job_id, key, value in connection.execute(labels.select().where(labels.c.job_id.in_(found))):
        found[job_id].labels[key] = value
    return list(found.values())


def _to_job(row: sa.Row[Any]) -> planner_pb2.Job:
    job = planner_pb2.Job(
        id=row.id,
        request_id=row.request_id,
        name=row.name,
        state=planner_pb2.JobState.Value(f"JOB_STATE_{row.state.upper()}"),
        reason=row.reason,
        takeovers=row.takeovers,
        caller=row.owner,
        priority=row.priority,
    )
    if row.state == State.CANCELLED and row.cancelled_by:
        job.reason = "; ".join(filter(None, (f"by the operator {row.cancelled_by}", row.reason)))
    if row.progress:
        job.progress.ParseFromString(row.progress)
    for name in ("create_time", "start_time", "finish_time"):
        if (seconds := getattr(row, name)) is not None:
            getattr(job, name).FromMilliseconds(round(seconds * 1000))
    return job
