"""A command's files and flags as a request, and every fault in them at its place."""

import contextlib
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from coevo import v1 as pb
from coevo_client import example_files
from coevo_client.cli.flags import RequestFlags, SearchFlags, TableFlags
from coevo_client.cli.session import Session
from coevo_client.errors import CoevoError, InvalidInput, invalid
from coevo_client.files.reading import cell_in_plan, load_request, load_response, name_of
from coevo_client.files.source import moved
from coevo_client.messages import problem_of
from coevo_client.spread import spread_demand
from coevo_client.tables.cells.summary import TableSummary
from coevo_client.tables.options import ReadOptions
from coevo_client.terminal.notes import note

# The wrong plan workbook has a fault in every row. The later ones keep their field paths.
_MOST_LOCATING_SECONDS = 3.0


class Inputs:
    """`faults` are those found in the files, before any server has seen them."""

    def __init__(self, flags: RequestFlags) -> None:
        try:
            self._source = load_request(flags.file, read_options(flags))
        except InvalidInput as error:
            if (
                not flags.file.exists()
                and flags.file.stem in example_files.SUMMARIES | example_files.TABLES
            ):
                command = f"coevo-client example {flags.file.stem} -o {name_of(flags.file)}"
                error.faults[0].message += f"; `{command}` writes the example of that name"
            raise
        note_reading(self._source.notes, self._source.warnings, self._source.table)
        self.is_task_table = self._source.table is not None
        self.request = self._source.request
        self.spread = self._source.spread
        self.faults = self._source.placed(self._source.faults)
        self.paths = [path for path in (flags.file, flags.survey) if path]
        # By field path: the plan files, and the flags, that gave a part of the call.
        self._plans: dict[str, Path] = {}
        self._generations_planned: dict[str, int] = {}
        self._locating_seconds = 0.0
        self._flags_by_field = {"generation": "--generation", "limit": "--limit"}

    def read_plan(self, path: Path, field: str = "plan") -> pb.SolveResponse:
        """A faulty file adds to `faults`, so that the request's faults are shown as well."""
        self._plans[field] = path
        try:
            saved = load_response(path)
        except InvalidInput as error:
            self.faults += error.faults
            saved = pb.SolveResponse()
        self._generations_planned[field] = len(saved.plan.generations)
        return saved

    def apply(self, flags: SearchFlags) -> None:
        """Sets the request's options from the flags that are given."""
        method = pb.Method.Value(f"METHOD_{flags.method.name}") if flags.method else None
        for name, field, value in (
            ("--time-limit", "time_limit_seconds", flags.time_limit),
            ("--method", "method", method),
            ("--seed", "seed", flags.seed),
            ("--workers", "workers", flags.workers),
            ("--gap", "relative_gap", flags.gap),
            ("--work-limit", "work_limit", flags.work_limit),
            ("--no-baselines", "skip_baselines", flags.no_baselines or None),
            ("--sensitivity", "sensitivity", flags.sensitivity or None),
            ("--verbose", "stream_log", flags.verbose or None),
        ):
            if value is not None:
                setattr(self.request.options, field, value)
                self._flags_by_field[f"options.{field}"] = name
        if flags.start_plan:
            saved = self.read_plan(flags.start_plan, "options.start_plan")
            if saved.HasField("plan"):
                plan = self.spread.in_every_branch(saved.plan) if self.spread else saved.plan
                self.request.options.start_plan.CopyFrom(plan)

    def validate(self, session: Session) -> pb.ValidateResponse:
        """The files' faults and the server's, together."""
        if not self.faults:
            answer = session.client.validate(self.request)
            faults = [self._placed(fault) for fault in answer.faults]
            del answer.faults[:]
            answer.faults.extend(faults)
            return answer
        found: list[pb.Fault] = []
        try:
            found += session.client.validate(self.request).faults
        except CoevoError as error:
            note(f"Note: only the file's form was checked. {error}")
        further = [self._placed(fault) for fault in found if self._source.was_read(fault.field)]
        return pb.ValidateResponse(faults=[*self.faults, *further])

    @contextlib.contextmanager
    def checked(self, session: Session) -> Iterator[None]:
        """Around a call: refuses faulty files first, and explains the server's refusal."""
        if self.faults:
            raise InvalidInput(self.validate(session).faults)
        # The session's own faults, such as a missing certificate, are none of the request's.
        client = session.client
        try:
            yield
        except InvalidInput as refusal:
            # A refusal has room for only the first faults.
            faults = refusal.faults
            with contextlib.suppress(CoevoError):
                faults = list(client.validate(self.request).faults) or faults
            raise InvalidInput(map(self._placed, faults)) from None

    def _placed(self, fault: pb.Fault) -> pb.Fault:
        path = fault.field.removeprefix("request.")
        for start, file in self._plans.items():
            if path == start or path.startswith(f"{start}."):
                in_plan = "plan" + path.removeprefix(start)
                placed = moved(fault, self._in_plan(file, in_plan))
                if in_plan == "plan.generations" and fault.code == "WRONG_LENGTH":
                    placed.message += self._spread_advice(self._generations_planned[start])
                return placed
        return (
            moved(fault, self._flags_by_field.get(path) or self._source.locate(path))
            if path
            else fault
        )

    def _spread_advice(self, planned: int) -> str:
        """For a plan of so many generations, which the request does not have."""
        if not self.spread:
            is_for_tree = planned == _size_with_futures(self.request)
            return (
                "; if it was planned with --demand-spread, repeat that here" if is_for_tree else ""
            )
        if planned == len(problem_of(self.spread.forecast).generations):
            return "; if it was planned without --demand-spread, leave that out here"
        return ""

    def _in_plan(self, file: Path, path: str) -> str:
        started = time.monotonic()
        cell = cell_in_plan(file, path) if self._locating_seconds < _MOST_LOCATING_SECONDS else None
        self._locating_seconds += time.monotonic() - started
        return cell or f"{name_of(file)}: {path}"


def _size_with_futures(forecast: pb.SolveRequest) -> int | None:
    """The generations that --demand-spread would give, whatever its share."""
    try:
        return len(spread_demand(forecast, 0.5).origins)
    except InvalidInput:
        return None


def note_reading(
    notes: Iterable[str], warnings: Iterable[str], table: TableSummary | None = None
) -> None:
    """Says on stderr how a file was read or written."""
    for line in table.lines() if table else ():
        note(line)
    for text in notes:
        note(f"Note: {text}")
    for text in warnings:
        note(f"Warning: {text}")


def read_options(flags: TableFlags) -> ReadOptions:
    """Raises InvalidInput for a repeatable flag that is not KEY=VALUE."""
    values = {name: value for name, value in vars(flags).items() if name != "file"}
    columns: dict[str, list[str]] = {}
    for role, heading in _pairs(flags.columns, "--column", "ROLE=HEADING"):
        columns.setdefault(role, []).append(heading)
    only = _pairs(flags.only, "--only", "HEADING=VALUE")
    if len(dict(only)) < len(only):
        raise invalid("DUPLICATE_FIELD", "--only", "takes one value for each heading")
    limits = _pairs(flags.limits, "--limit", "HEADING=MAX")
    values.update(columns=columns, only=dict(only), limits=dict(limits))
    return ReadOptions(**values)


def _pairs(texts: list[str] | None, flag: str, form: str) -> list[tuple[str, str]]:
    parts = [text.partition("=") for text in texts or ()]
    for key, sign, value in parts:
        if not sign or not key.strip():
            raise invalid("BAD_VALUE", flag, f"must have the form {form}", key + sign + value)
    return [(key.strip(), value.strip()) for key, _, value in parts]
