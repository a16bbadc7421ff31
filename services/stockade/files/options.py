"""What a user can say about how a file is to be read."""

from dataclasses import dataclass, field
from pathlib import Path

from stockade.files.faults import quoted, refusal
from stockade.files.storage import Disk, Storage

DECIMAL_MARKS = {"point": ".", "comma": ","}
GOALS = {"path": "shortest_path", "flow": "max_flow"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of `stockade.files.loading.load`, which describes them.

    Readers reach files only through `storage`. `unzipped_mib` caps a workbook or a zip.
    """

    encoding: str | None = None
    decimal: str | None = None
    two_way: bool = False
    undirected: bool = False
    goal: str | None = None
    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    trips: Path | None = None
    lost_sale_cost: float | None = None
    columns: tuple[tuple[str, str], ...] = ()
    sheets: tuple[tuple[str, str], ...] = ()
    storage: Storage = field(default_factory=Disk, compare=False)
    unzipped_mib: int | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name, choices in (("decimal", DECIMAL_MARKS), ("goal", GOALS)):
            if (given := getattr(self, name)) not in (None, *choices):
                raise refusal(f"--{name}", f"is {quoted(given)}; give {' or '.join(choices)}")
        if self.two_way and self.undirected:
            raise refusal("--undirected", "is given beside --two-way; keep one")
