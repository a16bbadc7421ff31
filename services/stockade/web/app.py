"""What every HTTP call passes through: routing, authentication, a status for whatever it raises."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from typing import NamedTuple

import structlog
from prometheus_client import Counter, Histogram
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import compile_path
from starlette.types import Message, Receive, Scope, Send

from stockade.service.coordinator.jobs import Jobs
from stockade.web import job_routes, other_routes
from stockade.web.access import Access
from stockade.web.call import SLOWEST_BYTES_PER_SECOND, Call, Settings
from stockade.web.errors import HttpError, as_http_error, problem_response
from stockade.web.openapi import operations
from stockade.web.responses import SAFE_HEADERS

_METHODS = ("GET", "HEAD", "POST", "DELETE")
# What proxies log for a caller that left before its answer.
_LEFT = 499
_PIECE_BYTES = 128 * 1024

_CALLS = Counter("stockade_http_requests", "Finished HTTP calls.", ["method", "route", "code"])
_SECONDS = Histogram(
    "stockade_http_request_seconds",
    "From an HTTP call's arrival to the start of its answer.",
    ["route"],
    buckets=(0.01, 0.05, 0.25, 1, 5, 30, 120),
)
_log = structlog.get_logger()


class Route(NamedTuple):
    method: str
    path: str
    handler: Callable[[Call], Awaitable[Response]]
    # None: any, as links to the page collect them.
    parameters: tuple[str, ...] | None = None
    public: bool = False


def routes() -> list[Route]:
    """The page's, and those that the OpenAPI document describes. The first match wins."""
    handlers = job_routes.HANDLERS | other_routes.HANDLERS
    return [
        Route("GET", "/", other_routes.page, public=True),
        Route("GET", "/page/{name:path}", other_routes.page, public=True),
        *(
            Route(each.method, each.path, handlers[each.name], each.parameters, each.public)
            for each in operations()
        ),
    ]


class App:
    def __init__(self, jobs: Jobs, access: Access, settings: Settings) -> None:
        self._jobs, self._access, self._settings = jobs, access, settings
        self._paths: dict[str, dict[str, Route]] = {}
        for route in routes():
            self._paths.setdefault(route.path, {})[route.method] = route
        self._patterns = {path: compile_path(path)[0] for path in self._paths}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, connection = time.monotonic(), scope["state"]["connection"]
        path, status = self._match(scope), _LEFT
        try:
            async with contextlib.AsyncExitStack() as held:
                held.enter_context(connection.answering())
                call = Call(Request(scope, receive), connection, self._jobs, self._settings, held)
                response = await self._answer(call, path)
                status = response.status_code
                _SECONDS.labels(path).observe(time.monotonic() - started)
                await response(scope, receive, self._paced(send))
        except (ClientDisconnect, TimeoutError):
            connection.abort()
            # So that uvicorn has seen the end, and does not report a missing answer.
            await asyncio.sleep(0)
        finally:
            method = scope["method"] if scope["method"] in _METHODS else "other"
            _CALLS.labels(method, path, int(status)).inc()

    def _match(self, scope: Scope) -> str:
        for path, pattern in self._patterns.items():
            if match := pattern.fullmatch(scope["path"]):
                scope["path_params"] = match.groupdict()
                return path
        return "other"

    async def _answer(self, call: Call, path: str) -> Response:
        request = call.request
        try:
            self._access.check_site(request.method, request.headers)
            route = self._route(request.method, path)
            if not route.public:
                call.caller = self._access.caller(request.headers, call.connection.certificate)
            if route.parameters is not None:
                call.check_parameters(route.parameters)
            return await route.handler(call)
        except ClientDisconnect:
            raise
        except Exception as error:
            refused = as_http_error(error)
            if refused.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
                peer = request.client.host if request.client else ""
                _log.warning("call refused", route=path, peer=peer, reason=str(refused))
            return problem_response(refused)

    def _route(self, method: str, path: str) -> Route:
        if path not in self._paths:
            raise HttpError(
                HTTPStatus.NOT_FOUND, "there is no such route; /openapi.json lists them"
            )
        methods = self._paths[path]
        if route := methods.get("GET" if method == "HEAD" else method):
            return route
        allowed = ", ".join([*methods, *["HEAD"] * ("GET" in methods)])
        message = f"this route takes only {allowed}"
        raise HttpError(HTTPStatus.METHOD_NOT_ALLOWED, message, {"Allow": allowed})

    def _paced(self, send: Send) -> Send:
        """Sends a body in pieces, and raises TimeoutError if the caller stops taking them."""
        patience = self._settings.patience
        size = min(_PIECE_BYTES, max(1024, int(patience * SLOWEST_BYTES_PER_SECOND)))

        async def paced(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in SAFE_HEADERS.items():
                    headers.setdefault(name, value)
                async with asyncio.timeout(patience):
                    return await send(message)
            body, more = message.get("body", b""), message.get("more_body", False)
            for start in range(0, len(body) or 1, size):
                end = start + size
                piece = {"body": body[start:end], "more_body": more or end < len(body)}
                async with asyncio.timeout(patience):
                    await send({**message, **piece})
            return None

        return paced
