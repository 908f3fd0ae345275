"""A CSV or TSV file as a sheet."""

import csv
import io
import itertools
import re
from collections.abc import Callable

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import (
    Row,
    Sheet,
    Value,
    error_cell,
    trimmed,
)
from coevo_client.tables.sheets.limits import check_cells
from coevo_client.tables.sheets.text import decode, encoding_notes

_DELIMITERS = ",;\t|"
_SAMPLE_ROWS = 60
_ERRORS = re.compile(r"#(N/A|NV|(DIV/0|VALUE|WERT|REF|BEZUG|NUM|ZAHL|NULL|SPILL)!|NAME\?)")


def read_delimited(
    data: bytes, name: str, sheet_score: Callable[[Sheet], int], encoding: str | None = None
) -> Sheet:
    """Cells are split at the delimiter that gives the fittest header."""
    text = decode(data, name, encoding)
    if stated := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text = text[stated.end() :]
        delimiter = stated[1]
    else:
        delimiter = _delimiter(text, name, sheet_score)
    check_cells(text.count(delimiter) + max(text.count("\n"), text.count("\r")), name)
    sheet = _split(text, name, delimiter)
    sheet.notes = encoding_notes(data, name, encoding)
    sheet.encoding_guessed = bool(sheet.notes)
    return sheet


def _delimiter(text: str, name: str, sheet_score: Callable[[Sheet], int]) -> str:
    samples = {each: _sample(text, name, each) for each in _DELIMITERS}
    scores = {each: sheet_score(sample) for each, sample in samples.items()}
    if any(scores.values()):
        return max(scores, key=scores.__getitem__)
    # With no header to go by, commas come late: they also stand in lists and decimals.
    samples[" "] = _sample(text, name, " ")
    for each in "\t|;, ":
        rows = samples[each].rows
        if 3 * sum(len(row.cells) > 1 for row in rows) > 2 * len(rows):
            return each
    return ","


def _sample(text: str, name: str, delimiter: str) -> Sheet:
    lines = (line for line in io.StringIO(text[: 2**20], newline="") if line.strip())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        records = list(itertools.islice(reader, _SAMPLE_ROWS))
    except csv.Error:
        records = []
    rows = [Row(number, _cells(record)) for number, record in enumerate(records, 1)]
    return Sheet(name, "", rows, delimiter)


def _split(text: str, name: str, delimiter: str) -> Sheet:
    sheet = Sheet(name, "", [], delimiter)
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for number, record in enumerate(reader, 1):
            if reader.line_num > done + 1:
                # A stray quotation mark would swallow the rows below it.
                source = lines[done : reader.line_num]
                list(csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True))
            if cells := _cells(record):
                sheet.rows.append(Row(number, cells))
                sheet.widths[number] = len(record)
                if done + 1 != number:
                    sheet.lines[number] = done + 1
            done = reader.line_num
    except csv.Error:
        cause = "has a quotation mark that is not closed, or a cell too long to be one"
        raise invalid("BAD_CSV", f"{name}, line {done + 1}", cause) from None
    return sheet


def _cells(record: list[str]) -> dict[int, Value]:
    cells: dict[int, Value] = {}
    for column, raw in enumerate(record):
        if text := trimmed(raw):
            # This is how exports keep leading zeros.
            if text[0] == "=" and (kept := re.fullmatch(r'="([^"]+)"', text)):
                text = kept[1]
            cells[column] = error_cell(text) if _ERRORS.fullmatch(text) else text
    return cells
