"""Where a reader finds its files: on the disk, or in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from stockade.files.faults import refusal
from stockade.files.text import read_bytes


class Storage(Protocol):
    def read(self, path: Path) -> bytes: ...

    def is_folder(self, path: Path) -> bool: ...

    def contents(self, folder: Path) -> list[Path]: ...


@dataclass(frozen=True)
class Disk:
    def read(self, path: Path) -> bytes:
        return read_bytes(path)

    def is_folder(self, path: Path) -> bool:
        return path.is_dir()

    def contents(self, folder: Path) -> list[Path]:
        try:
            return sorted(folder.iterdir())
        except OSError as error:
            raise refusal(folder, f"cannot be read: {error.strerror}") from None


@dataclass(frozen=True)
class Memory:
    """Its paths are only names, so none leads to a file of this machine."""

    files: Mapping[Path, bytes]

    def read(self, path: Path) -> bytes:
        if path not in self.files:
            raise refusal(path, "there is no such file or folder")
        return self.files[path]

    def is_folder(self, path: Path) -> bool:
        return path not in self.files and bool(self.contents(path))

    def contents(self, folder: Path) -> list[Path]:
        return sorted(path for path in self.files if path.parent == folder)
