"""Where a coordinator's events go, and for how long it tries."""

from collections.abc import Sequence
from dataclasses import dataclass

from stockade.service.events.sink import Sink


@dataclass(frozen=True, kw_only=True)
class Events:
    # Names the deployment in every event.
    source: str
    sinks: Sequence[Sink]
    keep_seconds: float
