"""Real `stockade serve` processes: one with tokens and tight limits, and one that is open."""

import sys

import pytest

from scripts.cluster.cluster import Service, serve
from tests.service.support import SMALL, TOKENS
from tests.web.support import asking, connect, finished, running, submitted

_IMPATIENT = """
import functools, sys
from stockade.cli.main import main
from stockade.web import edge
edge.WebEdge = functools.partial(edge.WebEdge, patience=1)
sys.exit(main())
"""


@pytest.fixture(scope="session")
def locked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locked")
    (folder / "tokens").write_text("\n".join(f"{name} {token}" for name, token in TOKENS.items()))
    server = serve(
        folder,
        *("--workers=1", f"--tokens-file={folder / 'tokens'}", "--operators=olga"),
        *("--max-message-mib=1", "--max-unzipped-mib=2", "--max-cells=30000"),
        *("--max-queued-jobs=3", "--max-running-jobs=2", "--keepalive-seconds=0.1"),
    )
    with running(server):
        yield server


@pytest.fixture(scope="session")
def open_server(tmp_path_factory):
    """It gives a stalled caller one second, and a job five."""
    folder = tmp_path_factory.mktemp("open")
    flags = "--workers=1", "--http=127.0.0.1:0", "--http-hosts=plan.example", "--max-time-limit=5"
    command = sys.executable, "-c", _IMPATIENT, "serve", f"--store=sqlite:///{folder}/jobs.db"
    server = Service([*command, *flags], folder / "serve.log", {})
    with running(server):
        yield server


def _client(name):
    @pytest.fixture(scope="session", name=name)
    def client(locked):
        with connect(locked, name) as client:
            yield client

    return client


_ann, _bob, _olga = map(_client, ("ann", "bob", "olga"))


@pytest.fixture(scope="session")
def anyone(open_server):
    with connect(open_server) as client:
        yield client


@pytest.fixture(scope="session")
def solved(ann):
    """A finished job of Ann's, which no test deletes."""
    return finished(ann, submitted(ann, json=asking(SMALL)))
