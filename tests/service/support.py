"""Problems of known weight, and ways to look into a cluster."""

import contextlib
import functools
import socket
import threading

import grpc
import psutil
import pytest

import stockade
from scripts.cluster.process import wait_for
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Method, Options, Request
from stockade.service.rpc.codec import to_proto
from stockade.v1 import request_pb2

# One process runs them all, so that they share a broker.
SERVICE = pytest.mark.xdist_group("service")

SMALL = scattered_problem(12, 6, attacks=2)
# Enumeration does the same work however good the bounds become: about a second's here.
STEADY = Request(
    problem=scattered_problem(30, 8, attacks=2), options=Options(method=Method.ENUMERATE)
)
# Hours of work, with a first plan within moments.
ENDLESS = scattered_problem(120, 60, capacity_ratio=1.5, attacks=12, budget=8000)
TOKENS = {name: f"s3cret-{name}-0123456789" for name in ("ann", "bob", "olga", "worker")}


def message(problem, **parts):
    return to_proto(Request(problem=problem, **parts), request_pb2.Request)


@functools.cache
def undisturbed(request):
    return stockade.Local(1).run(
        request if isinstance(request, Request) else Request(problem=request)
    )


def assert_undisturbed(result, request):
    expected = undisturbed(request)
    assert (result.termination, result.plan) == (expected.termination, expected.plan)
    assert result.objective == pytest.approx(expected.objective, rel=1e-6)


def until_progress(client, job_id, condition=lambda progress: progress.objective is not None):
    """Waits for the condition, and fails if the job ends first."""
    for job in client.watch(job_id):
        if not job.finished and job.progress and condition(job.progress):
            return job
    raise AssertionError(f"the job ended first: {job.state} {job.reason}")


def until_reason(client, job_id, words):
    wait_for(lambda: words in client.get(job_id).reason, f"the job to say {words!r}")


def running(workers):
    return sum(worker.metric("stockade_batches_running") for worker in workers)


def job_processes(service):
    """The children of its fork server, spare ones included."""
    return psutil.Process(service.popen.pid).children()[0].children()


@contextlib.contextmanager
def frozen(processes):
    """As if each were deep in a library that looks at no clock."""
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.resume()


class Wire:
    """Passes connections on to a port, and cuts one when `cuts` says so of what comes back."""

    def __init__(self, port):
        self._port, self._listener = port, socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.cuts = lambda data: False
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.close()

    def _accept(self):
        while self._listener.fileno() >= 0:
            with contextlib.suppress(OSError):
                near = self._listener.accept()[0]
                far = socket.create_connection(("127.0.0.1", self._port))
                for ends in ((near, far, False), (far, near, True)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, sink, watched):
        with contextlib.suppress(OSError), source:
            while data := source.recv(2**16):
                sink.sendall(data)
                if watched and self.cuts(data):
                    break
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


@contextlib.contextmanager
def refused(code):
    with pytest.raises(grpc.RpcError) as caught:
        yield caught
    assert caught.value.code().name == code, caught.value.details()
