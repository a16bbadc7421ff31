"""Writing to a terminal, where a name from a file must not act as a control sequence."""

import sys

from stockade.report.words import printable


def say(line: str) -> None:
    """Writes one line to standard error, above the live progress line if there is one."""
    write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print
    write(printable(line), file=sys.stderr)
