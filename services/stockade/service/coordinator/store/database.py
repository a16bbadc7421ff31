"""Transactions, the database's clock and migrations."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError

from stockade.model.errors import StockadeError
from stockade.service.coordinator.store.engines import create_engine
from stockade.service.server.interceptor import UnavailableError

# Any number will do, as long as all coordinators take the same advisory lock.
_MIGRATION_LOCK = 0x53544F434B414445
_OUTAGES = (
    sa.exc.OperationalError,
    sa.exc.InterfaceError,
    sa.exc.InternalError,
    sa.exc.TimeoutError,
)


class StoreUnavailableError(UnavailableError):
    """The same call may work later. Only `cause`, which is for the log, names hosts and users."""

    def __init__(self, cause: str) -> None:
        super().__init__("the job store is unavailable")
        self.cause = cause


class Database:
    def __init__(self, url: str) -> None:
        self._engine = create_engine(url)
        self.is_sqlite = self._engine.name == "sqlite"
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
            raise StoreUnavailableError("not connected yet")
        with self._transaction() as connection:
            yield connection

    @contextlib.contextmanager
    def write(self) -> Iterator[sa.Connection]:
        with self._writer, self.read() as connection:
            yield connection

    def migrate(self) -> None:
        """Bring the schema up to date. Several coordinators may try at once."""
        config = Config()
        folder = str(Path(__file__).parent / "migrations")
        config.set_main_option("script_location", folder.replace("%", "%%"))
        try:
            with self._transaction() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:
                    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
        except CommandError:
            raise StockadeError("the store was written by a newer Stockade; upgrade") from None
        except sa.exc.DatabaseError as error:
            raise StockadeError(f"cannot use the store: {_cause(error)}") from None
        self.migrated = True

    def close(self) -> None:
        self._engine.dispose()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.begin() as connection:
                yield connection
        except _OUTAGES as error:
            raise StoreUnavailableError(_cause(error)) from None


def _cause(error: sa.exc.SQLAlchemyError) -> str:
    return str(getattr(error, "orig", error)).partition("\n")[0]
