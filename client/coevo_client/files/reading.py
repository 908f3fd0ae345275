"""Requests and plans from files of any supported kind."""

import logging
import os
import sys
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files import json_syntax
from coevo_client.files.benchmark_formats import read_alb, read_in2
from coevo_client.files.json_reader import read_message
from coevo_client.files.source import Source
from coevo_client.files.text import decode, encoding_notes

STDIN = Path("-")
_MOST_BYTES = 256 * 2**20
_WORKBOOKS = (".xlsx", ".xlsm")
_TABLES = (*_WORKBOOKS, ".csv", ".tsv", ".txt")
# How a zip archive and an old Office file begin.
_SPREADSHEET_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_request(
    path: str | os.PathLike[str],
    *,
    cycle_seconds: float | None = None,
    centers: int | None = None,
    survey: str | os.PathLike[str] | None = None,
) -> pb.SolveRequest:
    """The request in a JSON file, a workbook, a task table, or an .alb or .IN2 file."""
    source = load_request(Path(path), cycle_seconds, centers, Path(survey) if survey else None)
    if source.faults:
        raise InvalidInput(source.faults)
    for note in source.notes:
        logging.getLogger("coevo_client").warning("%s", note)
    return source.request


def read_plan(path: str | os.PathLike[str]) -> pb.Plan:
    """The plan in a plan file, a saved response or job, or a plan workbook."""
    return load_response(Path(path)).plan


def load_request(
    path: Path, cycle_seconds: float | None, centers: int | None, survey: Path | None
) -> Source:
    if cycle_seconds is not None and centers is not None:
        raise invalid("CONFLICTING_FIELDS", "--centers", "cannot be given with --cycle-time")
    if centers is not None and abs(centers) >= 2**31:
        raise invalid("TOO_LARGE", "--centers", f"must be at most {2**31 - 1}", str(centers))
    source = _load(path, cycle_seconds, centers)
    request = source.request
    if request.HasField("balance") and cycle_seconds is not None:
        request.balance.cycle_seconds = cycle_seconds
    elif request.HasField("balance") and centers is not None:
        request.balance.centers = centers
    elif request.HasField("portfolio") and cycle_seconds is not None:
        request.portfolio.cycle_seconds = cycle_seconds
    elif (problem := request.WhichOneof("problem")) and (cycle_seconds, centers) != (None, None):
        flag = "--cycle-time" if centers is None else "--centers"
        raise invalid("NOT_APPLICABLE", flag, f"does not apply to a {problem} problem")
    return _with_survey(source, survey) if survey else source


def load_response(path: Path) -> pb.SolveResponse:
    """A response that has a plan. Of a file that is no saved search, only the plan is kept."""
    name, data = name_of(path), _bytes(path)
    if path.suffix.lower() in _WORKBOOKS:
        from coevo_client import tables

        return pb.SolveResponse(plan=tables.read_plan(path))
    members = json_syntax.parse(_text(data, name), name)
    keys = {key for key, _ in members}
    if keys & {each.name for each in pb.SolveRequest.DESCRIPTOR.fields}:
        raise invalid("NO_PLAN", name, "this is a request; a plan or a saved response is needed")
    saved: pb.Job | pb.EvaluateResponse | pb.SolveResponse | pb.Plan = (
        pb.Job() if keys & {"state", "response"}
        else pb.EvaluateResponse() if "violations" in keys
        else pb.SolveResponse() if keys & {"plan", "status"}
        else pb.Plan()
    )  # fmt: skip
    if faults := read_message(members, saved).faults:
        for fault in faults:
            fault.field = f"{name}: {fault.field}"
        raise InvalidInput(faults)
    if isinstance(saved, pb.Job):
        saved = saved.response
    elif not isinstance(saved, pb.SolveResponse):
        saved = pb.SolveResponse(plan=saved if isinstance(saved, pb.Plan) else saved.plan)
    if not saved.plan.generations:
        raise invalid("NO_PLAN", name, "holds no plan")
    return saved


def cell_in_plan(path: Path, field: str) -> str | None:
    """Where a plan workbook has this field. Each call reads the workbook again."""
    if path.suffix.lower() not in _WORKBOOKS:
        return None
    from coevo_client import tables

    return tables.locate_in_plan(path, field)


def name_of(path: Path) -> str:
    return "standard input" if path == STDIN else json_syntax.printable(str(path))


def _load(path: Path, cycle_seconds: float | None, centers: int | None) -> Source:
    name, kind, data = name_of(path), path.suffix.lower(), _bytes(path)
    text = "" if kind in _WORKBOOKS else _text(data, name)
    start = text.lstrip()[:20].lower()
    if not start and kind not in _TABLES:
        raise invalid("EMPTY_FILE", name, "the file is empty")
    if kind == ".in2" or kind == ".alb" or start.startswith("<number of tasks>"):
        source = read_in2(text, name) if kind == ".in2" else read_alb(text, name)
        if (source.request.balance.WhichOneof("given"), cycle_seconds, centers) == (None,) * 3:
            raise invalid("MISSING", name, "say which is given: --cycle-time or --centers")
        return source
    if kind in _TABLES and not start.startswith("{"):
        from coevo_client import tables

        table = tables.read_request(path, cycle_seconds=cycle_seconds, centers=centers)
        return Source(table.request, lambda at: table.locate(at) or f"{name}: {at}", table.notes)
    return _json_request(text, name, encoding_notes(data, name))


def _json_request(text: str, name: str, notes: list[str]) -> Source:
    try:
        members, request = json_syntax.parse(text, name), pb.SolveRequest()
    except InvalidInput as error:
        if notes:  # In East Asian code pages, half of a letter can look like a backslash.
            error.faults[0].message += "; also, the file is not UTF-8"
        raise
    if any(key in ("plan", "status") for key, _ in members):
        raise invalid("NO_REQUEST", name, "this is a saved response; a request is needed")
    reader = read_message(members, request)
    return Source(request, lambda at: f"{name}: {at}", notes, reader.faults, reader.unread)


def _with_survey(source: Source, path: Path) -> Source:
    from coevo_client import tables

    try:
        table = tables.read_survey(path, source.request)
    except InvalidInput as error:
        raise InvalidInput([*source.placed(source.faults), *error.faults]) from None
    return Source(
        table.request,
        lambda at: table.locate(at) or source.locate(at),
        [*source.notes, *table.notes],
        source.faults,
        source.unread,
    )


def _bytes(path: Path) -> bytes:
    try:
        if path == STDIN:
            data = sys.stdin.buffer.read(_MOST_BYTES + 1)
        else:
            with path.open("rb") as file:
                data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        code = "FILE_NOT_FOUND" if isinstance(error, FileNotFoundError) else "UNREADABLE_FILE"
        raise invalid(code, name_of(path), (error.strerror or str(error)).lower()) from None
    if len(data) > _MOST_BYTES:
        raise invalid("LIMIT_EXCEEDED", name_of(path), "is larger than 256 MiB")
    return data


def _text(data: bytes, name: str) -> str:
    if data.startswith(_SPREADSHEET_MARKS):
        raise invalid("NOT_TEXT", name, "is not a text file; save a spreadsheet as .xlsx")
    return decode(data, name)
