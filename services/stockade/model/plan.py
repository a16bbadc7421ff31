"""What is opened and protected. Fields are described in proto/stockade/v1/plan.proto."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Protected:
    id: str = ""
    level: str = ""
    cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Secured:
    id: str = ""
    units: float = 0.0
    product: str = ""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What is opened and protected."""

    open: tuple[str, ...] = ()
    protect: tuple[Protected, ...] = ()
    secured: tuple[Secured, ...] = ()
    spent: float = 0.0
    fixed_cost: float = 0.0
