"""A private broker and database, and clusters of real processes on them."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

import pytest
import trustme

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import MissingToolError, free_port
from scripts.cluster.servers import Broker, Postgres
from tests.service.support import TOKENS, Wire


@dataclass(frozen=True)
class Authority:
    folder: Path
    issuer: trustme.CA

    @classmethod
    def create(cls, folder):
        authority = cls(folder, trustme.CA())
        authority.issuer.cert_pem.write_to_path(authority.ca)
        return authority

    @property
    def ca(self):
        return self.folder / "ca.pem"

    def issue(self, name):
        """The paths of a certificate and its key."""
        cert, key = self.folder / f"{name}.crt", self.folder / f"{name}.key"
        if not cert.exists():
            issued = self.issuer.issue_cert(name)
            issued.cert_chain_pems[0].write_to_path(cert)
            issued.private_key_pem.write_to_path(key)
        return cert, key


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    return Authority.create(tmp_path_factory.mktemp("authority"))


@pytest.fixture(scope="session")
def stranger(tmp_path_factory):
    """An authority that no server trusts."""
    return Authority.create(tmp_path_factory.mktemp("stranger"))


@contextlib.contextmanager
def started(server, *settings):
    try:
        instance = server(*settings)
    except MissingToolError as error:
        pytest.skip(str(error))
    with instance:
        yield instance


@pytest.fixture(scope="session")
def amqps_port():
    return free_port()


@pytest.fixture(scope="session")
def broker(authority, amqps_port):
    cert, key = authority.issue("127.0.0.1")
    settings = f"""
listeners.ssl.default = 127.0.0.1:{amqps_port}
ssl_options.cacertfile = {authority.ca}
ssl_options.certfile = {cert}
ssl_options.keyfile = {key}
ssl_options.verify = verify_peer
ssl_options.fail_if_no_peer_cert = true
"""
    with started(Broker, settings) as server:
        yield server


@pytest.fixture(scope="session")
def postgres():
    with started(Postgres) as server:
        yield server


@pytest.fixture
def empty(broker, tmp_path):
    """A cluster with no process yet."""
    with Cluster(tmp_path, broker.url) as cluster:
        yield cluster


@pytest.fixture(scope="session")
def steady(broker, tmp_path_factory):
    """A coordinator and two workers with default settings, which no test disturbs."""
    with Cluster(tmp_path_factory.mktemp("steady"), broker.url) as cluster:
        cluster.add_coordinator()
        cluster.add_worker()
        cluster.add_worker()
        cluster.wait_ready()
        yield cluster


@pytest.fixture
def client(steady):
    with steady.client() as client:
        yield client
        for job in client.jobs("running"):
            client.cancel(job.id)


@pytest.fixture(scope="session")
def wire(broker):
    with contextlib.closing(Wire(broker.port)) as wire:
        yield wire


@pytest.fixture(scope="session")
def _tenants(broker, wire, postgres, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tenants")
    (folder / "worker").write_text(TOKENS["worker"])
    lines = [f"{name} {token}" for name, token in TOKENS.items() if name != "worker"]
    (folder / "tokens").write_text("\n".join(lines))
    both = f"--worker-token-file={folder / 'worker'}"
    with Cluster(folder, broker.url, postgres.new_database()) as cluster:
        cluster.add_coordinator(
            *(both, f"--tokens-file={folder / 'tokens'}", "--operators=olga, oscar"),
            *("--max-job-mib=120", "--stop-seconds=1.5", "--max-attempts=2", "--lease-seconds=2"),
            *("--default-time-limit=100", "--max-time-limit=200"),
            *("--max-running-jobs=4", "--keepalive-seconds=0.2"),
        )
        cluster.broker = f"amqp://127.0.0.1:{wire.port}"
        cluster.add_worker(both, "--max-job-mib=100", "--cache-mib=1")
        yield cluster


@pytest.fixture
def tenants(_tenants):
    """A coordinator with tight limits for Ann, Bob and the operator Olga, and one worker."""
    _tenants.wait_ready()
    with contextlib.ExitStack() as stack:
        for name in ("ann", "bob", "olga"):
            setattr(_tenants, name, stack.enter_context(_tenants.client(token=TOKENS[name])))
        yield _tenants
        olga = _tenants.olga
        left = [job.id for job in olga.jobs(all_callers=True) if not job.finished]
        for job in list(map(olga.cancel, left)):
            list(olga.watch(job.id))
