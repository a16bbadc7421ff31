"""From a body, which is JSON or a form, to a sound request or to all that is wrong with it."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from stockade.examples import EXAMPLES, load_example
from stockade.files.bundles import UnzippedSizeError, problem_among
from stockade.files.decoding import Decoder
from stockade.files.draft import Draft
from stockade.files.encoding import to_document
from stockade.files.faults import quoted, refusal
from stockade.files.formats import with_fit_options
from stockade.files.json_text import format_json, parse_json
from stockade.files.loading import Reading, complete, read, unexplained
from stockade.files.options import ReadOptions
from stockade.files.schema import fields_of
from stockade.files.storage import Memory
from stockade.files.text import decode
from stockade.model.errors import InvalidInputError, StockadeError, Violation
from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.validation import validate_request
from stockade.service.rpc.codec import to_proto
from stockade.service.rpc.labels import check_labels
from stockade.service.server.limits import TooLargeError
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import request_pb2
from stockade.web.errors import bad_request
from stockade.web.work.documents import request_of
from stockade.web.work.fields import SOURCES, Fields
from stockade.web.work.form import Body, parse_form, parse_labels

# The folder that several uploaded files count as.
_UPLOAD = Path("upload")
_BODY = Path("body")


class EarlierJobNeededError(StockadeError):
    """The form names this job. Only the coordinator can say whether it is the caller's."""


@dataclass
class _Taken:
    reading: Reading
    request: Request
    # The names that places start with.
    files: list[str]
    labels: dict[str, str] = field(default_factory=dict)
    priority: int | None = None


def submission(body: Body, asked: bytes) -> bytes:
    """A serialized SubmitJobRequest. `asked` is one with what the address and headers gave."""
    taken, message = _accept(body)
    call = pb.SubmitJobRequest.FromString(asked)
    call.request.CopyFrom(message)
    pairs = (*call.labels.items(), *taken.labels.items())
    call.labels.update(parse_labels(f"{key}={value}" for key, value in pairs))
    call.priority = call.priority if taken.priority is None else taken.priority
    return call.SerializeToString()


def overview(body: Body, with_problem: bool) -> bytes:
    from stockade.web.work.overview import sound_overview

    taken, _ = _accept(body)
    document = sound_overview(taken.reading, taken.files)
    if with_problem:
        document["problem"] = to_document(taken.request.problem)
    return format_json(document, ascii_only=True).encode()


def _accept(body: Body) -> tuple[_Taken, request_pb2.Request]:
    from stockade.web.work.overview import faulty_overview

    files: list[str] = []
    try:
        is_form = body.content_type.lstrip().lower().startswith("multipart/")
        taken = _from_form(body, files) if is_form else _from_json(body, files)
    except InvalidInputError as error:
        raise bad_request(error.violations, files) from None
    except UnzippedSizeError as error:
        fix = "Make it smaller, or raise the server's --max-unzipped-mib"
        raise TooLargeError(f"{error}, this server's limit. {fix}") from None
    reading = taken.reading
    if not (violations := reading.violations):
        message = to_proto(taken.request, request_pb2.Request)
        body.limits.check_request(message)
        violations = tuple(_placed(reading, found) for found in validate_request(taken.request))
    if violations:
        raise bad_request(violations, files, reading=faulty_overview(reading, files))
    return taken, message


def _placed(reading: Reading, found: Violation) -> Violation:
    """A fault of the question has no place in the problem's file."""
    in_problem = not found.path or found.path[0] in fields_of(Problem)
    return reading.placed([found])[0] if in_problem else found


def _from_json(body: Body, files: list[str]) -> _Taken:
    files.append(str(_BODY))
    draft, decoder = parse_json(decode({_BODY: body.data}, "utf-8", [])[_BODY], _BODY), Decoder()
    request = decoder.decode(draft.document, Request)
    violations = [replace(each, place=draft.place_of(each.path)) for each in decoder.violations]
    reading = Reading(request.problem, (), (), lambda path: draft.place_of(("problem", *path)))
    if violations:
        # Validation counts a problem's paths from the problem, and the others from the request.
        stand_ins = {path[1:] if path[:1] == ("problem",) else path for path in decoder.stand_ins}
        rest = unexplained(validate_request(request), stand_ins)
        violations += (_placed(reading, found) for found in rest)
    reading = replace(reading, violations=tuple(violations), notices=tuple(decoder.notices))
    return _Taken(reading, request, files)


def _from_form(body: Body, files: list[str]) -> _Taken:
    fields = Fields(parse_form(body))
    options, question = fields.read_options(), fields.question()
    name, priority = fields.one("name"), fields.one("priority", int)
    example, job, labels = fields.one("example"), fields.one("job"), fields.texts("label")
    if not (sources := [source for source in SOURCES if source in fields.form]):
        fields.fault("file", "is missing; send one, or name an example or an earlier job")
    for extra in sources[1:]:
        fields.fault(extra, f"is given beside {sources[0]}; keep one")
    if example and example not in EXAMPLES:
        fields.fault("example", f"there is no example {quoted(example)}; /v1/examples lists them")
    if "trips" in fields.form and "file" not in fields.form:
        fields.fault("trips", "goes only with a TNTP network file; drop it")
    fields.check()
    if example:
        reading = _reshaped(load_example(example), "an example", options)
    elif job:
        if body.earlier is None:
            raise EarlierJobNeededError(job)
        reading = _reshaped(request_of(body.earlier).problem, "an earlier job", options)
    else:
        reading = _read_files(fields, replace(options, unzipped_mib=body.unzipped_mib), files)
    reading = replace(reading, problem=replace(reading.problem, name=name or reading.problem.name))
    request = replace(question, problem=reading.problem)
    return _Taken(reading, request, files, dict(check_labels(parse_labels(labels))), priority)


def _reshaped(problem: Problem, form: str, options: ReadOptions) -> Reading:
    if options == ReadOptions():
        return Reading(problem, (), (), lambda _: "")
    draft = Draft(to_document(problem), lambda _: "")
    return complete(with_fit_options(draft, form, options), options)


def _read_files(fields: Fields, options: ReadOptions, files: list[str]) -> Reading:
    """Adds their names to `files`."""
    parts, trips = fields.form["file"], fields.form.get("trips", [])
    folder = _UPLOAD if parts[1:] else Path()
    held: dict[Path, bytes] = {}
    for part in parts:
        if part.filename is None:
            raise refusal("--file", "is text; send the file itself, as in curl -F file=@FILE")
        if (path := folder / (part.filename or "upload")) in held:
            raise refusal("--file", f"{quoted(path.name)} is given twice; keep one")
        held[path] = part.data
    notices: list[Violation] = []
    files += map(str, [*held, folder] if parts[1:] else held)
    path = problem_among(held, folder, notices) if parts[1:] else next(iter(held))
    if trips:
        if trips[1:] or trips[0].filename is None:
            raise refusal("--trips", "must be one file, as in curl -F trips=@FILE")
        trips_path = Path("trips upload", trips[0].filename or "upload")
        held[trips_path], options = trips[0].data, replace(options, trips=trips_path)
        files.append(str(trips_path))
    reading = read(path, replace(options, storage=Memory(held)))
    problem = replace(reading.problem, name=reading.problem.name or path.stem)
    return replace(reading, problem=problem, notices=(*notices, *reading.notices))
