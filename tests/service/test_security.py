"""Tokens, TLS, mutual TLS and amqps, on real servers."""

from dataclasses import replace

import grpc
import pytest

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import wait_for
from stockade.api.client import ServerError
from stockade.service.rpc.channel import bearer
from stockade.v1 import worker_pb2, worker_pb2_grpc
from tests.service.support import SERVICE, SMALL, TOKENS, assert_undisturbed, refused, until_reason

pytestmark = SERVICE

ANN, BOB, WORKER, WRONG = (TOKENS[name] for name in ("ann", "bob", "worker", "olga"))


def flags(**values):
    return [
        part for name, value in values.items() for part in (f"--{name.replace('_', '-')}", value)
    ]


def token_file(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def assert_keeps_secrets(cluster):
    for service in (*cluster.coordinators, *cluster.workers):
        said = service.log.read_text() + service.get("/metrics")[1] + service.get("/readyz")[1]
        assert "s3cret" not in said


@pytest.fixture(scope="module")
def locked(broker, amqps_port, authority, tmp_path_factory):
    """Everything is encrypted, and callers bring tokens."""
    folder, (cert, key) = tmp_path_factory.mktemp("locked"), authority.issue("127.0.0.1")
    shared = flags(tls_cert=cert, tls_key=key, log_level="debug")
    cert, key = authority.issue("service.test")
    shared += flags(broker_ca=authority.ca, broker_cert=cert, broker_key=key)
    shared += flags(worker_token_file=token_file(folder, "worker", WORKER))
    tokens = token_file(folder, "tokens", f"ann {ANN}\nbob {BOB}\n")
    with Cluster(folder, f"amqps://127.0.0.1:{amqps_port}") as cluster:
        cluster.add_coordinator(*shared, *flags(tokens_file=tokens, max_message_mib="1"))
        cluster.add_worker(*shared, *flags(coordinator_ca=authority.ca))
        cluster.wait_ready()
        yield cluster
        assert_keeps_secrets(cluster)


@pytest.mark.parametrize(
    ("token", "words"), [(None, "needs a token"), (WRONG, "not valid"), (WORKER, "not valid")]
)
def test_a_caller_without_a_callers_token_is_refused(locked, authority, token, words):
    with locked.client(token=token, ca=authority.ca) as client:
        for call in (lambda: client.solve(SMALL), lambda: client.wait("0" * 32)):
            with pytest.raises(ServerError, match=words) as caught:
                call()
            assert caught.value.code == "UNAUTHENTICATED"


def test_a_token_sees_only_its_own_jobs(locked, authority):
    with (
        locked.client(token=ANN, ca=authority.ca) as ann,
        locked.client(token=BOB, ca=authority.ca) as bob,
    ):
        job = ann.submit(SMALL, request_id="ours")
        for call in (bob.get, bob.request, bob.wait, bob.cancel, bob.delete):
            with pytest.raises(ServerError) as caught:
                call(job.id)
            assert caught.value.code == "NOT_FOUND"
        assert list(bob.jobs()) == []
        assert bob.submit(SMALL, request_id="ours").id != job.id
        assert_undisturbed(ann.wait(job.id), SMALL)


@pytest.mark.parametrize("token", [None, ANN])
def test_worker_calls_need_the_worker_token(locked, authority, token):
    credentials = grpc.ssl_channel_credentials(authority.ca.read_bytes())
    with grpc.secure_channel(locked.server, credentials) as channel, refused("UNAUTHENTICATED"):
        call = worker_pb2_grpc.ProblemsStub(channel).GetProblem
        call(worker_pb2.GetProblemRequest(), metadata=bearer(token))
    address = locked.workers[0].address
    with grpc.secure_channel(address, credentials) as channel, refused("UNAUTHENTICATED"):
        call = worker_pb2_grpc.WorkerStub(channel).RunTask
        call(worker_pb2.RunTaskRequest(), metadata=bearer(token))


def test_a_client_refuses_an_untrusted_server_and_the_server_plain_text(locked, stranger):
    for settings, words in (({"ca": stranger.ca}, "(?i)verify"), ({}, "agree on TLS")):
        client = locked.client(token=ANN, reconnect_seconds=0, **settings)
        with client, pytest.raises(ServerError, match=words):
            client.validate(SMALL)


def test_a_message_past_the_limit_is_refused(locked, authority):
    with locked.client(token=ANN, ca=authority.ca) as client:
        with pytest.raises(ServerError, match="--max-message-mib") as caught:
            client.submit(replace(SMALL, name="x" * 2**20))
        assert caught.value.code == "RESOURCE_EXHAUSTED"


def test_mutual_tls_admits_only_trusted_certificates_each_to_its_own_jobs(
    empty, authority, stranger
):
    cert, key = authority.issue("127.0.0.1")
    server = flags(tls_cert=cert, tls_key=key, tls_client_ca=authority.ca)
    token = token_file(empty.folder, "worker", WRONG)
    empty.add_coordinator(*server, *flags(worker_token_file=token))
    cert, key = authority.issue("worker.test")
    worker = flags(coordinator_ca=authority.ca, coordinator_cert=cert, coordinator_key=key)
    empty.add_worker(*worker, *flags(worker_token_file=token_file(empty.folder, "own", WORKER)))
    empty.wait_ready()

    def connect(cert=None, key=None):
        return empty.client(ca=authority.ca, cert=cert, key=key, reconnect_seconds=0)

    for files in ((), stranger.issue("ann.test")):
        with connect(*files) as client, pytest.raises(ServerError, match="no coordinator answers"):
            client.validate(SMALL)
    with connect(*authority.issue("ann.test")) as ann, connect(*authority.issue("bob.test")) as bob:
        job = ann.submit(SMALL)
        assert list(bob.jobs()) == []
        until_reason(ann, job.id, "the token is not valid")
        token.write_text(WORKER)
        assert_undisturbed(ann.wait(job.id), SMALL)


def test_a_refusing_or_untrusted_broker_is_explained_without_any_password(
    broker, postgres, amqps_port, stranger, tmp_path
):
    store = postgres.new_database().replace("stockade@", "stockade:s3cret@")
    with Cluster(tmp_path, broker.url.replace("//", "//guest:s3cret@"), store) as cluster:
        coordinator = cluster.add_coordinator("--log-level", "debug")
        cluster.broker = f"amqps://guest:s3cret@127.0.0.1:{amqps_port}"
        worker = cluster.add_worker("--broker-ca", stranger.ca)
        wait_for(lambda: "verify failed" in worker.get("/readyz")[1], "the worker's reason")
        wait_for(lambda: "password" in coordinator.get("/readyz")[1], "the coordinator's reason")
        with cluster.client() as client:
            until_reason(client, client.submit(SMALL).id, "it refused the user name or password")
        assert_keeps_secrets(cluster)
