"""Requests and plans from files of any supported kind."""

import dataclasses
import logging
import os
import sys
from pathlib import Path
from typing import Any

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files import json_syntax
from coevo_client.files.benchmark_formats import read_alb, read_in2
from coevo_client.files.json_reader import read_message
from coevo_client.files.source import Source
from coevo_client.tables.options import TASK_TABLE_OPTIONS, ReadOptions
from coevo_client.tables.overrides import apply_overrides, long_task_advice
from coevo_client.tables.sheets.text import decode, encoding_notes

STDIN = Path("-")
_MOST_BYTES = 256 * 2**20
_WORKBOOKS = (".xlsx", ".xlsm")
_SPREADSHEETS = (*_WORKBOOKS, ".xls", ".ods")
TEXT_TABLES = (".csv", ".tsv", ".tab", ".txt")
_TABLES = (*_SPREADSHEETS, *TEXT_TABLES)
# How a zip archive and an old Office file begin.
_SPREADSHEET_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ONLY_IN_REQUESTS = set(pb.SolveRequest.DESCRIPTOR.fields_by_name).difference(
    pb.SolveResponse.DESCRIPTOR.fields_by_name
)
# With a survey, these options are about its file.
_OF_EITHER_TABLE = ("columns", "only", "sheet", "encoding")


def read_request(
    path: str | os.PathLike[str],
    *,
    cycle_seconds: float | str | None = None,
    centers: int | None = None,
    survey: str | os.PathLike[str] | None = None,
    **options: Any,
) -> pb.SolveRequest:
    """The request in a JSON file, a workbook, a task table, or an .alb or .IN2 file.

    `options` are the command line's flags: `time_unit="min"`, `columns={"time": "SMV"}`.
    """
    given = ReadOptions(cycle_seconds=cycle_seconds, centers=centers, survey=survey, **options)
    source = load_request(Path(path), given)
    if source.faults:
        raise InvalidInput(source.faults)
    log = logging.getLogger("coevo_client")
    if source.table:
        for line in source.table.lines():
            log.info("%s", line)
    for text in (*source.notes, *source.warnings):
        log.warning("%s", text)
    return source.request


def read_plan(path: str | os.PathLike[str]) -> pb.Plan:
    """The plan in a plan file, a saved response or job, or a plan workbook."""
    return load_response(Path(path)).plan


def load_request(path: Path, options: ReadOptions) -> Source:
    """A refused task table raises TableRefused, which has its summary."""
    options.takt()
    if not options.survey:
        options.refuse(("price_slope", "price_center", "price_unit", "coding"), "needs --survey")
    source = _load(path, options.without(*_OF_EITHER_TABLE) if options.survey else options)
    flags = apply_overrides(source.request, options)
    if options.survey:
        source = _with_survey(source, Path(options.survey), options)
    source.warnings += long_task_advice(source.request.balance, options)
    in_file = source.locate
    source.locate = lambda at: flags.get(at) or in_file(at)
    if (fraction := options.share("demand_spread")) is not None and not source.faults:
        source.spread_demand(fraction)
    return source


def load_response(path: Path) -> pb.SolveResponse:
    """A response that has a plan. Of a file that is no saved search, only the plan is kept."""
    name = name_of(path)
    data = file_bytes(path)
    if path.suffix.lower() in _WORKBOOKS:
        from coevo_client import tables

        return pb.SolveResponse(plan=tables.read_plan(path))
    members = json_syntax.parse(_text(data, name), name)
    keys = {key for key, _ in members}
    if keys & _ONLY_IN_REQUESTS:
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
    """What messages call the file."""
    return "standard input" if path == STDIN else json_syntax.printable(str(path))


def _load(path: Path, options: ReadOptions) -> Source:
    name = name_of(path)
    kind = path.suffix.lower()
    data = file_bytes(path)
    is_spreadsheet = kind in _SPREADSHEETS or (kind in _TABLES and data[:4] in _SPREADSHEET_MARKS)
    text = "" if is_spreadsheet else _text(data, name, options.encoding)
    start = text.lstrip()[:20].lower()
    if not start and kind not in _TABLES:
        raise invalid("EMPTY_FILE", name, "the file is empty")
    is_benchmark = kind in (".in2", ".alb") or start.startswith("<number of tasks>")
    if kind in _TABLES and not is_benchmark and not start.startswith("{"):
        from coevo_client.tables.request_reader import read_table

        table = read_table(path, options)
        return Source(
            table.request,
            lambda at: table.locate(at) or f"{name}: {at}",
            table.notes,
            warnings=table.warnings,
            table=table.summary,
        )
    options.refuse(TASK_TABLE_OPTIONS, f"is for a plain task table, which {name} is not")
    if not is_benchmark:
        return _json_request(text, name, encoding_notes(data, name, options.encoding))
    source = read_in2(text, name) if kind == ".in2" else read_alb(text, name)
    if (source.request.balance.WhichOneof("given"), options.takt(), options.centers) == (None,) * 3:
        cause = "say which is given: --cycle-time or --centers"
        raise invalid("MISSING", name, cause, option="cycle_seconds")
    return source


def _json_request(text: str, name: str, notes: list[str]) -> Source:
    try:
        members = json_syntax.parse(text, name)
        request = pb.SolveRequest()
    except InvalidInput as error:
        if notes:  # In East Asian code pages, half of a letter can look like a backslash.
            error.faults[0].message += "; also, the file is not UTF-8"
        raise
    if any(key in ("plan", "status") for key, _ in members):
        raise invalid("NO_REQUEST", name, "this is a saved response; a request is needed")
    reader = read_message(members, request)
    return Source(request, lambda at: f"{name}: {at}", notes, reader.faults, reader.unread)


def _with_survey(source: Source, path: Path, options: ReadOptions) -> Source:
    from coevo_client import tables

    try:
        table = tables.read_survey(path, source.request, options)
    except InvalidInput as error:
        raise InvalidInput([*source.placed(source.faults), *error.faults]) from None
    return dataclasses.replace(
        source,
        request=table.request,
        locate=lambda at: table.locate(at) or source.locate(at),
        notes=[*source.notes, *table.notes],
        warnings=[*source.warnings, *table.warnings],
    )


def file_bytes(path: Path) -> bytes:
    """The whole file, or standard input for `-`. Raises InvalidInput."""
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


def _text(data: bytes, name: str, encoding: str | None = None) -> str:
    if data.startswith(_SPREADSHEET_MARKS):
        raise invalid("NOT_TEXT", name, "is not a text file; save a spreadsheet as .xlsx")
    return decode(data, name, encoding)
