"""What a reader gathers: faults, notes, and the cell that each field came from."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.tables.cells.grid import Sheet
from coevo_client.tables.cells.summary import TableSummary
from coevo_client.wording import listing

_STEP = re.compile(r'\.?\w+|\[\d+\]|\["(?:[^"\\]|\\.)*"\]')


class Location(NamedTuple):
    """Where a field stands in a file, or would have to stand."""

    sheet: Sheet
    row: int | None = None
    column: int | None = None
    remark: str = ""  # for a place that shows nothing: an empty cell's heading, or what is absent


class CellError(Exception):
    """Why a value cannot be read. Whoever knows its cell makes a fault of it."""

    def __init__(self, code: str, cause: str) -> None:
        super().__init__(cause)
        self.code = code


class TableRequest:
    """A request read from a table.

    `notes` say what was ignored and what was taken for what, and `warnings` what may make the
    result wrong. A plain task table has a `summary`.
    """

    def __init__(
        self,
        request: pb.SolveRequest,
        notes: list[str],
        locations: Mapping[str, Location],
        warnings: Iterable[str] = (),
        summary: TableSummary | None = None,
    ) -> None:
        self.request = request
        self.notes = notes
        self.warnings = list(warnings)
        self.summary = summary
        self.locations = dict(locations)

    def locate(self, field_path: str) -> str | None:
        """The file, sheet and cell of a fault's field, or else the nearest row around it."""
        return locate(self.locations, field_path.removeprefix("request."))


def entry_path(path: str, key: str) -> str:
    """The path of a map's entry, as faults write it."""
    return f"{path}[{json.dumps(key, ensure_ascii=False)}]"


def locate(locations: Mapping[str, Location], path: str) -> str | None:
    """The place of the field at `path`, or else of the nearest message around it."""
    for step in reversed(list(_STEP.finditer(path))):
        if location := locations.get(path[: step.end()]):
            return location.sheet.place(location.row, location.column, location.remark)
    return None


class Diagnostics:
    """The faults, notes and warnings of one file, and the cell of each field that was read."""

    def __init__(self) -> None:
        self.faults: list[pb.Fault] = []
        self.locations: dict[str, Location] = {}
        self.summary: TableSummary | None = None
        self._options_needed: dict[str, pb.Fault] = {}
        self._notes: dict[str, str] = {}
        self._warnings: dict[str, str] = {}

    def fault(self, code: str, place: str, cause: str, value: str = "", option: str = "") -> None:
        """`option` names the reading option that would mend it."""
        self.faults.append(pb.Fault(code=code, field=place, message=cause, value=value[:200]))
        if option:
            self._options_needed[option] = self.faults[-1]

    def note(self, text: str, topic: str = "") -> None:
        """Only the first note on a topic is kept."""
        self._notes.setdefault(topic or text, text)

    def warn(self, text: str, topic: str = "") -> None:
        """Only the first warning on a topic is kept."""
        self._warnings.setdefault(topic or text, text)

    def ignore_sheets(self, sheets: Iterable[Sheet]) -> None:
        """Notes that these sheets were not read."""
        if names := [sheet.name for sheet in sheets if sheet.rows]:
            self.note(f"Ignored sheets: {listing(names, 40)}.")

    def check(self) -> None:
        """Raises InvalidInput if there are faults."""
        if self.faults:
            raise InvalidInput(self.faults, self._options_needed)

    def result(self, request: pb.SolveRequest) -> TableRequest:
        """The request with all that was gathered. Raises InvalidInput if there are faults."""
        self.check()
        notes = list(self._notes.values())
        warnings = self._warnings.values()
        return TableRequest(request, notes, self.locations, warnings, self.summary)
