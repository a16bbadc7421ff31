"""The job store, on both databases."""

import asyncio
import contextlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from scripts.cluster.process import wait_for
from stockade.model.errors import InvalidInputError, StockadeError
from stockade.service.coordinator.courier import Courier, backoff
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.leases import Leases, Status
from stockade.service.coordinator.store.outbox import Outbox
from stockade.service.coordinator.store.tables import Part, State, metadata
from stockade.service.coordinator.submission import vet
from stockade.service.events.sink import DeliveryError
from stockade.service.server.limits import LimitError, Limits
from stockade.service.server.status import StatusError
from stockade.v1 import planner_pb2, result_pb2
from tests.service.support import SERVICE, SMALL, message

pytestmark = SERVICE


@pytest.fixture(params=["sqlite", "postgres"])
def url(request, tmp_path):
    if request.param == "postgres":
        return request.getfixturevalue("postgres").new_database()
    return f"sqlite:///{tmp_path}/new folder/jobs.db"


@pytest.fixture
def database(url):
    database = Database(url)
    database.migrate()
    yield database
    database.close()


@pytest.fixture
def catalog(database):
    return Catalog(database, max_unfinished=20)


def submission(name="small", **fields):
    call = planner_pb2.SubmitJobRequest(request=message(replace(SMALL, name=name)), **fields)
    return vet("SubmitJob", call.SerializeToString(), Limits())


def add(catalog, owner="ann", request_id="", **fields):
    return catalog.add(owner, submission(request_id=request_id, **fields)).id


def test_the_migrations_build_the_declared_schema(database):
    database.migrate()
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "stockade_schema"})
        assert compare_metadata(context, metadata) == []


@pytest.mark.parametrize("schema", ["0001", "0002"])
def test_a_store_of_an_earlier_release_keeps_its_jobs(url, schema, monkeypatch):
    with contextlib.closing(Database(url)) as database:
        with monkeypatch.context() as patch:
            upgrade = command.upgrade
            patch.setattr(command, "upgrade", lambda config, _: upgrade(config, schema))
            database.migrate()
        with database.write() as connection:
            connection.exec_driver_sql(
                "INSERT INTO jobs (id, owner, request_hash, problem_hash, name, state, create_time)"
                f" VALUES ('{'a' * 32}', 'ann', '', '', 'old', 'queued', 0)"
            )
        database.migrate()
        assert Catalog(database, 1).get("ann", "a" * 32).job.name == "old"
        assert Leases(database, 60).claim([], 1).priority == 0
        assert Catalog(database, 2).add("ann", submission(labels={"a": "b"})).labels == {"a": "b"}


def test_a_store_from_a_later_version_is_refused(database):
    with database.write() as connection:
        connection.execute(sa.text("UPDATE stockade_schema SET version_num = '9999'"))
    with pytest.raises(StockadeError, match="newer Stockade"):
        database.migrate()


def test_one_request_id_makes_one_job_for_each_owner_even_in_a_race(catalog):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: add(catalog, request_id="once"), range(8)))
    assert len(ids) == 1
    assert add(catalog, "bob", "once") not in ids
    with pytest.raises(StatusError, match="request differs"):
        add(catalog, request_id="once", name="another")


def test_each_job_is_claimed_once_in_a_race(database, catalog):
    ids = [add(catalog) for _ in range(20)]

    def claim_all(_):
        return list(iter(lambda: Leases(database, 60).claim([], 99), None))

    with ThreadPoolExecutor(4) as pool:
        claimed = [lease.job_id for leases in pool.map(claim_all, range(4)) for lease in leases]
    assert sorted(claimed) == sorted(ids)


