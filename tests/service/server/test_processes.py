"""Jobs' processes, with plain functions in place of a search."""

import contextlib
import os
import time

import psutil
import pytest

from scripts.cluster.process import wait_for
from stockade.model.errors import InvalidInputError
from stockade.service.rpc.settings import check_token
from stockade.service.server.limits import LimitError
from stockade.service.server.processes.memory import MIB, MemoryLimits, available_bytes, held_bytes
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.server.processes.process import ProcessDiedError

HOLD = "import time; held = b'x' * {} * 2**20; time.sleep(60)"


@pytest.fixture(scope="module", params=[True, False], ids=["forked", "spawned"])
def call(request):
    limits = MemoryLimits.of(job_mib=64)
    with contextlib.closing(ProcessPool("worker", limits, [], forks=request.param)) as pool:
        yield lambda *what, seconds=60: pool.call(*what, caller="", seconds=seconds)


def test_a_process_that_stays_small_is_used_again_also_after_an_error(call):
    first = call(os.getpid)
    with pytest.raises(InvalidInputError) as caught:
        call(check_token, "two words", "--flag")
    assert caught.value.violations[0].entity == "--flag"
    assert call(os.getpid) == first != os.getpid()


@pytest.mark.parametrize(
    ("what", "seconds", "kind", "words"),
    [
        ((bytearray, 100 * MIB), 60, LimitError, "may use 64 MiB.*--max-job-mib"),
        ((time.sleep, 60), 0.1, LimitError, "gave up on this after 0.1 s"),
        ((os._exit, 3), 60, ProcessDiedError, "exit code 3"),
    ],
)
def test_one_that_fails_says_why_and_is_gone(call, what, seconds, kind, words):
    first = call(os.getpid)
    with pytest.raises(kind, match=words):
        call(*what, seconds=seconds)
    assert not psutil.pid_exists(first)


def test_when_all_memory_runs_out_the_caller_with_the_most_loses_its_largest():
    limits = MemoryLimits(total=2**50, job=2**30)
    with contextlib.closing(ProcessPool("coordinator", limits, [])) as pool:
        apply = "stockade.service.server.processes.child:apply"
        sizes = ("ann", 150), ("ann", 110), ("bob", 200)
        held = [pool.start(apply, exec, HOLD.format(mib), caller=name) for name, mib in sizes]
        wait_for(lambda: sum(one.measure() for one in held) > 455 * MIB, "the memory to be taken")
        pool.memory = MemoryLimits(int((held_bytes(os.getpid()) + 460 * MIB) / 0.9), limits.job)
        with pytest.raises(LimitError, match=r"ran out while this job held 1[45]\d"):
            held[0].receive(30)
        assert [one.receive(0.15) for one in held[1:]] == [None, None]
        for process in held:
            pool.release(process)


def test_a_fork_server_that_is_killed_is_replaced():
    with contextlib.closing(ProcessPool("worker", MemoryLimits.of(), [])) as pool:
        server = psutil.Process(first := pool.call(os.getppid, caller="", seconds=60))
        for process in (*server.children(), server):
            process.kill()
        wait_for(lambda: server.status() == psutil.STATUS_ZOMBIE, "its end")
        time.sleep(0.1)
        assert pool.call(os.getppid, caller="", seconds=60) != first


@pytest.mark.parametrize(
    ("line", "limit"),
    [("0::/pods/one", "pods/memory.max"), ("4:memory:/host/path", "memory/memory.limit_in_bytes")],
)
def test_a_containers_limit_counts_as_the_machines_memory(tmp_path, line, limit):
    files = {"proc/meminfo": "MemTotal: 4000 kB", "proc/self/cgroup": line}
    files["sys/fs/cgroup/pods/one/memory.max"] = "max"
    for expected in (4_096_000, 1000):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        assert available_bytes(tmp_path) == expected
        files[f"sys/fs/cgroup/{limit}"] = "1000\n"
