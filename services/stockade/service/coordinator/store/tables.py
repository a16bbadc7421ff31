"""The schema as it is today. Changing it takes a new file in migrations/versions."""

from enum import StrEnum

import sqlalchemy as sa


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (State.QUEUED, State.RUNNING)


class Part(StrEnum):
    """What a payload holds, as a serialized protobuf message."""

    PROBLEM = "problem"
    # The request without its problem.
    QUESTION = "question"
    CHECKPOINT = "checkpoint"
    RESULT = "result"


metadata = sa.MetaData()

# Times are seconds since 1970 by the database's clock, so coordinators' clocks may differ.
jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.Text, nullable=False),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("request_id", sa.Text),
    sa.Column("request_hash", sa.Text, nullable=False),
    sa.Column("problem_hash", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False, server_default=""),
    sa.Column("progress", sa.LargeBinary),
    # Rises with every change that a watcher should see.
    sa.Column("revision", sa.BigInteger, nullable=False, server_default="0"),
    sa.Column("cancelling", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("takeovers", sa.Integer, nullable=False, server_default="0"),
    # New for each claim. Every write by the job's runner must name it.
    sa.Column("lease", sa.Text),
    sa.Column("lease_end", sa.Double),
    sa.Column("checkpoint_engine", sa.Text),
    sa.Column("create_time", sa.Double, nullable=False),
    sa.Column("start_time", sa.Double),
    sa.Column("finish_time", sa.Double),
    sa.Column("priority", sa.Integer, nullable=False, server_default="0"),
    # The operator who cancelled it, if its owner did not.
    sa.Column("cancelled_by", sa.Text),
    # The W3C trace context of the call that submitted it.
    sa.Column("traceparent", sa.Text, nullable=False, server_default=""),
    sa.Column("tracestate", sa.Text, nullable=False, server_default=""),
    sa.UniqueConstraint("id", name="jobs_id"),
    sa.UniqueConstraint("owner", "request_id", name="jobs_request"),
    sa.Index("jobs_by_owner", "owner", "serial"),
    sa.Index("jobs_by_state", "state", "owner"),
    sa.Index("jobs_by_finish", "finish_time"),
    sqlite_autoincrement=True,
)

# Apart from `jobs`, because SQLite rewrites a whole row for any update.
payloads = sa.Table(
    "payloads",
    metadata,
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("part", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

labels = sa.Table(
    "labels",
    metadata,
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
    sa.Index("labels_by_value", "key", "value"),
)

# A row for each event and each sink that has yet to take it. It outlives a deleted job.
outbox = sa.Table(
    "outbox",
    metadata,
    sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("sink", sa.Text, nullable=False),
    sa.Column("job_id", sa.Text, nullable=False),
    sa.Column("event", sa.LargeBinary, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
    sa.Column("create_time", sa.Double, nullable=False),
    # Of the next attempt. Taking a row moves it on, which keeps other coordinators off it.
    sa.Column("due_time", sa.Double, nullable=False),
    sa.Index("outbox_by_due", "sink", "due_time"),
    sqlite_autoincrement=True,
)

# Written and emptied to learn whether the store takes writes again.
probes = sa.Table(
    "probes",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)


def read_payload(connection: sa.Connection, job_id: str, part: Part) -> bytes | None:
    query = sa.select(payloads.c.data).where(payloads.c.job_id == job_id, payloads.c.part == part)
    data: bytes | None = connection.scalar(query)
    return data
