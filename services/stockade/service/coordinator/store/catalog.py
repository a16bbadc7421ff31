"""What callers do to stored jobs. Each sees only its own, unless it is an operator."""

import re
import uuid
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.outbox import Outbox
from stockade.service.coordinator.store.rows import to_jobs
from stockade.service.coordinator.store.tables import (
    UNFINISHED,
    Part,
    State,
    jobs,
    labels,
    payloads,
    read_payload,
)
from stockade.service.coordinator.submission import Submission
from stockade.service.server.limits import LimitError
from stockade.service.server.status import Code, StatusError
from stockade.service.tracing.context import TraceContext
from stockade.v1 import planner_pb2

_IDS_PER_QUERY = 500


@dataclass(frozen=True)
class Snapshot:
    job: planner_pb2.Job
    revision: int


class Catalog:
    def __init__(
        self,
        database: Database,
        max_unfinished: int,
        operators: Collection[str] = (),
        outbox: Outbox | None = None,
    ) -> None:
        self._database, self._max_unfinished, self.operators = database, max_unfinished, operators
        self._outbox, self.health = outbox, database.health

    def add(
        self, owner: str, submission: Submission, trace: TraceContext | None = None
    ) -> planner_pb2.Job:
        """The new job, or the one that its request id already names."""
        owned, request_id = jobs.c.owner == owner, submission.request_id or None
        with self._database.write(lock=owner) as connection:
            same = sa.select(jobs).where(owned, jobs.c.request_id == request_id)
            if request_id and (row := connection.execute(same).first()):
                if row.request_hash != submission.request_hash:
                    message = f"this request_id belongs to job {row.id}, whose request differs"
                    raise StatusError(Code.ALREADY_EXISTS, message)
                return self._to_jobs(connection, row)[0]
            count = sa.select(sa.func.count()).where(owned, jobs.c.state.in_(UNFINISHED))
            if connection.execute(count).scalar_one() >= self._max_unfinished:
                raise LimitError(
                    f"you have {self._max_unfinished:,} unfinished jobs, this server's limit. "
                    "Wait, cancel some, or raise the server's --max-queued-jobs"
                )
            insert = jobs.insert().values(
                id=uuid.uuid4().hex,
                owner=owner,
                request_id=request_id,
                request_hash=submission.request_hash,
                problem_hash=submission.problem_hash,
                name=submission.name,
                priority=submission.priority,
                state=State.QUEUED,
                create_time=self._database.now,
                **(trace.headers if trace else {}),
            )
            row = connection.execute(insert.returning(jobs)).one()
            parts = {Part.PROBLEM: submission.problem, Part.QUESTION: submission.question}
            rows = [{"job_id": row.id, "part": part, "data": data} for part, data in parts.items()]
            connection.execute(payloads.insert(), rows)
            if pairs := submission.labels.items():
                rows = [{"job_id": row.id, "key": key, "value": value} for key, value in pairs]
                connection.execute(labels.insert(), rows)
            return self._to_jobs(connection, row)[0]

    def get(self, caller: str, job_id: str, result: bool = True) -> Snapshot:
        with self._database.read() as connection:
            row = self._find(connection, caller, job_id)
            wanted = result and row.state not in UNFINISHED
            data = read_payload(connection, job_id, Part.RESULT) if wanted else None
            [job] = self._to_jobs(connection, row)
        if data:
            job.result.ParseFromString(data)
        return Snapshot(job, row.revision)

    def request(self, caller: str, job_id: str) -> tuple[bytes, bytes]:
        """The job's problem and its question, serialized."""
        with self._database.read() as connection:
            self._find(connection, caller, job_id)
            problem = read_payload(connection, job_id, Part.PROBLEM)
            question = read_payload(connection, job_id, Part.QUESTION)
        if problem is None or question is None:
            raise StatusError(Code.NOT_FOUND, f"job {job_id} has just been deleted")
        return problem, question

    def revisions(self, job_ids: Collection[str]) -> dict[str, int]:
        ids, found = list(job_ids), {}
        with self._database.read() as connection:
            for start in range(0, len(ids), _IDS_PER_QUERY):
                chosen = jobs.c.id.in_(ids[start : start + _IDS_PER_QUERY])
                rows = connection.execute(sa.select(jobs.c.id, jobs.c.revision).where(chosen))
                found.update({row.id: row.revision for row in rows})
        return found

    def page(
        self,
        caller: str,
        owner: str | None,
        size: int,
        before: int | None,
        state: State | None,
        having: Mapping[str, str],
    ) -> tuple[list[planner_pb2.Job], int | None]:
        """The owner's jobs or everyone's, newest first, and the `before` of any next page."""
        if not caller:
            # Without authentication, all jobs are everyone's.
            owner = owner or ""
        if owner != caller and caller not in self.operators:
            message = "only operators see other callers' jobs; the server's --operators names them"
            raise StatusError(Code.PERMISSION_DENIED, message)
        query = sa.select(jobs).order_by(jobs.c.serial.desc())
        if owner is not None:
            query = query.where(jobs.c.owner == owner)
        if before is not None:
            query = query.where(jobs.c.serial < before)
        if state:
            query = query.where(jobs.c.state == state)
        for key, value in having.items():
            marked = sa.select(labels.c.job_id).where(labels.c.key == key, labels.c.value == value)
            query = query.where(jobs.c.id.in_(marked))
        with self._database.read() as connection:
            rows = connection.execute(query.limit(size + 1)).all()
            found = self._to_jobs(connection, *rows[:size])
        return found, rows[size - 1].serial if rows[size:] else None

    def cancel(self, caller: str, job_id: str) -> planner_pb2.Job:
        update = jobs.update().where(jobs.c.id == job_id, jobs.c.state.in_(UNFINISHED))
        with self._database.write() as connection:
            operator = None if self._find(connection, caller, job_id).owner == caller else caller
            # A job that has started is ended by its runner, which adds the best plan so far.
            connection.execute(
                update.where(~jobs.c.cancelling).values(cancelling=True, cancelled_by=operator)
            )
            ended = connection.execute(
                update.where(jobs.c.start_time.is_(None)).values(
                    state=State.CANCELLED,
                    finish_time=self._database.now,
                    revision=jobs.c.revision + 1,
                )
            )
            if ended.rowcount and self._outbox:
                self._outbox.add(connection, job_id)
            return self._to_jobs(connection, self._find(connection, caller, job_id))[0]

    def delete(self, caller: str, job_id: str) -> None:
        with self._database.write() as connection:
            row = self._find(connection, caller, job_id)
            if row.owner != caller:
                raise StatusError(Code.PERMISSION_DENIED, f"only its caller can delete {job_id}")
            if row.state in UNFINISHED:
                message = f"job {job_id} has not finished; cancel it first"
                raise StatusError(Code.FAILED_PRECONDITION, message)
            connection.execute(jobs.delete().where(jobs.c.id == job_id))

    def problem(self, problem_hash: str) -> bytes:
        """The problem of anyone's unfinished job, for a worker."""
        if re.fullmatch("[0-9a-f]{64}", problem_hash):
            wanted = (jobs.c.problem_hash == problem_hash) & jobs.c.state.in_(UNFINISHED)
            with self._database.read() as connection:
                job_id = connection.scalar(sa.select(jobs.c.id).where(wanted).limit(1))
                if job_id and (data := read_payload(connection, job_id, Part.PROBLEM)):
                    return data
        raise StatusError(Code.NOT_FOUND, "no unfinished job has this problem")

    def _find(self, connection: sa.Connection, caller: str, job_id: str) -> sa.Row[Any]:
        query = sa.select(jobs).where(jobs.c.id == job_id)
        if caller not in self.operators:
            query = query.where(jobs.c.owner == caller)
        if re.fullmatch("[0-9a-f]{32}", job_id) and (row := connection.execute(query).first()):
            return row
        raise StatusError(Code.NOT_FOUND, f"you have no job {job_id!r:.50}; it may have expired")

    def _to_jobs(self, connection: sa.Connection, *rows: sa.Row[Any]) -> list[planner_pb2.Job]:
        found = to_jobs(connection, rows)
        for job in found:
            if not job.HasField("finish_time") and self.health.refuses_writes:
                # Its runner cannot write that down.
                job.reason = f"waiting: {self.health.summary}"
        return found
