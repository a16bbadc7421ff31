"""A private broker and database, and clusters of real processes on them."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

import pytest
import trustme

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import MissingToolError, free_port
from scripts.cluster.servers import Broker, Postgres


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
