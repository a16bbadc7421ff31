"""A W3C trace context, as it travels in headers, the store and the queue."""

import re
import sys
from collections.abc import Mapping
from typing import NamedTuple, Self

_PARENT = re.compile(r"00-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}")
_STATE = re.compile(r"[ -~]{0,512}")


class TraceContext(NamedTuple):
    """Empty outside any trace."""

    parent: str = ""
    state: str = ""

    @classmethod
    def of(cls, headers: Mapping[str, str]) -> Self:
        """A malformed header is ignored, as the standard asks."""
        parent, state = (headers.get(name, "").strip() for name in ("traceparent", "tracestate"))
        if not _PARENT.fullmatch(parent):
            return cls()
        return cls(parent, state if _STATE.fullmatch(state) else "")

    @classmethod
    def current(cls) -> Self:
        """That of the program's own span, if it uses OpenTelemetry."""
        if "opentelemetry.trace" not in sys.modules:
            return cls()
        from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

        TraceContextTextMapPropagator().inject(headers := dict[str, str]())
        return cls.of(headers)

    @property
    def headers(self) -> dict[str, str]:
        pairs = ("traceparent", self.parent), ("tracestate", self.state)
        return {name: value for name, value in pairs if value}
