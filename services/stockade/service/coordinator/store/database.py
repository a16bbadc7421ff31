"""Transactions, the database's clock and migrations."""

import contextlib
import hashlib
import os
import threading
import uuid
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError

from stockade.model.errors import StockadeError
from stockade.service.coordinator.store.engines import create_engine
from stockade.service.coordinator.store.health import Fault, Health, StoreError
from stockade.service.coordinator.store.tables import probes

# Any number will do, as long as all coordinators take the same advisory lock.
_MIGRATION_LOCK = 0x53544F434B414445
_PROBE_BYTES = 256 * 1024
# SQLite takes less than 1e9 bytes in a row. PostgreSQL sends less than 1 GiB, at two characters
# for each byte.
_SQLITE_MIB, _POSTGRES_MIB = 900, 500


class Database:
    def __init__(self, url: str) -> None:
        self._engine = create_engine(url)
        self.is_sqlite = self._engine.name == "sqlite"
        # The largest payload that can be read back.
        self.most_mib = _SQLITE_MIB if self.is_sqlite else _POSTGRES_MIB
        self.health = Health()
        self.migrated = False
        # SQLite has one writer, and makes the others poll. A lock wakes them at once.
        self._writer = threading.Lock() if self.is_sqlite else contextlib.nullcontext()
        self.now = sa.literal_column(
            "((julianday('now') - 2440587.5) * 86400)"
            if self.is_sqlite
            else "date_part('epoch', clock_timestamp())",
            sa.Double,
        )

    @contextlib.contextmanager
    def read(self) -> Iterator[sa.Connection]:
        if not self.migrated:
            raise StoreError(Fault.AWAY, "not connected yet")
        with self._transaction() as connection:
            yield connection

    @contextlib.contextmanager
    def write(self, lock: str | None = None) -> Iterator[sa.Connection]:
        """Transactions with the same `lock` run one after another, on all coordinators."""
        with self._writer, self.read() as connection:
            if lock is not None:
                digest = hashlib.sha256(lock.encode()).digest()
                self._lock(connection, int.from_bytes(digest[:8], signed=True))
            yield connection

    def probe(self) -> None:
        """Find out whether it takes writes again."""
        row = {"id": uuid.uuid4().hex, "data": os.urandom(_PROBE_BYTES)}
        for statement in (probes.insert().values(row), probes.delete()):
            with self.write() as connection:
                connection.execute(statement)
        self._engine.dispose()
        self.health.note_success(probed=True)

    def migrate(self) -> None:
        """Bring the schema up to date. Several coordinators may try at once."""
        config = Config()
        folder = str(Path(__file__).parent / "migrations")
        config.set_main_option("script_location", folder.replace("%", "%%"))
        try:
            with self._transaction() as connection:
                self._check_encoding(connection)
                self._lock(connection, _MIGRATION_LOCK)
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
        except CommandError:
            raise StockadeError("the store was written by a newer Stockade; upgrade") from None
        except StoreError as error:
            # A server may still be starting, or failing over. A file will not mend.
            if self.is_sqlite or error.fault is Fault.FAILING:
                raise StockadeError(f"cannot use the store: {error.cause}") from None
            raise
        self.migrated = True

    def close(self) -> None:
        self._engine.dispose()

    def _check_encoding(self, connection: sa.Connection) -> None:
        query = "PRAGMA encoding" if self.is_sqlite else "SHOW server_encoding"
        if (encoding := connection.exec_driver_sql(query).scalar()) not in ("UTF8", "UTF-8"):
            fix = "name a new file" if self.is_sqlite else "createdb -E UTF8 -T template0 NAME"
            raise StockadeError(
                f"cannot use the store: its encoding is {encoding}, and callers' names need "
                f"UTF-8. Give --store another database: {fix}"
            )

    def _lock(self, connection: sa.Connection, key: int) -> None:
        if self.is_sqlite:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(key)))

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            if not (failure := StoreError.of(error)):
                raise
            if failure.fault is Fault.READ_ONLY:
                # A connection stays read-only, or on the old primary, after the store has mended.
                self._engine.dispose()
            self.health.note_failure(failure)
            raise failure from None
        self.health.note_success()
