"""The live line on standard error: a bar for a study, the bounds for a single search."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stockade.model.request import Progress
from stockade.report.words import counted, number, percent

_LINE = "{elapsed}  {desc}"
_BAR = "{elapsed}  {n}/{total} |{bar:20}| {desc}"


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None] | None]:
    """Yields the callback that draws the line, or None where nobody would see it."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(
        desc="starting", bar_format=_LINE, leave=False, dynamic_ncols=True, miniters=0
    ) as bar:

        def show(progress: Progress) -> None:
            first_step = progress.steps_total and not bar.total
            bar.bar_format = _BAR if progress.steps_total else _LINE
            bar.total = progress.steps_total or None
            bar.set_description_str(describe(progress), refresh=bool(first_step))
            bar.update(progress.steps_done - bar.n)

        yield show


def describe(progress: Progress) -> str:
    known = [
        f"{name} {spell(value)}"
        for name, value, spell in (
            ("best", progress.objective, number),
            ("bound", progress.bound, number),
            ("gap", progress.gap, percent),
        )
        if value is not None and math.isfinite(value)
    ]
    if progress.lp_solves:
        known.append(counted(progress.lp_solves, "LP"))
    elif progress.nodes:
        known.append(counted(progress.nodes, "node"))
    return "  ".join(known) or "searching"