def test_only_the_latest_lease_can_write(database, catalog):
    job_id, leases = add(catalog), Leases(database, 60)
    old = Leases(database, -1).claim([], 1)
    leases.save_checkpoint(old, b"first")
    new = leases.claim([], 1)
    assert (new.job_id, new.takeovers, leases.claim([], 1)) == (job_id, 1, None)
    leases.save_checkpoint(old, b"stale")
    assert not leases.finish(old, State.FAILED, Status(reason="stale"), None)
    assert leases.cancellations([old]) == {}
    assert leases.load(new)[Part.CHECKPOINT] == b"first"
    result = result_pb2.Result(objective=7)
    assert leases.finish(new, State.SUCCEEDED, Status(), result.SerializeToString())
    assert catalog.get("ann", job_id).job.result == result


def test_another_engines_checkpoint_is_not_resumed(database, catalog):
    add(catalog)
    leases = Leases(database, 60)
    lease = leases.claim([], 1)
    leases.save_checkpoint(lease, b"first")
    assert Part.CHECKPOINT not in Leases(database, 60, engine="later").load(lease)


def test_owners_take_turns_and_none_takes_all_the_room(database, catalog):
    for owner in ("ann", "ann", "ann", "bob"):
        add(catalog, owner)
    held = []
    while lease := Leases(database, 60).claim(held, per_owner=2):
        held.append(lease)
    assert [lease.owner for lease in held] == ["ann", "bob", "ann"]


def test_a_priority_orders_only_its_owners_jobs(database, catalog):
    jobs = [("bob", -5), ("ann", 0), ("ann", 9), ("ann", 9)]
    ids = [add(catalog, owner, priority=priority) for owner, priority in jobs]
    held = []
    while lease := Leases(database, 60).claim(held, per_owner=9):
        held.append(lease)
    assert [ids.index(lease.job_id) for lease in held] == [0, 2, 3, 1]


def test_the_limit_of_unfinished_jobs_holds_in_a_race_between_coordinators(url, database):
    sound, start = submission(), threading.Barrier(8)

    def submit(_):
        with contextlib.closing(Database(url)) as own:
            own.migrated = True
            with own.read():
                start.wait()
            with contextlib.suppress(LimitError):
                return Catalog(own, max_unfinished=2).add("ann", sound)

    with ThreadPoolExecutor(8) as pool:
        assert len(list(filter(None, pool.map(submit, range(8))))) == 2


def test_an_owner_has_a_limit_of_unfinished_jobs(database):
    catalog = Catalog(database, max_unfinished=1)
    first = add(catalog, request_id="first")
    assert add(catalog, request_id="first") == first
    with pytest.raises(LimitError, match="--max-queued-jobs"):
        add(catalog)
    add(catalog, "bob")
    assert catalog.cancel("ann", first).state == planner_pb2.JOB_STATE_CANCELLED
    add(catalog)


def test_only_finished_jobs_expire_and_their_payloads_go_too(database, catalog):
    finished, waiting = add(catalog), add(catalog)
    catalog.cancel("ann", finished)
    time.sleep(0.02)
    leases = Leases(database, 60)
    assert (leases.expire(3600), leases.expire(0.001)) == (0, 1)
    with database.read() as connection:
        assert set(connection.scalars(sa.text("SELECT job_id FROM payloads"))) == {waiting}


def test_jobs_are_found_by_all_their_labels_and_only_by_their_owner(database, catalog):
    odd = "'; -- %_ é"
    both = add(catalog, labels={"team": odd, "run": ""})
    one = add(catalog, labels={"team": odd})
    add(catalog, labels={"team": odd.upper(), "Run": ""})
    add(catalog, "bob", labels={"team": odd, "run": ""})

    def found(**having):
        return [job.id for job in catalog.page("ann", "ann", 9, None, None, having)[0]]

    assert (found(team=odd), found(team=odd, run=""), found(team="%")) == ([one, both], [both], [])
    assert catalog.cancel("ann", both).labels == {"team": odd, "run": ""}
    catalog.delete("ann", both)
    with database.read() as connection:
        assert both not in set(connection.scalars(sa.text("SELECT job_id FROM labels")))


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ({"": "a"}, "the key '' must"),
        ({"a=b": "c"}, "the key 'a=b' must"),
        ({"k" * 64: ""}, "1 to 63"),
        ({"a": "b\n"}, "the value of a must"),
        ({"a": "b" * 257}, "up to 256"),
        ({f"k{number}": "" for number in range(33)}, "at most 32"),
    ],
)
def test_a_bad_label_is_refused(labels, words):
    with pytest.raises(InvalidInputError, match=f"labels: .*{words}"):
        submission(labels=labels)


