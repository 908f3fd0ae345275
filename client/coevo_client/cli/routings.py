"""Several task tables under one set of flags. A flag holds for the tables that have what it names.

Today's routing may be an ERP export, and the next one a workbook with other headings.
"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from coevo import v1 as pb
from coevo_client.cli.inputs import note_reading
from coevo_client.errors import InvalidInput
from coevo_client.files.reading import file_bytes, name_of
from coevo_client.tables.cells.diagnostics import TableRequest
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.routing import read_routing


@dataclass
class _Attempt:
    """A table as it was read, or else the faults for which it was refused."""

    name: str
    table: TableRequest | None = None
    faults: list[pb.Fault] = field(default_factory=list)
    # By flag and value: the columns and the sheet that the table lacks.
    lacking: dict[tuple[str, str], pb.Fault] = field(default_factory=dict)


def read_routings(files: Sequence[Path], options: ReadOptions) -> list[pb.Balance]:
    """Says how each was read. Raises InvalidInput with the faults of all of them."""
    # Only today's routing needs the stations that --max-moves is about.
    later = options.without("max_moves")
    attempts = [_attempt(files[0], options), *(_attempt(each, later) for each in files[1:])]
    for key in attempts[0].lacking:
        if all(key in each.lacking for each in attempts):
            raise InvalidInput(each.lacking[key] for each in attempts)
    # A faulty flag is the same fault in each table.
    faults = {(x.field, x.message): x for each in attempts for x in each.faults}
    if faults:
        raise InvalidInput(faults.values())
    routings = []
    for attempt in attempts:
        assert attempt.table
        unused = [
            f"{attempt.name} has no {'sheet' if flag == '--sheet' else 'column'} {value!r}, "
            f"so that {flag} is not used for it."
            for flag, value in attempt.lacking
        ]
        note_reading(attempt.table.notes + unused, attempt.table.warnings, attempt.table.summary)
        routings.append(attempt.table.request.balance)
    return routings


def _attempt(path: Path, options: ReadOptions) -> _Attempt:
    attempt = _Attempt(name_of(path))
    data = file_bytes(path)
    while not attempt.table and not attempt.faults:
        try:
            attempt.table = read_routing(data, attempt.name, options)
        except InvalidInput as error:
            fault = error.faults[0]
            fewer = _without_lacking(options, fault)
            if fewer == options:
                attempt.faults = error.faults
            else:
                value = options.sheet if fault.field == "--sheet" else fault.value
                attempt.lacking[fault.field, value or ""] = fault
                options = fewer
    return attempt


def _without_lacking(options: ReadOptions, fault: pb.Fault) -> ReadOptions:
    """The options without the column or sheet that `fault` misses. For other faults, the same."""
    if fault.field == "--sheet":
        # A workbook that lacks the sheet is refused: another sheet may have another product.
        return options.without("sheet") if fault.code == "NOT_APPLICABLE" else options
    if fault.code != "MISSING_COLUMN":
        return options
    if fault.field == "--only":
        only = {name: value for name, value in options.only.items() if name != fault.value}
        return dataclasses.replace(options, only=only)
    if fault.field != "--column":
        return options
    columns = {}
    for role, names in options.named_columns().items():
        kept = []
        for name in names:
            parts = [part.strip() for part in name.split("+")]
            if fault.value not in (name, *parts):
                kept.append(name)
            elif role == "ignore":  # Of any other sum, a part alone would be a wrong figure.
                kept += [part for part in parts if part and part != fault.value]
        if kept:
            columns[role] = kept
    return dataclasses.replace(options, columns=columns)
