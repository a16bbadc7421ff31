"""What callers do to stored jobs. Each sees only the jobs of its `owner`."""

import re
import uuid
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.tables import (
    UNFINISHED,
    Part,
    State,
    jobs,
    payloads,
    read_payload,
)
from stockade.service.rpc.identity import digest
from stockade.service.server.interceptor import Code, StatusError
from stockade.service.server.limits import LimitError
from stockade.v1 import planner_pb2, request_pb2

_NAME_LENGTH = 200
_IDS_PER_QUERY = 500


@dataclass(frozen=True)
class Snapshot:
    job: planner_pb2.Job
    revision: int


class Catalog:
    def __init__(self, database: Database, max_unfinished: int) -> None:
        self._database, self._max_unfinished = database, max_unfinished

    def add(self, owner: str, request_id: str, request: request_pb2.Request) -> planner_pb2.Job:
        """The new job, or the one that `request_id` already names. Empties `request.problem`."""
        name = request.problem.name[:_NAME_LENGTH].replace("\0", " ")
        problem = request.problem.SerializeToString(deterministic=True)
        request.ClearField("problem")
        question = request.SerializeToString(deterministic=True)
        problem_hash = digest(problem)
        values = {
            "id": uuid.uuid4().hex,
            "owner": owner,
            "request_id": request_id or None,
            "request_hash": digest(problem_hash.encode() + question),
            "problem_hash": problem_hash,
            "name": name,
            "state": State.QUEUED,
        }
        parts = {Part.PROBLEM: problem, Part.QUESTION: question}
        try:
            return self._add(values, parts)
        except sa.exc.IntegrityError:
            # The same request id came in on another connection, and is found this time.
            return self._add(values, parts)

    def _add(self, values: dict[str, Any], parts: dict[Part, bytes]) -> planner_pb2.Job:
        owned = jobs.c.owner == values["owner"]
        with self._database.write() as connection:
            same = sa.select(jobs).where(owned, jobs.c.request_id == values["request_id"])
            if values["request_id"] and (row := connection.execute(same).first()):
                if row.request_hash != values["request_hash"]:
                    message = f"this request_id belongs to job {row.id}, whose request differs"
                    raise StatusError(Code.ALREADY_EXISTS, message)
                return _to_job(row)
            count = sa.select(sa.func.count()).where(owned, jobs.c.state.in_(UNFINISHED))
            if connection.execute(count).scalar_one() >= self._max_unfinished:
                raise LimitError(
                    f"you have {self._max_unfinished:,} unfinished jobs, this server's limit. "
                    "Wait, cancel some, or raise the server's --max-queued-jobs"
                )
            insert = jobs.insert().values(create_time=self._database.now, **values)
            row = connection.execute(insert.returning(jobs)).one()
            rows = [{"job_id": row.id, "part": part, "data": data} for part, data in parts.items()]
            connection.execute(payloads.insert(), rows)
        return _to_job(row)

    def get(self, owner: str, job_id: str) -> Snapshot:
        with self._database.read() as connection:
            row = _find(connection, owner, job_id)
            job = _to_job(row)
            if row.state not in UNFINISHED and (
                data := read_payload(connection, job_id, Part.RESULT)
            ):
                job.result.ParseFromString(data)
        return Snapshot(job, row.revision)

    def revisions(self, job_ids: Collection[str]) -> dict[str, int]:
        ids, found = list(job_ids), {}
        with self._database.read() as connection:
            for start in range(0, len(ids), _IDS_PER_QUERY):
                chosen = jobs.c.id.in_(ids[start : start + _IDS_PER_QUERY])
                rows = connection.execute(sa.select(jobs.c.id, jobs.c.revision).where(chosen))
                found.update({row.id: row.revision for row in rows})
        return found

    def page(
        self, owner: str, size: int, before: int | None, state: State | None
    ) -> tuple[list[planner_pb2.Job], int | None]:
        """Newest first, and the `before` of the next page if there is one."""
        query = sa.select(jobs).where(jobs.c.owner == owner).order_by(jobs.c.serial.desc())
        if before is not None:
            query = query.where(jobs.c.serial < before)
        if state:
            query = query.where(jobs.c.state == state)
        with self._database.read() as connection:
            rows = connection.execute(query.limit(size + 1)).all()
        return list(map(_to_job, rows[:size])), rows[size - 1].serial if rows[size:] else None

    def cancel(self, owner: str, job_id: str) -> planner_pb2.Job:
        update = jobs.update().where(jobs.c.id == job_id, jobs.c.state.in_(UNFINISHED))
        with self._database.write() as connection:
            _find(connection, owner, job_id)
            # A job that has started is ended by its runner, which adds the best plan so far.
            connection.execute(update.values(cancelling=True))
            connection.execute(
                update.where(jobs.c.start_time.is_(None)).values(
                    state=State.CANCELLED,
                    finish_time=self._database.now,
                    revision=jobs.c.revision + 1,
                )
            )
            return _to_job(_find(connection, owner, job_id))

    def delete(self, owner: str, job_id: str) -> None:
        with self._database.write() as connection:
            if _find(connection, owner, job_id).state in UNFINISHED:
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


def _find(connection: sa.Connection, owner: str, job_id: str) -> sa.Row[Any]:
    query = sa.select(jobs).where(jobs.c.id == job_id, jobs.c.owner == owner)
    if re.fullmatch("[0-9a-f]{32}", job_id) and (row := connection.execute(query).first()):
        return row
    raise StatusError(Code.NOT_FOUND, f"you have no job {job_id!r:.50}; it may have expired")


def _to_job(row: sa.Row[Any]) -> planner_pb2.Job:
    job = planner_pb2.Job(
        id=row.id,
        request_id=row.request_id,
        name=row.name,
        state=planner_pb2.JobState.Value(f"JOB_STATE_{row.state.upper()}"),
        reason=row.reason,
        takeovers=row.takeovers,
    )
    if row.progress:
        job.progress.ParseFromString(row.progress)
    for name in ("create_time", "start_time", "finish_time"):
        if (seconds := getattr(row, name)) is not None:
            getattr(job, name).FromMilliseconds(round(seconds * 1000))
    return job
