"""The routes that concern no job: the page, the examples, and what the server says of itself."""

import asyncio
import hashlib
import json
from collections.abc import Collection
from functools import cache
from http import HTTPStatus
from pathlib import Path

from starlette.responses import Response

from stockade.examples import EXAMPLES
from stockade.files.faults import quoted
from stockade.model.version import VERSION
from stockade.web import openapi
from stockade.web.call import Call
from stockade.web.errors import HttpError
from stockade.web.responses import PAGE_POLICY, json_response, workbook_response
from stockade.web.work import documents

_PAGE = Path(__file__).with_name("page")
# The system's own table of types may be wrong, and browsers refuse a script of the wrong type.
_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}
_TEMPLATES = {
    "supply": "Facilities and customers",
    "network": "Nodes and arcs",
    "chain": "A supply chain of sites, products and stock",
}


async def page(call: Call) -> Response:
    name = call.request.path_params.get("name", "index.html")
    if not (path := _page_files().get(name)):
        raise HttpError(HTTPStatus.NOT_FOUND, "the page has no such file")
    body = path.read_bytes()
    tag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'
    headers = {"Content-Security-Policy": PAGE_POLICY, "Cache-Control": "no-cache", "ETag": tag}
    if tag in call.request.headers.get("if-none-match", ""):
        return Response(status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
    return Response(body, headers=headers, media_type=_TYPES[path.suffix])


@cache
def _page_files() -> dict[str, Path]:
    """A caller's path is only ever looked up here."""
    paths = (path for path in _PAGE.rglob("*") if path.suffix in _TYPES)
    return {path.relative_to(_PAGE).as_posix(): path for path in paths}


async def get_openapi(call: Call) -> Response:
    return json_response(await asyncio.to_thread(openapi.document_json))


async def get_health(call: Call) -> Response:
    return Response("ok\n", media_type="text/plain")


async def get_server(call: Call) -> Response:
    seconds = call.settings.limits.max_seconds
    return _json(
        version=VERSION,
        caller=call.caller,
        operator=call.jobs.is_operator(call.caller),
        max_upload_bytes=call.settings.upload_bytes,
        **({} if seconds is None else {"max_time_limit": seconds}),
    )


async def list_examples(call: Call) -> Response:
    return _json(
        examples=[
            {"name": name, "summary": example.summary, "published": example.published}
            for name, example in EXAMPLES.items()
        ],
        templates=[{"name": name, "summary": summary} for name, summary in _TEMPLATES.items()],
    )


async def get_example(call: Call) -> Response:
    name = _name(call, "example", EXAMPLES)
    return json_response(await (await call.turn()).call(documents.example_json, name))


async def get_example_workbook(call: Call) -> Response:
    name = _name(call, "example", EXAMPLES)
    return workbook_response(await (await call.turn()).call(documents.example_workbook, name), name)


async def get_template_workbook(call: Call) -> Response:
    name = _name(call, "template", _TEMPLATES)
    body = await (await call.turn()).call(documents.template_workbook, name)
    return workbook_response(body, name)


async def list_sheets(call: Call) -> Response:
    return json_response(await (await call.turn()).call(documents.sheets_json))


def _name(call: Call, kind: str, known: Collection[str]) -> str:
    if (name := str(call.request.path_params["name"])) not in known:
        message = f"there is no {kind} {quoted(name)}; /v1/examples lists them"
        raise HttpError(HTTPStatus.NOT_FOUND, message)
    return name


def _json(**members: object) -> Response:
    return json_response(json.dumps(members).encode())


HANDLERS = {
    handler.__name__: handler
    for handler in (
        get_openapi,
        get_health,
        get_server,
        list_examples,
        get_example,
        get_example_workbook,
        get_template_workbook,
        list_sheets,
    )
}
