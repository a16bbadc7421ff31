"""Events that a sink has yet to take. Each is stored in the transaction that ends its job."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.rows import to_jobs
from stockade.service.coordinator.store.tables import jobs, outbox
from stockade.service.events.event import Event
from stockade.service.events.sink import Sink
from stockade.service.tracing.context import TraceContext


class Entry(NamedTuple):
    """One event for one sink, taken for an attempt."""

    serial: int
    attempt: int
    age_seconds: float
    event: Event


class Waiting(NamedTuple):
    events: int
    oldest_seconds: float


class Outbox:
    def __init__(self, database: Database, source: str, sinks: Sequence[Sink]) -> None:
        self._database, self._source, self.sinks = database, source, sinks

    def add(self, connection: sa.Connection, job_id: str, headline: bytes | None = None) -> None:
        """The job has just ended, in this connection's transaction."""
        row = connection.execute(sa.select(jobs).where(jobs.c.id == job_id)).one()
        [job] = to_jobs(connection, [row])
        event = Event.of(self._source, job, headline, TraceContext(row.traceparent, row.tracestate))
        if rows := [{"sink": sink.name} for sink in self.sinks if sink.wants(event)]:
            times = {"create_time": row.finish_time, "due_time": row.finish_time}
            insert = outbox.insert().values(job_id=job_id, event=event.body, **times)
            connection.execute(insert, rows)

    def due_sinks(self) -> set[str]:
        query = sa.select(outbox.c.sink).where(outbox.c.due_time <= self._database.now).distinct()
        with self._database.read() as connection:
            return set(connection.scalars(query))

    def take(self, sink: str, most: int, seconds: float) -> list[Entry]:
        """Those that have been due the longest. No one else takes them for this long."""
        now = self._database.now
        due = (outbox.c.sink == sink) & (outbox.c.due_time <= now)
        first = sa.select(outbox.c.serial).where(due).order_by(outbox.c.due_time).limit(most)
        columns = outbox.c.serial, outbox.c.attempts, now - outbox.c.create_time, outbox.c.event
        with self._database.write() as connection:
            serials = connection.scalars(first.with_for_update(skip_locked=True)).all()
            update = outbox.update().where(due, outbox.c.serial.in_(serials))
            update = update.values(attempts=outbox.c.attempts + 1, due_time=now + seconds)
            rows = connection.execute(update.returning(*columns)).all()
        return [Entry(serial, tries, age, Event.read(body)) for serial, tries, age, body in rows]

    def settle(self, delays: Mapping[Entry, float | None]) -> None:
        """Makes each due after its delay, or removes it if it has none."""
        with self._database.write() as connection:
            # In one order, so that two coordinators cannot each wait for the other's row.
            for entry in sorted(delays, key=lambda entry: entry.serial):
                row = outbox.c.serial == entry.serial
                if (delay := delays[entry]) is None:
                    connection.execute(outbox.delete().where(row))
                else:
                    # Unless another coordinator has taken it since.
                    update = outbox.update().where(row, outbox.c.attempts == entry.attempt)
                    connection.execute(update.values(due_time=self._database.now + delay))

    def census(self) -> dict[str, Waiting]:
        age = self._database.now - sa.func.min(outbox.c.create_time)
        query = sa.select(outbox.c.sink, sa.func.count(), age).group_by(outbox.c.sink)
        with self._database.read() as connection:
            return {sink: Waiting(*rest) for sink, *rest in connection.execute(query)}

    def drop_untried(self, sink: str, seconds: float) -> int:
        """Remove what no coordinator has taken for this long, and say how many."""
        stale = (outbox.c.sink == sink) & (outbox.c.due_time < self._database.now - seconds)
        with self._database.write() as connection:
            return connection.execute(outbox.delete().where(stale)).rowcount
