"""A job's changes as server-sent events."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, AsyncIterator
from typing import Self

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from stockade.v1 import planner_pb2 as pb
from stockade.web.call import Call
from stockade.web.errors import as_http_error, problem_json
from stockade.web.work import documents


class EventStream(Response):
    """Starlette's own stream cancels its task again and again, which would cut a turn short."""

    def __init__(
        self, call: Call, first: pb.Job, rest: AsyncIterator[pb.Job], with_result: bool
    ) -> None:
        self._call, self._first, self._rest, self._with_result = call, first, rest, with_result
        self.status_code = 200
        # The second keeps nginx from holding events back.
        self.raw_headers = [(b"content-type", b"text/event-stream"), (b"x-accel-buffering", b"no")]

    @classmethod
    async def open(cls, call: Call, *, with_result: bool) -> Self:
        """Waits for the job, so that a refusal still gets its status."""
        watch = contextlib.aclosing(call.jobs.watch(call.caller, call.job_id))
        jobs = await call.held.enter_async_context(watch)
        return cls(call, await anext(jobs), jobs, with_result)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        if scope["method"] != "HEAD":
            sending = asyncio.create_task(self._send_events(send))
            tasks = sending, asyncio.create_task(_disconnection(receive))
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            finally:
                for task in tasks:
                    task.cancel()
                await asyncio.wait(tasks)
            if not sending.cancelled():
                sending.result()
        await send({"type": "http.response.body"})

    async def _send_events(self, send: Send) -> None:
        async with contextlib.aclosing(self._events()) as events:
            async for event in events:
                await send({"type": "http.response.body", "body": event, "more_body": True})

    async def _events(self) -> AsyncGenerator[bytes]:
        job, last = self._first, None
        try:
            while not job.HasField("finish_time"):
                yield b": keep-alive\n\n" if job == last else _event("job", documents.job_json(job))
                last, job = job, await anext(self._rest)
            if self._with_result and job.HasField("result"):
                turn = await self._call.turn()
                text = await turn.call(documents.whole_job_json, job.SerializeToString())
            else:
                text = documents.job_json(job)
            yield _event("finished", text)
        except Exception as error:
            if not self._call.connection.closed:
                yield _event("problem", problem_json(as_http_error(error)))


def _event(name: str, json: bytes) -> bytes:
    # JSON holds line breaks only between its values.
    return b"event: %s\ndata: %s\n\n" % (name.encode(), json.replace(b"\n", b""))


async def _disconnection(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
