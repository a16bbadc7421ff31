"""Takes requests in, so that however large they are, they hold up only their own caller."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from weakref import WeakValueDictionary

from stockade.service.coordinator.submission import Submission, vet
from stockade.service.server.limits import Limits
from stockade.service.server.processes.pool import ProcessPool

# A few milliseconds of work. A message can unfold to a hundred times its size.
_SMALL_BYTES = 64 * 1024
_VET_SECONDS = 300
_CALLS_PER_CALLER = 3


class Intake:
    def __init__(self, processes: ProcessPool, limits: Limits) -> None:
        self._processes, self._limits = processes, limits
        self._turns: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()
        self._small, self._large = ThreadPoolExecutor(2, "vet"), ThreadPoolExecutor(16, "upload")

    @contextlib.asynccontextmanager
    async def take(
        self, caller: str, method: str, read: Callable[[], Awaitable[bytes]]
    ) -> AsyncIterator[Submission]:
        """A caller's further messages stay with the sender until the block has ended."""
        async with self._turns.setdefault(caller, asyncio.Semaphore(_CALLS_PER_CALLER)):
            data = await read()
            if len(data) <= _SMALL_BYTES:
                vetting = self._small.submit(vet, method, data, self._limits)
            else:
                call = partial(self._processes.call, caller=caller, seconds=_VET_SECONDS)
                vetting = self._large.submit(call, vet, method, data, self._limits)
            del data
            try:
                submission = await asyncio.wrap_future(vetting)
            except asyncio.CancelledError:
                # A caller that hangs up must not get another turn while this one goes on.
                await asyncio.wait([asyncio.wrap_future(vetting)])
                raise
            yield submission
