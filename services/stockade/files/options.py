"""What a user can say about how a file is to be read."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `stockade.files.loading.load`, which describes them."""

    encoding: str | None = None
    decimal: str | None = None
    two_way: bool = False
    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    trips: Path | None = None
    lost_sale_cost: float | None = None
