"""Places on the globe. Fields are described in proto/stockade/v1/location.proto."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Location:
    """Decimal degrees."""

    latitude: float | None = None
    longitude: float | None = None
