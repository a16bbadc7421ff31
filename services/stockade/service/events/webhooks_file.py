"""Reads the operator's webhooks: a TOML table for each. No refusal repeats a URL or a secret."""

import base64
import contextlib
import re
import ssl
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import httpx

from stockade.service.events.webhook import Webhook
from stockade.service.rpc.settings import bad_setting, read_file

_FLAG = "--webhooks-file"
_NEEDED, _OPTIONAL = ("url", "secret", "callers"), ("states", "headers", "ca")
_STATES = ("succeeded", "failed", "cancelled")
_OWN_HEADERS = r"webhook-.*|content-.*|transfer-encoding|traceparent|tracestate"
_LEAST_KEY_BYTES = 24


class _EntryError(Exception):
    """Its arguments are a key of a hook's table, and what is wrong with it."""


def read_webhooks(path: Path, *, callers_known: bool) -> list[Webhook]:
    try:
        tables = tomllib.loads(read_file(path, _FLAG).decode("utf-8-sig", "replace"))
    except tomllib.TOMLDecodeError as error:
        raise bad_setting(_FLAG, f"{path} is not TOML: {error}") from None
    hooks = []
    for name, table in tables.items():
        if not (isinstance(table, dict) and re.fullmatch(r"[\w-]{1,63}", name, re.ASCII)):
            advice = "start each hook with [NAME], of up to 63 letters, digits, - and _"
            raise bad_setting(f"{_FLAG}: {path}", advice)
        try:
            hooks.append(_hook(name, table, path.parent, callers_known))
        except _EntryError as fault:
            key, message = fault.args
            raise bad_setting(f"{_FLAG}: {path}, [{name}], {key}", message) from None
    return hooks


def _hook(name: str, table: dict[str, Any], folder: Path, callers_known: bool) -> Webhook:
    for key in table.keys() - {*_NEEDED, *_OPTIONAL}:
        raise _EntryError(repr(key), f"is unknown; there are {', '.join(_NEEDED + _OPTIONAL)}")
    for key in _NEEDED:
        if key not in table:
            raise _EntryError(key, f"is missing; a hook needs {', '.join(_NEEDED)}")
    states = frozenset(_texts("states", table.get("states", list(_STATES))))
    if not states <= set(_STATES):
        raise _EntryError("states", f"can be {', '.join(_STATES)}")
    return Webhook(
        name=f"webhook:{name}",
        url=_url(table["url"]),
        keys=[_key(secret) for secret in _texts("secret", table["secret"])],
        callers=_callers(_texts("callers", table["callers"]), callers_known),
        states=states,
        headers=_headers(table.get("headers", {})),
        tls=_tls(folder / str(table["ca"]) if "ca" in table else None),
    )


def _texts(key: str, value: object) -> list[str]:
    items: list[Any] = value if isinstance(value, list) else [value]
    if not (items and all(isinstance(item, str) and item for item in items)):
        raise _EntryError(key, "must be text in quotes, or a list of such, and not empty")
    return items


def _url(text: object) -> httpx.URL:
    with contextlib.suppress(httpx.InvalidURL, ValueError):
        url = httpx.URL(text if isinstance(text, str) and " " not in text else "")
        if url.scheme in ("http", "https") and url.host and 0 < (url.port or 1) < 2**16:
            return url
    raise _EntryError("url", "must look like https://HOST/PATH")


def _key(secret: str) -> bytes:
    with contextlib.suppress(ValueError):
        key = base64.b64decode(secret.removeprefix("whsec_"), validate=True)
        if len(key) >= _LEAST_KEY_BYTES:
            return key
    advice = "try: echo whsec_$(openssl rand -base64 32)"
    raise _EntryError("secret", f"must be at least {_LEAST_KEY_BYTES} bytes in base64; {advice}")


def _callers(names: list[str], known: bool) -> frozenset[str] | None:
    if names == ["*"]:
        return None
    if "*" in names:
        raise _EntryError("callers", 'give names, or "*" alone for all jobs')
    if not known:
        message = 'names need --tokens-file or --tls-client-ca to know callers; "*" takes all jobs'
        raise _EntryError("callers", message)
    return frozenset(names)


def _headers(table: object) -> dict[str, str]:
    if not isinstance(table, dict):
        raise _EntryError("headers", 'must look like { Authorization = "Bearer TOKEN" }')
    for name, value in table.items():
        if not re.fullmatch(r"[\w-]+", name, re.ASCII) or re.fullmatch(_OWN_HEADERS, name, re.I):
            raise _EntryError("headers", f"{name!r} is not a header that a hook may set")
        if not (isinstance(value, str) and re.fullmatch(r"[!-~]([ -~]*[!-~])?", value)):
            raise _EntryError("headers", f"{name} must be one line of ASCII text")
    return table


@cache
def _tls(ca: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise _EntryError("ca", f"cannot load {ca}: {error.strerror}") from None
