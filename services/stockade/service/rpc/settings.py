"""Reading addresses and key files, with refusals that name the setting."""

import ipaddress
import re
from pathlib import Path
from typing import NamedTuple

from stockade.model.errors import InvalidInputError, Violation

DEFAULT_COORDINATOR = "127.0.0.1:50051"


def bad_setting(name: str, message: str) -> InvalidInputError:
    return InvalidInputError([Violation((), name, message)])


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str, setting: str) -> "Address":
        match = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):([0-9]{1,5})", text.strip())
        if not match or int(match[3]) > 65535:
            # The text is not repeated: it may be a URL with a password, given by mistake.
            raise bad_setting(setting, "must be HOST:PORT, such as 127.0.0.1:50051")
        return cls(match[1] or match[2], int(match[3]))

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def read_file(path: str | Path, setting: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        # The path is not repeated: it may be the secret itself, given by mistake.
        raise bad_setting(setting, f"cannot read the file: {error.strerror}") from None


def read_pem(path: str | Path | None, setting: str) -> bytes | None:
    if path is None:
        return None
    data = read_file(path, setting)
    if b"-----BEGIN " not in data:
        raise bad_setting(setting, f"{path} is not in PEM format")
    return data


def check_token(token: str, setting: str) -> str:
    if not re.fullmatch(r"[!-~]+", token):
        raise bad_setting(setting, "a token is one word of ASCII letters, digits and punctuation")
    return token


def read_token(path: str | Path, setting: str) -> str:
    return check_token(read_file(path, setting).decode("utf-8-sig", "replace").strip(), setting)
