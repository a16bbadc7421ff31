"""What coordinators do to stored jobs. Only the holder of a job's lease can change it."""

import uuid
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.outbox import Outbox
from stockade.service.coordinator.store.tables import (
    UNFINISHED,
    Part,
    State,
    jobs,
    payloads,
    read_payload,
)
from stockade.service.rpc.identity import ENGINE
from stockade.service.tracing.context import TraceContext

_EXPIRED_AT_ONCE = 200


@dataclass(frozen=True)
class Lease:
    token: str
    job_id: str
    owner: str
    priority: int
    problem_hash: str
    takeovers: int
    taken_over: bool
    cancelling: bool
    trace: TraceContext
    # How long the job waited for its first start, if this is that.
    queued_seconds: float | None


@dataclass(frozen=True)
class Status:
    """What watchers see of a job."""

    progress: bytes | None = None
    reason: str = ""


class Leases:
    def __init__(
        self, database: Database, seconds: float, engine: str = ENGINE, outbox: Outbox | None = None
    ) -> None:
        self._database, self.seconds, self._engine = database, seconds, engine
        self._outbox = outbox
        self.health, self.most_bytes = database.health, database.most_mib * 2**20

    def claim(self, held: Collection[Lease], per_owner: int) -> Lease | None:
        """The next free job of the owner who has the fewest among those `held`."""
        now, counts = self._database.now, Counter(lease.owner for lease in held)
        free = jobs.c.state.in_(UNFINISHED) & (jobs.c.lease.is_(None) | (jobs.c.lease_end < now))
        kind = jobs.c.owner, jobs.c.cancelling, jobs.c.priority
        heads = (
            sa.select(*kind, sa.func.min(jobs.c.serial).label("serial"))
            .where(free, jobs.c.id.not_in([lease.job_id for lease in held]))
            .group_by(*kind)
        )
        with self._database.read() as connection:
            rows = connection.execute(heads).all()
        # A priority orders one owner's jobs, and gains nothing over another's.
        by_priority = sorted(rows, key=lambda row: row.priority)
        for head in sorted(
            {(row.owner, row.cancelling): row for row in by_priority}.values(),
            key=lambda row: (not row.cancelling, counts[row.owner], row.serial),
        ):
            allowed = head.cancelling or counts[head.owner] < per_owner
            if allowed and (lease := self._take(free & (jobs.c.serial == head.serial))):
                return lease
        return None

    def _take(self, chosen: sa.ColumnElement[bool]) -> Lease | None:
        now = self._database.now
        with self._database.write() as connection:
            row = connection.execute(sa.select(jobs).where(chosen)).first()
            if row is None:
                return None
            taken_over = row.lease is not None
            token, takeovers = uuid.uuid4().hex, row.takeovers + taken_over
            update = jobs.update().where(chosen, jobs.c.revision == row.revision)
            update = update.values(
                state=State.RUNNING,
                lease=token,
                lease_end=now + self.seconds,
                takeovers=takeovers,
                start_time=sa.func.coalesce(jobs.c.start_time, now),
                revision=jobs.c.revision + 1,
            )
            if (started := connection.scalar(update.returning(jobs.c.start_time))) is None:
                return None
        facts = row.id, row.owner, row.priority, row.problem_hash
        trace = TraceContext(row.traceparent, row.tracestate)
        queued = started - row.create_time if row.start_time is None else None
        return Lease(token, *facts, takeovers, taken_over, row.cancelling, trace, queued)

    def load(self, lease: Lease) -> dict[Part, bytes]:
        """The problem, the question, and the checkpoint if this engine wrote one."""
        parts = [Part.PROBLEM, Part.QUESTION]
        engine = sa.select(jobs.c.checkpoint_engine).where(jobs.c.id == lease.job_id)
        with self._database.read() as connection:
            if connection.scalar(engine) == self._engine:
                parts.append(Part.CHECKPOINT)
            return {part: read_payload(connection, lease.job_id, part) or b"" for part in parts}

    def renew(self, leases: Collection[Lease]) -> None:
        with self._database.write() as connection:
            update = jobs.update().where(_held(leases))
            connection.execute(update.values(lease_end=self._database.now + self.seconds))

    def cancellations(self, leases: Collection[Lease]) -> dict[str, bool]:
        """By job id, whether its caller has cancelled it. A lease that is lost is left out."""
        with self._database.read() as connection:
            query = sa.select(jobs.c.id, jobs.c.cancelling).where(_held(leases))
            return {row.id: row.cancelling for row in connection.execute(query)}

    def report(self, statuses: dict[Lease, Status]) -> None:
        with self._database.write() as connection:
            for lease, status in statuses.items():
                _update(connection, lease, status)

    def save_checkpoint(self, lease: Lease, data: bytes) -> None:
        with self._database.write() as connection:
            update = jobs.update().where(_held([lease])).values(checkpoint_engine=self._engine)
            if connection.execute(update).rowcount:
                _replace_checkpoint(connection, lease, Part.CHECKPOINT, data)

    def release(self, lease: Lease, status: Status) -> None:
        """Let any coordinator resume the job at once."""
        with self._database.write() as connection:
            _update(connection, lease, status, state=State.QUEUED, lease=None)

    def finish(
        self,
        lease: Lease,
        state: State,
        status: Status,
        result: bytes | None,
        headline: bytes | None = None,
    ) -> bool:
        """False if the lease was lost. `headline` is the part of the result that events carry."""
        values = {"state": state, "lease": None, "finish_time": self._database.now}
        with self._database.write() as connection:
            if held := _update(connection, lease, status, **values):
                _replace_checkpoint(connection, lease, Part.RESULT, result)
                if self._outbox:
                    self._outbox.add(connection, lease.job_id, headline)
        return held

    def expire(self, seconds: float) -> int:
        """Delete some of the jobs that finished longer ago than this, and say how many."""
        old = sa.select(jobs.c.serial).where(jobs.c.finish_time < self._database.now - seconds)
        with self._database.write() as connection:
            delete = jobs.delete().where(jobs.c.serial.in_(old.limit(_EXPIRED_AT_ONCE)))
            return connection.execute(delete).rowcount

    def census(self) -> dict[State, int]:
        query = sa.select(jobs.c.state, sa.func.count().label("total")).group_by(jobs.c.state)
        with self._database.read() as connection:
            counts = {row.state: row.total for row in connection.execute(query)}
        return {state: counts.get(state, 0) for state in State}


def _held(leases: Collection[Lease]) -> sa.ColumnElement[bool]:
    ids, tokens = [lease.job_id for lease in leases], [lease.token for lease in leases]
    return jobs.c.id.in_(ids) & jobs.c.lease.in_(tokens)


def _update(connection: sa.Connection, held: Lease, status: Status, **values: Any) -> bool:
    if status.progress is not None:
        values["progress"] = status.progress
    # PostgreSQL cannot store NUL in text, and a reason may quote an id from the problem.
    values |= {"reason": status.reason.replace("\0", " "), "revision": jobs.c.revision + 1}
    return bool(connection.execute(jobs.update().where(_held([held])).values(values)).rowcount)


def _replace_checkpoint(
    connection: sa.Connection, lease: Lease, part: Part, data: bytes | None
) -> None:
    old = (payloads.c.job_id == lease.job_id) & (payloads.c.part == Part.CHECKPOINT)
    connection.execute(payloads.delete().where(old))
    if data is not None:
        connection.execute(payloads.insert().values(job_id=lease.job_id, part=part, data=data))
