"""Jobs, requests, results and examples as JSON, workbooks and reports.

The serving process imports this module to name its functions, so heavy imports are inside them.
"""

import json
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING

from stockade.examples import load_example
from stockade.files.decoding import Document
from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.files.results import result_to_json
from stockade.files.writing import problem_to_json
from stockade.model.errors import InvalidInputError
from stockade.model.problem import Problem
from stockade.model.request import Progress, Request
from stockade.model.result import Result
from stockade.service.rpc.codec import from_proto
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import request_pb2, result_pb2
from stockade.web.errors import HttpError

if TYPE_CHECKING:
    from stockade.files.tables.output import Page


def job_json(job: pb.Job) -> bytes:
    """Without its result, so it is small."""
    return format_json(_job_document(job), ascii_only=True).encode()


def page_json(page: pb.ListJobsResponse) -> bytes:
    jobs = list(map(_job_document, page.jobs))
    document = {"jobs": jobs, "next_page_token": page.next_page_token}
    return format_json(document, ascii_only=True).encode()


def whole_job_json(data: bytes) -> bytes:
    job = pb.Job.FromString(data)
    if not job.HasField("result"):
        return job_json(job)
    result = result_to_json(from_proto(job.result, Result)).replace("\n", "\n  ")
    return b'%s,\n  "result": %s\n}' % (job_json(job).removesuffix(b"\n}"), result.encode())


def _job_document(job: pb.Job) -> Document:
    document: Document = {}
    present = {field.name for field, _ in job.ListFields()}
    for field in job.DESCRIPTOR.fields:
        name, value = field.name, getattr(job, field.name)
        if name == "result" or (field.has_presence and name not in present):
            continue
        if name == "progress":
            value = to_document(from_proto(value, Progress), defaults=True)
        elif name == "labels":
            value = dict(sorted(value.items()))
        elif field.enum_type:
            value = field.enum_type.values_by_number[value].name
        elif field.message_type:
            value = value.ToJsonString()
        document[name] = value
    return document


def request_json(data: bytes) -> bytes:
    return format_json(to_document(request_of(data)), ascii_only=True).encode()


def request_of(data: bytes) -> Request:
    return from_proto(request_pb2.Request.FromString(data), Request)


def result_json(data: bytes) -> bytes:
    return result_to_json(_result(data)).encode()


def report(data: bytes) -> bytes:
    from stockade.report.page import report_html

    return report_html(_result(data)).encode()


def result_workbook(data: bytes) -> bytes:
    from stockade.files.tables.result_pages import result_pages

    return _workbook(result_pages(_result(data)))


def problem_workbook(data: bytes) -> bytes:
    return _problem_workbook(request_of(data).problem)


def example_json(name: str) -> bytes:
    return problem_to_json(load_example(name)).encode()


def example_workbook(name: str) -> bytes:
    return _problem_workbook(load_example(name))


def template_workbook(system: str) -> bytes:
    from stockade.files.templates.writing import template_pages

    return _workbook(template_pages(system))


def sheets_json() -> bytes:
    from stockade.files.tables.layout import LAYOUTS
    from stockade.files.templates.writing import column_meanings

    meanings = column_meanings()
    sheets = [
        {
            "kind": kind,
            "fields": [
                {"name": name, "meaning": meanings.get(kind, {}).get(name, "")}
                for name in layout.columns
            ],
        }
        for kind, layout in LAYOUTS.items()
    ]
    return json.dumps({"sheets": sheets}).encode()


def _result(data: bytes) -> Result:
    return from_proto(result_pb2.Result.FromString(data), Result)


def _problem_workbook(problem: Problem) -> bytes:
    from stockade.files.tables.problem_pages import problem_pages

    return _workbook(problem_pages(problem))


def _workbook(pages: "list[Page]") -> bytes:
    from stockade.files.tables.workbook_writing import workbook_bytes

    try:
        return workbook_bytes(pages, Path())
    except InvalidInputError as error:
        raise HttpError(HTTPStatus.CONFLICT, error.violations[0].message) from None
    except OSError as error:
        message = f"the server needs room in its temporary folder for this: {error.strerror}"
        raise HttpError(HTTPStatus.SERVICE_UNAVAILABLE, message) from None
