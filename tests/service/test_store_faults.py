"""A store that answers, but will not do."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import psycopg
import pytest

from scripts.cluster.cluster import STOCKADE
from scripts.cluster.process import wait_for
from stockade import ServerError, StockadeError
from stockade.service.coordinator.store.database import Database
from tests.service.support import (
    ENDLESS,
    SERVICE,
    SMALL,
    TOKENS,
    assert_undisturbed,
    until_progress,
    until_reason,
)

pytestmark = SERVICE


def execute(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("SET default_transaction_read_only = off")
        for statement in statements:
            connection.execute(statement)


def assert_shown(coordinator, fault, cause):
    wait_for(lambda: coordinator.get("/readyz") == (503, f"the job store is {fault}\n"), "503")
    assert coordinator.metric("stockade_store_up") == 0
    assert coordinator.metric("stockade_store_fault", fault=fault) == 1
    (line,) = [one for one in coordinator.events("store unavailable") if one["fault"] == fault]
    assert cause in line["reason"]


def test_a_full_disk_is_told_and_mends_by_itself(empty):
    disk = empty.folder / "disk"
    disk.mkdir()
    script = f'mount -t tmpfs -o size=4m none {disk} && exec "$@"'
    small_disk = ("unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh")
    if sys.platform != "linux" or subprocess.run([*small_disk, "true"]).returncode:
        pytest.skip("A small disk is missing: allow unprivileged user namespaces")
    empty.store = f"sqlite:///{disk}/jobs.db"
    coordinator = empty.add_coordinator("--default-time-limit=0.1", command=small_disk + STOCKADE)
    coordinator.wait_ready()
    ballast = Path(f"/proc/{coordinator.popen.pid}/root{disk}/ballast")
    with empty.client() as client:
        kept = client.submit(SMALL)
        assert "The server gave this job a time limit of 0.1 s." in client.wait(kept.id).warnings
        with pytest.raises(OSError, match="No space left"):
            ballast.write_bytes(bytes(4 * 2**20))
        for _ in range(3):
            with pytest.raises(ServerError, match="the job store is full") as caught:
                client.submit(SMALL)
            assert caught.value.code == "RESOURCE_EXHAUSTED"
        assert client.get(kept.id).result
        assert_shown(coordinator, "full", "disk is full")
        ballast.unlink()
        coordinator.wait_ready()
        assert client.submit(SMALL).state == "queued"


def test_a_read_only_database_is_told_and_new_connections_follow_it(tenants):
    ann, coordinator = tenants.ann, tenants.coordinators[0]
    alter = f"ALTER DATABASE {tenants.store.rpartition('/')[2]}"
    job = until_progress(ann, ann.submit(ENDLESS).id, lambda _: True)
    execute(
        tenants.store,
        f"{alter} SET default_transaction_read_only = on",
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE datname = current_database() AND pid <> pg_backend_pid()",
    )
    try:
        until_reason(ann, job.id, "the job store is read-only")
        with (
            tenants.client(token=TOKENS["bob"], reconnect_seconds=0) as bob,
            pytest.raises(ServerError, match="the job store is read-only"),
        ):
            bob.submit(SMALL)
        assert_shown(coordinator, "read-only", "in a read-only transaction")
    finally:
        execute(tenants.store, f"{alter} RESET default_transaction_read_only")
    coordinator.wait_ready()
    ann.cancel(job.id)
    assert_undisturbed(tenants.bob.solve(SMALL), SMALL)


def test_a_result_that_the_store_never_takes_fails_its_job(tenants):
    execute(
        tenants.store,
        """CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql
           AS 'BEGIN RAISE out_of_memory; END'""",
        """CREATE TRIGGER refuse BEFORE INSERT ON payloads FOR EACH ROW
           WHEN (NEW.part = 'result' AND position('unlucky' IN NEW.data) > 0)
           EXECUTE FUNCTION refuse()""",
    )
    job = tenants.ann.submit(replace(SMALL, name="unlucky"))
    assert_undisturbed(tenants.bob.solve(SMALL), SMALL)
    with pytest.raises(StockadeError, match="its result cannot be stored"):
        tenants.ann.wait(job.id)


def test_a_database_that_is_not_utf_8_is_refused(postgres):
    database = Database(postgres.new_database("-E", "SQL_ASCII", "-T", "template0", "--locale=C"))
    with pytest.raises(StockadeError, match=r"its encoding is SQL_ASCII.*createdb -E UTF8"):
        database.migrate()
    database.close()


def test_a_coordinator_that_waited_for_such_a_database_ends(empty, postgres):
    server = f"postgresql://stockade@127.0.0.1:{postgres.port}"
    empty.store = f"{server}/late"
    coordinator = empty.add_coordinator()
    wait_for(lambda: coordinator.get("/readyz")[0] == 503, "it to wait for its store")
    latin = "CREATE DATABASE late ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"
    execute(f"{server}/postgres", latin)
    assert coordinator.popen.wait(30) == 1
    assert "error: cannot use the store: its encoding is LATIN1" in coordinator.log.read_text()
