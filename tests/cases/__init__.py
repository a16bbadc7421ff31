"""Reference problems with known answers, one to a line of the .jsonl files beside this one.

The answers come from exhaustive search by code outside this project or, where a case has
`args`, from the tables of Parajuli, Kuzgunkaya and Vidyarthi (Transportation Research Part E 102,
2017, and 145, 2021). The cities' data are those of the 2017 paper, which credits Daskin (2004).
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Case:
    """`error` is a word that the refusal must contain. `tolerance` is relative."""

    group: str
    case: str
    problem: dict[str, Any]
    args: tuple[str, ...] = ("solve",)
    objective: float | None = None
    tolerance: float = 2e-6
    termination: str = ""
    error: str = ""
    # By id, the figures of a stress test.
    stress: dict[str, dict[str, Any]] | None = None

    def __str__(self) -> str:
        return f"{self.group}/{self.case}"

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.case}.json"
        path.write_text(json.dumps(self.problem, indent=1))
        return path


CASES = [
    Case(group=path.stem, **json.loads(line))
    for path in sorted(Path(__file__).parent.glob("*.jsonl"))
    for line in path.read_text().splitlines()
]
