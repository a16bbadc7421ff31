"""`stockade jobs`: list, show, watch, cancel or delete a coordinator's jobs."""

import argparse
from dataclasses import asdict, replace
from datetime import datetime
from itertools import compress, islice
from pathlib import Path

from stockade.api.client import Client, Job, JobState
from stockade.cli import output, remote, values
from stockade.cli.progress import describe, progress_line
from stockade.cli.terminal import say
from stockade.files.encoding import to_document
from stockade.files.json_text import format_json
from stockade.files.writing import claim, write_problem
from stockade.report.tables import Table
from stockade.report.text import table_lines
from stockade.report.words import duration, printable
from stockade.service.rpc.settings import DEFAULT_COORDINATOR


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    for name, action, summary in (
        ("list", _list, "List your jobs, newest first"),
        ("show", _show, "Show a job's state, and its result if it has one"),
        ("watch", _watch, "Follow a job and print its result; Ctrl-C leaves it running"),
        ("request", _request, "Print what a job was asked as JSON, or save its problem"),
        ("cancel", _cancel, "Stop jobs, keeping their best plans so far"),
        ("delete", _delete, "Remove finished jobs"),
    ):
        command = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(action=action, command_parser=command)
        add = command.add_argument
        if name == "list":
            add("--state", choices=[state.value for state in JobState], help="only these")
            remote.add_labels(add, "only jobs with this label; may be repeated")
            add("--limit", metavar="N", type=values.positive_whole, default=50, help="(50)")
            add("--all", action="store_true", help="for operators: everyone's jobs")
            add("--caller", metavar="NAME", default="", help="for operators: this caller's jobs")
            add("--json", action="store_true", help="print the jobs as JSON")
        elif name == "show":
            add("id", metavar="ID")
            add("--json", action="store_true", help="print the job as JSON")
        elif name == "watch":
            add("id", metavar="ID")
            add("--timeout", metavar="S", type=values.number, help="give up waiting after this")
            output.add_arguments(command, tree=True)
        elif name == "request":
            add("id", metavar="ID")
            add("--problem", metavar="FILE", type=Path, help="save only its problem, in any form")
            add("--force", action="store_true", help="replace what is there")
        else:
            add("ids", metavar="ID", nargs="+")
        remote.add_connection(command, DEFAULT_COORDINATOR)


def run(args: argparse.Namespace) -> int:
    with remote.connect(args) as client:
        code: int = args.action(client, args)
    return code


def _list(client: Client, args: argparse.Namespace) -> int:
    labels = remote.read_labels(args)
    found = client.jobs(args.state, labels=labels, all_callers=args.all, caller=args.caller)
    jobs = list(islice(found, args.limit + 1))
    if len(jobs) > args.limit:
        jobs.pop()
        say(f"These are the newest {args.limit}; --limit shows more.")
    if args.json:
        print(format_json([_document(job) for job in jobs], ascii_only=True))
    elif jobs:
        titles = ("Caller", "Job", "State", "Submitted", "Ran", "Name", "Labels", "Status")
        wanted = {"Caller": args.all, "Labels": any(job.labels for job in jobs)}
        shown = [wanted.get(title, True) for title in titles]
        header, aligns, *rows = (
            tuple(compress(cells, shown)) for cells in (titles, "<<<<><<<", *map(_row, jobs))
        )
        print(*table_lines(Table("", header, "".join(aligns), rows), ""), sep="\n")
    else:
        say("No jobs.")
    return 0


def _show(client: Client, args: argparse.Namespace) -> int:
    job = client.get(args.id)
    if args.json:
        print(format_json(_document(job), ascii_only=True))
        return 0
    print(printable(f"Job {job.id}: {job.state}. {_status(job)}".strip()))
    if job.labels:
        print(printable(f"Labels: {_labels(job)}"))
    return output.deliver(job.result, args) if job.result else 0


def _watch(client: Client, args: argparse.Namespace) -> int:
    output.check_destinations(args)
    with progress_line() as on_progress:
        result = client.wait(args.id, on_progress, timeout=args.timeout)
    return output.deliver(result, args)


def _request(client: Client, args: argparse.Namespace) -> int:
    if args.problem:
        claim(args.problem, overwrite=args.force)
        write_problem(client.request(args.id).problem, args.problem, overwrite=args.force)
        say(f"Wrote {args.problem}.")
    else:
        print(format_json(to_document(client.request(args.id)), ascii_only=True))
    return 0


def _cancel(client: Client, args: argparse.Namespace) -> int:
    for job in map(client.cancel, args.ids):
        print(job.id, job.state if job.finished else "cancelling")
    return 0


def _delete(client: Client, args: argparse.Namespace) -> int:
    for job_id in args.ids:
        client.delete(job_id)
        print(job_id, "deleted")
    return 0


def _status(job: Job) -> str:
    return job.reason or (describe(job.progress) if job.progress else "")


def _labels(job: Job) -> str:
    return ", ".join(f"{key}={value}" for key, value in job.labels.items())


def _row(job: Job) -> tuple[str, ...]:
    submitted = f"{job.create_time.astimezone():%Y-%m-%d %H:%M:%S}"
    ran = ""
    if job.start_time:
        end = job.finish_time or datetime.now().astimezone()
        ran = duration(max((end - job.start_time).total_seconds(), 0))
    return (
        job.caller,
        job.id,
        job.state,
        submitted,
        ran,
        job.name[:40],
        _labels(job)[:60],
        _status(job),
    )


def _document(job: Job) -> dict[str, object]:
    plain = asdict(replace(job, progress=None, result=None))
    document = {
        name: value.isoformat() if isinstance(value, datetime) else value
        for name, value in plain.items()
        if value is not None
    }
    for name, part in (("progress", job.progress), ("result", job.result)):
        if part:
            document[name] = to_document(part, defaults=True)
    return document | {"state": job.state.value}
