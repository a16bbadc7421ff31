"""How much memory there is, and what a process holds. Only Linux tells and enforces these."""

import ctypes
import gc
import mmap
import sys
from dataclasses import dataclass
from pathlib import Path

MIB = 2**20
# Where the system does not say.
_ASSUMED_BYTES = 8192 * MIB


@dataclass(frozen=True)
class MemoryLimits:
    """In bytes."""

    # For a server and all its processes.
    total: int
    # For one process, beyond what it starts with.
    job: int

    @classmethod
    def of(cls, total_mib: int | None = None, job_mib: int | None = None) -> "MemoryLimits":
        total = total_mib * MIB if total_mib else available_bytes()
        return cls(total, job_mib * MIB if job_mib else total * 2 // 3)


def available_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or the limit of this process's control group if that is less."""
    machine = _words(root / "proc/meminfo")
    limits = [int(machine[1]) * 1024 if machine else _ASSUMED_BYTES]
    for line in _words(root / "proc/self/cgroup"):
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers in ("", "memory"):
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            # In a container only the top of the path is mounted, and a parent's limit counts too.
            for folder in (path := Path(group.lstrip("/")), *path.parents):
                words = _words(root / "sys/fs/cgroup" / controllers / folder / name)
                limits += [int(word) for word in words if word.isdigit()]
    return min(limits)


def held_bytes(pid: int) -> int:
    """What is resident, without the files that processes share."""
    pages = _words(Path(f"/proc/{pid}/statm"))
    return (int(pages[1]) - int(pages[2])) * mmap.PAGESIZE if pages else 0


def starved_seconds(pid: int) -> float:
    """How long it has been ready to run while others had the processors."""
    figures = _words(Path(f"/proc/{pid}/schedstat"))
    return int(figures[1]) / 1e9 if figures else 0.0


def give_back() -> None:
    """Return to the system what this process no longer uses."""
    # A search leaves few objects in cycles, so Python sees no hurry, but they hold its arrays.
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def cap_this_process(more_bytes: int) -> None:
    if sys.platform != "linux":
        return
    import resource

    if pages := _words(Path("/proc/self/statm")):
        inherited, hard = resource.getrlimit(resource.RLIMIT_DATA)
        cap = int(pages[5]) * mmap.PAGESIZE + more_bytes
        if inherited == resource.RLIM_INFINITY or cap < inherited:
            resource.setrlimit(resource.RLIMIT_DATA, (cap, hard))
    try:
        # If the machine runs out all the same, the kernel takes this process and not its server.
        Path("/proc/self/oom_score_adj").write_text("1000")
    except OSError:
        return


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
