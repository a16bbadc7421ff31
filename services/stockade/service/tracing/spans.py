"""Spans, which do nothing until `record_with` is called.

Each names its parent, because a job's work moves between threads and processes.
"""

import time
from typing import TYPE_CHECKING, Literal, Self

from stockade.service.tracing.context import TraceContext

if TYPE_CHECKING:
    from opentelemetry import trace

Kind = Literal["INTERNAL", "SERVER", "CLIENT", "PRODUCER", "CONSUMER"]

_REASON_LENGTH = 500
_tracer: "trace.Tracer | None" = None


def record_with(tracer: "trace.Tracer") -> None:
    global _tracer
    _tracer = tracer


class Span:
    """It starts when it is made, or `ago` seconds before. `end` or a `with` block ends it."""

    def __init__(
        self, name: str, parent: TraceContext, kind: Kind = "INTERNAL", ago: float = 0
    ) -> None:
        # For its children. A process that records nothing passes its parent's on.
        self.context = parent
        self._span: trace.Span | None = None
        if _tracer:
            self._start(_tracer, name, kind, ago)

    def _start(self, tracer: "trace.Tracer", name: str, kind: Kind, ago: float) -> None:
        from opentelemetry import trace
        from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

        w3c, began = TraceContextTextMapPropagator(), time.time_ns() - round(ago * 1e9)
        parent = w3c.extract(self.context.headers)
        self._span = tracer.start_span(name, parent, trace.SpanKind[kind], start_time=began)
        w3c.inject(headers := dict[str, str](), trace.set_span_in_context(self._span))
        self.context = TraceContext.of(headers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, Exception):
            self.fail(str(error) or type(error).__name__)
        self.end()

    def note(self, **facts: str | float) -> None:
        if self._span:
            self._span.set_attributes({f"stockade.{name}": fact for name, fact in facts.items()})

    def fail(self, reason: str) -> None:
        if self._span:
            from opentelemetry.trace import StatusCode

            self._span.set_status(StatusCode.ERROR, reason[:_REASON_LENGTH])

    def end(self) -> None:
        span, self._span = self._span, None
        if span:
            span.end()
