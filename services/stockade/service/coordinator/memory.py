"""Gives the memory of finished jobs back to the system."""

import ctypes
import gc
import platform
import time

_M_ARENA_MAX = -8
# A collection visits the running jobs' objects too, so it gets at most this share of the time.
_TIME_SHARE = 0.01


class MemoryTrimmer:
    """Create it before the threads that allocate."""

    def __init__(self) -> None:
        self.needed = False
        self._not_before = 0.0
        self._glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
        if self._glibc:
            # Otherwise each job's thread gets an arena, which stays as large as it ever was.
            self._glibc.mallopt(_M_ARENA_MAX, 1)

    def sweep(self) -> None:
        if not self.needed or time.monotonic() < self._not_before:
            return
        self.needed, began = False, time.thread_time()
        # A search leaves few objects in cycles, so Python sees no hurry, but they hold its arrays.
        gc.collect()
        if self._glibc:
            self._glibc.malloc_trim(0)
        self._not_before = time.monotonic() + (time.thread_time() - began) / _TIME_SHARE
