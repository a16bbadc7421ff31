"""Takes requests in, so that however large they are, they hold up only their own caller."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar
from weakref import WeakValueDictionary

from stockade.service.coordinator.submission import Submission, vet
from stockade.service.server.limits import Limits, TooLargeError
from stockade.service.server.processes.memory import MIB
from stockade.service.server.processes.pool import ProcessPool

# A few milliseconds of work. A message can unfold to a hundred times its size.
_SMALL_BYTES = 64 * 1024
_CALL_SECONDS = 300
_CALLS_PER_CALLER = 3
_T = TypeVar("_T")


class Intake:
    def __init__(self, processes: ProcessPool, limits: Limits) -> None:
        self._processes, self._limits = processes, limits
        self._turns: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()
        self._small, self._large = ThreadPoolExecutor(2, "vet"), ThreadPoolExecutor(16, "upload")

    @contextlib.asynccontextmanager
    async def turn(self, caller: str) -> AsyncIterator[None]:
        """A caller's further messages stay with the sender until the block has ended."""
        async with self._turns.setdefault(caller, asyncio.Semaphore(_CALLS_PER_CALLER)):
            yield

    async def vet(self, caller: str, method: str, data: bytes) -> Submission:
        if len(data) > (most := self._limits.message_mib) * MIB:
            raise TooLargeError(
                f"the request has {len(data) / MIB:,.1f} MiB, over this server's limit of {most}. "
                "Make it smaller, or raise the server's --max-message-mib"
            )
        if len(data) <= _SMALL_BYTES:
            return await _to_the_end(self._small.submit(vet, method, data, self._limits))
        return await self.call(caller, vet, method, data, self._limits)

    async def call(self, caller: str, function: Callable[..., _T], *arguments: object) -> _T:
        call = partial(self._processes.call, caller=caller, seconds=_CALL_SECONDS)
        return await _to_the_end(self._large.submit(call, function, *arguments))


async def _to_the_end(work: Future[_T]) -> _T:
    try:
        return await asyncio.wrap_future(work)
    except asyncio.CancelledError:
        # A caller that hangs up must not get another turn while this one goes on.
        await asyncio.gather(asyncio.wrap_future(work), return_exceptions=True)
        raise
