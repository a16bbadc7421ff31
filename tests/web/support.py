"""Uploads, and ways to talk to a server."""

import contextlib
import io
import json
import socket
import zipfile

import httpx
import pytest

from stockade.files.encoding import to_document
from stockade.model.request import Request
from tests.files.support import SUPPLY
from tests.service.support import TOKENS

# One process runs them all, so that they share their servers.
WEB = pytest.mark.xdist_group("http")


@contextlib.contextmanager
def running(server):
    try:
        server.wait_ready()
        yield server
    finally:
        server.kill()


def connect(server, name=None, scheme="http", **options):
    headers = {"Authorization": f"Bearer {TOKENS[name]}"} if name else {}
    address = f"{scheme}://{server.http}"
    return httpx.Client(base_url=address, headers=headers, timeout=60, trust_env=False, **options)


def asking(problem, **parts):
    return to_document(Request(problem=problem, **parts))


def form(*files, **fields):
    """The keywords of a multipart POST. A file is its name and content, and a list repeats."""
    parts = [("file", file) for file in files]
    for name, given in fields.items():
        for value in given if isinstance(given, list) else [given]:
            parts.append((name, value if isinstance(value, tuple) else (None, str(value))))
    return {"files": parts}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tables(**changed):
    return {f"{name}.csv": text for name, text in (SUPPLY | changed).items() if text is not None}


def saved(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def accepted(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refused(response, status):
    """The problem details."""
    details = accepted(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert (details["type"], details["status"]) == ("about:blank", status)
    assert details["title"] and details["detail"]
    return details


def events(response):
    """Each event's name and data. A comment has neither."""
    assert response.headers["content-type"] == "text/event-stream"
    name = None
    for line in response.iter_lines():
        if line.startswith(":"):
            yield None, None
        elif line.startswith("event: "):
            name = line.removeprefix("event: ")
        elif line:
            yield name, json.loads(line.removeprefix("data: "))


def finished(client, job):
    with client.stream("GET", f"/v1/jobs/{job['id']}/events") as response:
        *_, (name, last) = events(response)
    assert name == "finished"
    return last


def submitted(client, path="/v1/jobs", **body):
    return accepted(client.post(path, **body), 201)


def raw_connection(server):
    host, port = server.http.split(":")
    return socket.create_connection((host, int(port)), timeout=60)


def until_closed(connection):
    received = b""
    try:
        while data := connection.recv(2**16):
            received += data
    except ConnectionResetError:
        pass
    return received