def outbox_of(database, *names):
    sinks = [SimpleNamespace(name=name, wants=lambda _: True) for name in names]
    return Outbox(database, "/test", sinks)


def test_a_job_ends_together_with_its_event_or_not_at_all(database, monkeypatch):
    outbox = outbox_of(database, "a", "b")
    catalog, leases = Catalog(database, 9, outbox=outbox), Leases(database, 60, outbox=outbox)
    running, queued = add(catalog), add(catalog)
    lease, write = leases.claim([], 1), outbox.add

    def end_both():
        yield lambda: leases.finish(lease, State.FAILED, Status(), None)
        yield lambda: catalog.cancel("ann", queued)

    with monkeypatch.context() as patch:
        patch.setattr(outbox, "add", lambda *arguments: (write(*arguments), 1 / 0))
        for end in end_both():
            with pytest.raises(ZeroDivisionError):
                end()
    assert not any(catalog.get("ann", one).job.HasField("finish_time") for one in (running, queued))
    assert outbox.census() == {}
    for end in (*end_both(), *end_both()):
        end()
    catalog.delete("ann", running)
    for sink in "ab":
        told = sorted((entry.event.id, entry.event.state) for entry in outbox.take(sink, 9, 60))
        assert told == sorted([(running, "failed"), (queued, "cancelled")])


def test_an_event_is_with_one_coordinator_at_a_time_until_it_is_settled(database):
    outbox = outbox_of(database, "a")
    catalog = Catalog(database, 9, outbox=outbox)
    for _ in range(12):
        catalog.cancel("ann", add(catalog))
    lapsed = outbox.take("a", 1, -1)[0]
    with ThreadPoolExecutor(4) as pool:
        taken = [one for some in pool.map(outbox.take, "a" * 8, [2] * 8, [60] * 8) for one in some]
    assert len(taken) == len({entry.serial for entry in taken}) == 12
    outbox.settle({lapsed: -1})
    assert outbox.due_sinks() == set()
    outbox.settle(dict.fromkeys(taken[1:]) | {taken[0]: -1})
    assert (outbox.due_sinks(), outbox.census()["a"].events) == ({"a"}, 1)


def test_old_events_are_dropped_after_one_more_try_or_if_their_sink_is_gone(database):
    catalog, tried = Catalog(database, 9, outbox=outbox_of(database, "dead", "gone")), []
    job_id = catalog.cancel("ann", add(catalog)).id

    class Dead:
        name = "dead"
        open = close = staticmethod(lambda: asyncio.sleep(0))

        async def send(self, event, _):
            tried.append(event.id)
            raise DeliveryError("no")

    outbox = Outbox(database, "/test", [Dead()])
    with contextlib.closing(Courier(outbox, lease_seconds=60, keep_seconds=0)) as courier:
        courier.start()
        wait_for(lambda: not outbox.census(), "an empty outbox")
    assert tried == [job_id]


def test_attempts_slow_down_to_five_minutes_or_as_the_receiver_asks():
    assert backoff(1) <= 1 < backoff(2) < backoff(3) < 225 <= backoff(10**6) <= 300
    assert (backoff(1, 120), backoff(1, 1e300)) == (120, 3600)


def test_odd_text_stays_text(catalog):
    job_id = add(catalog, request_id="'; DROP TABLE jobs; --", name="a\0b%s" + "é" * 300)
    assert catalog.get("ann", job_id).job.name == "a b%s" + "é" * 195
    with pytest.raises(StatusError, match="you have no job"):
        catalog.get("ann", "\0")
