"""What every call passes through: authentication before it, and a status for whatever it raises."""

import asyncio
import contextlib
import contextvars
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from typing import Any

import grpc
import structlog
from prometheus_client import Counter

from stockade.model.errors import InvalidInputError, Violation
from stockade.service.rpc import refusals
from stockade.service.rpc.channel import RETRY_KEY
from stockade.service.server.callers import certified_caller, token_caller
from stockade.service.server.limits import LimitError, TooLargeError
from stockade.service.server.status import Code, StatusError
from stockade.service.server.tokens import TokenFile

Context = grpc.aio.ServicerContext[Any, Any]

# The owner of the jobs that the current call may see. Empty without authentication.
caller: contextvars.ContextVar[str] = contextvars.ContextVar("caller")

# What gRPC gives for any alternative name that it cannot read, such as a Windows principal.
_UNREAD_NAME = b"other types of SAN"

_CALLS = Counter("stockade_rpcs", "Finished gRPC calls.", ["method", "code"])
_log = structlog.get_logger()


class CallInterceptor(grpc.aio.ServerInterceptor):
    def __init__(self, services: Mapping[str, TokenFile | None]) -> None:
        """Services not named here, such as health and reflection, pass untouched."""
        self._services = services

    async def intercept_service(
        self, continuation: Callable[[Any], Awaitable[Any]], handler_call_details: Any
    ) -> Any:
        handler = await continuation(handler_call_details)
        service, _, method = handler_call_details.method.lstrip("/").partition("/")
        if handler is None or service not in self._services:
            return handler
        name = None
        if tokens := self._services[service]:
            header = dict(handler_call_details.invocation_metadata).get("authorization", "")
            try:
                name = token_caller(tokens, header)
            except StatusError as error:
                return _refusal(method, str(error))
        return _guarded(handler, method, name)


def _refusal(method: str, reason: str) -> Any:
    async def refuse(_: Any, context: Context) -> None:
        _log.warning("call refused", method=method, peer=context.peer(), reason=reason)
        _CALLS.labels(method, Code.UNAUTHENTICATED.name).inc()
        await context.abort(Code.UNAUTHENTICATED, reason)

    # A streaming handler starts before the request is read, so a stranger costs no memory.
    return grpc.stream_unary_rpc_method_handler(refuse)


def _guarded(handler: Any, method: str, name: str | None) -> Any:
    async def unary(request: Any, context: Context) -> Any:
        async with _call(context, method, name):
            return await (handler.unary_unary or handler.stream_unary)(request, context)

    async def stream(request: Any, context: Context) -> None:
        async with (
            _call(context, method, name),
            contextlib.aclosing(handler.unary_stream(request, context)) as responses,
        ):
            async for response in responses:
                await context.write(response)

    codecs = (handler.request_deserializer, handler.response_serializer)
    if handler.response_streaming:
        return grpc.unary_stream_rpc_method_handler(stream, *codecs)
    if handler.request_streaming:
        return grpc.stream_unary_rpc_method_handler(unary, *codecs)
    return grpc.unary_unary_rpc_method_handler(unary, *codecs)


@contextlib.asynccontextmanager
async def _call(context: Context, method: str, name: str | None) -> AsyncIterator[None]:
    code, message = Code.OK, ""
    trailers: tuple[tuple[str, str | bytes], ...] = ()
    try:
        caller.set(_certified_name(context) if name is None else name)
        yield
    except InvalidInputError as error:
        code = Code.INVALID_ARGUMENT
        message, trailers = refusals.to_status(code, error.violations)
    except TooLargeError as error:
        code = Code.RESOURCE_EXHAUSTED
        message, trailers = refusals.to_status(code, [Violation((), "", str(error))])
    except LimitError as error:
        code, message = Code.RESOURCE_EXHAUSTED, str(error)
    except StatusError as error:
        code, message = error.code, refusals.shorten(str(error))
        trailers = ((RETRY_KEY, "1"),) if code == Code.UNAVAILABLE else ()
    except (asyncio.CancelledError, grpc.aio.InternalError):
        # The second is what writing to a caller who has left raises.
        code = Code.CANCELLED
        raise asyncio.CancelledError from None
    except Exception:
        _log.exception("call failed", method=method)
        code, message = Code.INTERNAL, "internal error; the server's log has the details"
    finally:
        _CALLS.labels(method, code.name).inc()
    if code != Code.OK:
        await context.abort(code, message, trailers)


def _certified_name(context: Context) -> str:
    facts = context.auth_context()
    if not facts.get("x509_pem_cert"):
        return ""
    names = [*facts.get("x509_subject_alternative_name", ()), *facts.get("x509_subject", ())]
    usable = [name.decode(errors="replace") for name in names if name not in (b"", _UNREAD_NAME)]
    return certified_caller(usable)
