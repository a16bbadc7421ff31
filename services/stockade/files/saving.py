"""Writing a file so that a failure leaves the old one whole."""

import os
from pathlib import Path

from stockade.files.faults import printable
from stockade.model.errors import StockadeError


def write_file(path: Path, data: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device, such as /dev/stdout, must be written and not replaced.
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
        raise StockadeError(
            f"{printable(str(path))}: cannot be written: {error.strerror}{hint}"
        ) from None


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".stockade-{os.urandom(6).hex()}.partial")
    try:
        partial.write_bytes(data)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
