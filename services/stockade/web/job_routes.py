"""The routes that submit jobs and reach them. openapi.yaml describes each."""

import asyncio
from collections.abc import Callable
from http import HTTPStatus

from starlette.responses import Response

from stockade.files.faults import quoted
from stockade.service.coordinator.jobs import Turn
from stockade.service.server.requests import refusal
from stockade.v1 import planner_pb2 as pb
from stockade.web.call import Call
from stockade.web.errors import HttpError
from stockade.web.responses import json_response, report_response, workbook_response
from stockade.web.streaming import EventStream
from stockade.web.work import documents, intake
from stockade.web.work.form import Body, parse_labels

_BODIES = ("application/json", "multipart/form-data")


async def submit_job(call: Call) -> Response:
    # The draft standard of this header puts its value in quotes, and most clients do not.
    key = call.request.headers.get("idempotency-key", "").encode("latin-1").decode(errors="replace")
    asked = pb.SubmitJobRequest(
        request_id=key[1:-1] if len(key) > 1 and key[0] == key[-1] == '"' else key,
        priority=call.whole("priority"),
        labels=parse_labels(call.request.query_params.getlist("label")),
    )
    turn, data = await _take(call, intake.submission, asked.SerializeToString())
    job = await turn.submit(data, call.request.headers)
    # Relative, so that it holds behind a proxy that adds a prefix.
    return json_response(documents.job_json(job), 201, {"Location": f"jobs/{job.id}"})


async def validate(call: Call) -> Response:
    return json_response((await _take(call, intake.overview, call.truth("problem")))[1])


async def _take(call: Call, work: Callable[..., bytes], argument: object) -> tuple[Turn, bytes]:
    content_type = call.request.headers.get("content-type", "")
    if content_type.partition(";")[0].strip().lower() not in _BODIES:
        raise HttpError(
            HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
            f"the Content-Type is {quoted(content_type)}; send a Request as application/json "
            "(curl --json @FILE), or a file as multipart/form-data (curl -F file=@FILE)",
        )
    call.check_body()
    turn, settings = await call.turn(), call.settings
    body = Body(content_type, await call.body(), settings.limits, settings.unzipped_mib)
    try:
        return turn, await turn.call(work, body, argument)
    except intake.EarlierJobNeededError as need:
        earlier = await call.jobs.request(call.caller, str(need))
        return turn, await turn.call(work, body._replace(earlier=earlier), argument)


async def list_jobs(call: Call) -> Response:
    query = pb.ListJobsRequest(
        page_size=call.whole("page_size"),
        page_token=call.text("page_token"),
        state=_state(call.text("state")),
        all_callers=call.truth("all_callers"),
        caller=call.text("caller"),
        labels=parse_labels(call.request.query_params.getlist("label")),
    )
    page = await call.jobs.page(call.caller, query)
    return json_response(await asyncio.to_thread(documents.page_json, page))


def _state(text: str) -> "pb.JobState.ValueType":
    name = "JOB_STATE_" + (text.upper().removeprefix("JOB_STATE_") or "UNSPECIFIED")
    if name not in (names := pb.JobState.keys()):
        choices = ", ".join(each.removeprefix("JOB_STATE_").lower() for each in names[1:])
        raise refusal("state", f"is {quoted(text)}; give one of {choices}")
    return pb.JobState.Value(name)


async def get_job(call: Call) -> Response:
    wanted = call.truth("result", default=True)
    job = await call.jobs.get(call.caller, call.job_id, result=False)
    if not (wanted and job.HasField("finish_time")):
        return json_response(documents.job_json(job))
    turn = await call.turn()
    job = await call.jobs.get(call.caller, call.job_id)
    return json_response(await turn.call(documents.whole_job_json, job.SerializeToString()))


async def delete_job(call: Call) -> Response:
    await call.jobs.delete(call.caller, call.job_id)
    return Response(status_code=HTTPStatus.NO_CONTENT)


async def cancel_job(call: Call) -> Response:
    return json_response(documents.job_json(await call.jobs.cancel(call.caller, call.job_id)))


async def watch_job(call: Call) -> Response:
    return await EventStream.open(call, with_result=call.truth("result", default=True))


async def get_request(call: Call) -> Response:
    return json_response((await _from_request(call, documents.request_json))[0])


async def get_problem_workbook(call: Call) -> Response:
    return workbook_response(*await _from_request(call, documents.problem_workbook))


async def get_result(call: Call) -> Response:
    return json_response((await _from_result(call, documents.result_json))[0])


async def get_result_workbook(call: Call) -> Response:
    return workbook_response(*await _from_result(call, documents.result_workbook), "-result")


async def get_report(call: Call) -> Response:
    return report_response(*await _from_result(call, documents.report))


async def _from_request(call: Call, render: Callable[[bytes], bytes]) -> tuple[bytes, str]:
    """What `render` makes of it, and the job's name."""
    job = await call.jobs.get(call.caller, call.job_id, result=False)
    turn = await call.turn()
    return await turn.call(render, await call.jobs.request(call.caller, job.id)), job.name


async def _from_result(call: Call, render: Callable[[bytes], bytes]) -> tuple[bytes, str]:
    turn = await call.turn()
    job = await call.jobs.get(call.caller, call.job_id)
    if not job.HasField("finish_time"):
        raise HttpError(HTTPStatus.CONFLICT, f"job {job.id} has not finished; wait, or cancel it")
    if not job.HasField("result"):
        reason = job.reason or "it was cancelled before it started"
        raise HttpError(HTTPStatus.CONFLICT, f"job {job.id} has no result: {reason}")
    return await turn.call(render, job.result.SerializeToString()), job.name


HANDLERS = {
    handler.__name__: handler
    for handler in (
        submit_job,
        validate,
        list_jobs,
        get_job,
        delete_job,
        cancel_job,
        watch_job,
        get_request,
        get_problem_workbook,
        get_result,
        get_result_workbook,
        get_report,
    )
}
