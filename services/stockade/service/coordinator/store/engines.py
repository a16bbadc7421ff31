"""A SQLAlchemy engine for a store's URL, without ever repeating the URL."""

import sqlite3
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from stockade.service.rpc.settings import bad_setting

# Without these, a database that has vanished holds a call for many minutes.
_POSTGRES_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
    "application_name": "stockade",
    # Otherwise the driver takes the database's, and may fail before that can be refused.
    "client_encoding": "utf8",
}
# It brought RETURNING.
_OLDEST_SQLITE = (3, 35)


def create_engine(text: str) -> sa.Engine:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return _sqlite(Path(str(url.database)).expanduser())
    # With a bare @ in the password, its tail would pass for the host and reach the log.
    if url.get_backend_name() in ("postgres", "postgresql") and "@" not in (
        f"{url.host}{url.database}"
    ):
        return _postgres(url)
    raise bad_setting(
        "--store",
        "must look like sqlite:///PATH or postgresql://USER:PASSWORD@HOST:5432/DATABASE, "
        "with any @ in the password written as %40",
    )


def _sqlite(path: Path) -> sa.Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise bad_setting(
            "--store",
            f"needs SQLite {'.'.join(map(str, _OLDEST_SQLITE))} or later, and this Python has "
            f"{sqlite3.sqlite_version}. Use a newer Python build, or PostgreSQL",
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # It holds every caller's problems.
        path.touch(mode=0o600)
    except OSError as error:
        raise bad_setting("--store", f"cannot write {path}: {error.strerror}") from None
    engine = sa.create_engine(
        sa.URL.create("sqlite", database=str(path)),
        hide_parameters=True,
        max_overflow=-1,
        connect_args={"timeout": 10},
    )

    @sa.event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {setting}")

    return engine


def _postgres(url: sa.URL) -> sa.Engine:
    url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
    try:
        engine = sa.create_engine(
            url, hide_parameters=True, pool_pre_ping=True, pool_size=10, max_overflow=5
        )
    except ImportError:
        message = "PostgreSQL needs a driver: install Stockade with its `postgres` extra"
        raise bad_setting("--store", message) from None

    @sa.event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        # A frozen coordinator must not keep the locks on jobs that another is taking over.
        connection.execute("SET idle_in_transaction_session_timeout = '15s'")
        connection.commit()

    return engine
