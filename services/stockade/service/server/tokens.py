"""Bearer tokens from a file that may change while the server runs."""

import hashlib
import time
from pathlib import Path

import structlog

from stockade.model.errors import InvalidInputError
from stockade.service.rpc.settings import bad_setting, check_token, read_file

_MIN_LENGTH = 16
_log = structlog.get_logger()


class TokenFile:
    """Lines of `NAME TOKEN`, or of `TOKEN` alone. Tokens of one name share their jobs."""

    def __init__(self, path: Path, setting: str, reload_seconds: float = 1.0) -> None:
        self._path, self._setting, self._reload_seconds = path, setting, reload_seconds
        self._tokens = self._read()
        self._read_at = time.monotonic()
        self._fault = ""
        if not self._tokens:
            raise bad_setting(setting, f"{path} holds no token")

    @property
    def first(self) -> str | None:
        """The token to present, where the same file serves both ends."""
        self._reload()
        return next((token for _, token in self._tokens.values()), None)

    def owner(self, token: str) -> str | None:
        self._reload()
        # Looking up a digest leaks nothing about the token through timing.
        entry = self._tokens.get(_digest(token))
        return entry[0] if entry else None

    def overlaps(self, other: "TokenFile") -> bool:
        return not self._tokens.keys().isdisjoint(other._tokens)

    def _reload(self) -> None:
        if time.monotonic() - self._read_at < self._reload_seconds:
            return
        self._read_at = time.monotonic()
        try:
            self._tokens, self._fault = self._read(), ""
        except InvalidInputError as error:
            if str(error) != self._fault:
                _log.error("keeping the earlier tokens", reason=str(error))
            self._fault = str(error)

    def _read(self) -> dict[str, tuple[str, str]]:
        tokens = {}
        text = read_file(self._path, self._setting).decode("utf-8-sig", "replace")
        for number, line in enumerate(text.splitlines(), 1):
            words = line.split()
            if not words or words[0].startswith("#"):
                continue
            place = f"{self._setting}: {self._path}, line {number}"
            if len(words) > 2 or not words[0].isprintable():
                raise bad_setting(place, "write NAME TOKEN, or the token alone")
            token = check_token(words[-1], place)
            if len(token) < _MIN_LENGTH:
                message = f"a token needs {_MIN_LENGTH} characters; try: openssl rand -hex 32"
                raise bad_setting(place, message)
            digest = _digest(token)
            if digest in tokens:
                raise bad_setting(place, "this token is on an earlier line too")
            tokens[digest] = (words[0] if len(words) == 2 else f"token-{digest[:16]}", token)
        return tokens


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
