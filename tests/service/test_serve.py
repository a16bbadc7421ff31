"""`stockade serve`: everything in one command, with no broker."""

import signal
import socket

import psutil
import pytest

from scripts.cluster.cluster import serve
from scripts.cluster.process import wait_for
from stockade import Client, StockadeError
from tests.model.validation.large import located
from tests.service.support import (
    ENDLESS,
    SERVICE,
    SMALL,
    TOKENS,
    assert_undisturbed,
    until_progress,
)

pytestmark = SERVICE


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    (folder / "tokens").write_text(f"ann {TOKENS['ann']}\nbob {TOKENS['bob']}")
    server = serve(folder, "--workers=2", "--max-job-mib=120", f"--tokens-file={folder / 'tokens'}")
    try:
        server.wait_ready()
        with (
            Client(server.address, token=TOKENS["ann"]) as server.ann,
            Client(server.address, token=TOKENS["bob"]) as server.bob,
        ):
            yield server
    finally:
        server.kill()


def test_it_says_where_it_is(server):
    wait_for(lambda: f"--server {server.address}\n" in server.log.read_text(), "the address")
    assert f"Stockade is at http://{server.http}/\n" in server.log.read_text()


def test_a_small_job_passes_one_that_uses_every_worker(server):
    endless = server.ann.submit(ENDLESS)
    wait_for(lambda: server.metric("stockade_batches_running") == 2, "both workers to be busy")
    assert_undisturbed(server.bob.solve(SMALL), SMALL)
    until_progress(server.ann, endless.id)
    server.ann.cancel(endless.id)
    assert server.ann.wait(endless.id).objective


def test_a_job_that_exhausts_its_memory_fails_alone(server):
    with pytest.raises(StockadeError, match=r"out of memory.* the server's --max-job-mib"):
        server.ann.solve(located(1500, 1500))
    assert_undisturbed(server.bob.solve(SMALL), SMALL)


def test_ctrl_c_ends_it_and_its_job_goes_on_at_the_next_start(server):
    job = until_progress(server.ann, server.ann.submit(ENDLESS).id)
    children = psutil.Process(server.popen.pid).children(recursive=True)
    # A terminal signals the whole group.
    server.send(signal.SIGINT)
    assert server.popen.wait(30) == 0
    assert not any(child.is_running() for child in children)
    assert "Traceback" not in server.log.read_text()
    server.start()
    server.wait_ready()
    server.ann.cancel(job.id)
    assert server.ann.wait(job.id).objective <= job.progress.objective
    assert server.events("job started")[-1]["resumed_at"] > 0
    assert server.ann.get(job.id).takeovers == 0


@pytest.mark.parametrize("flag", ["--listen", "--http", "--metrics"])
def test_a_taken_port_is_named(flag, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        server = serve(tmp_path, flag, address)
        assert server.popen.wait(60) == 1
    [said] = [line for line in server.log.read_text().splitlines() if not line.startswith("{")]
    assert address in said
    assert said.endswith(f"Choose another {flag}")
