"""Changing cells of a CSV file. Every other byte stays as it is."""

import csv
import io
import re
from dataclasses import dataclass

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import Sheet, Value, shown
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.sheets.text import encoding_of
from coevo_client.tables.write_back.edits import Cell, Edit, Edits

# With these, a spreadsheet takes a text for a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
# A byte-order mark, the table, and the padding that some exports end in.
_PARTS = re.compile("(\ufeff*)(.*?)([\x00\x1a]*)", re.DOTALL)
_LINE_END = re.compile(r"\r\n|\r|\n")


@dataclass
class _Record:
    fields: list[str]  # as they are written, with their quotation marks
    end: str


def edit_delimited(data: bytes, sheet: Sheet, edits: Edits, encoding: str | None) -> bytes:
    """`sheet` was read from `data`. Raises InvalidInput for text that the encoding lacks."""
    encoding = encoding_of(data, encoding)
    parts = _PARTS.fullmatch(data.decode(encoding, "surrogateescape"))
    assert parts
    mark, text, padding = parts.groups()
    records = _records(text, sheet.delimiter)
    written = {cell: _field(edit, cell, records, sheet.delimiter) for cell, edit in edits.items()}
    width = max((len(records[row.number - 1].fields) for row in sheet.rows), default=0)
    full = [each for each in records if len(each.fields) == width]
    full += _add_records(records, max((row for row, _ in edits), default=0))
    for (row, column), field in written.items():
        _pad(records[row - 1], column + 1)
        records[row - 1].fields[column] = field
        width = max(width, column + 1)
    for record in full:
        _pad(record, width)
    text = "".join(sheet.delimiter.join(each.fields) + each.end for each in records)
    try:
        return (mark + text + padding).encode(encoding, "surrogateescape")
    except UnicodeEncodeError as error:
        letters = error.object[error.start : error.end]
        cause = f"is in {encoding}, which lacks {letters!r}; save it as UTF-8, or use another name"
        raise invalid("BAD_ENCODING", sheet.file, cause) from None


def as_csv(sheet: Sheet, edits: Edits) -> bytes:
    """What a workbook's sheet shows after the edits, in UTF-8 with the mark that Excel needs."""
    cells: dict[Cell, Value] = {
        (row.number, column): value for row in sheet.rows for column, value in row.cells.items()
    }
    edited = {cell: cells[x.source] if x.source else x.value for cell, x in edits.items()}
    for cell in sheet.merged:
        del cells[cell]
    cells |= edited
    columns = range(max(column for _, column in cells) + 1)
    stream = io.StringIO()
    writer = csv.writer(stream)
    for row in sorted({row for row, _ in cells}):
        writer.writerow(_as_text(shown(cells.get((row, column)))) for column in columns)
    return stream.getvalue().encode("utf-8-sig", "replace")


def _records(text: str, delimiter: str) -> list[_Record]:
    """Splits the text as the `csv` module does, but keeps each field as it is written."""
    plain = rf"[^{re.escape(delimiter)}\r\n]*"
    field = re.compile(rf' *(?:"(?:[^"]|"")*"?)?{plain}')
    records = []
    fields: list[str] = []
    position = 0
    while fields or position < len(text):
        found = field.match(text, position)
        assert found
        fields.append(found[0])
        position = found.end()
        if text.startswith(delimiter, position):
            position += 1
            continue
        end = line_end[0] if (line_end := _LINE_END.match(text, position)) else ""
        records.append(_Record(fields, end))
        fields = []
        position += len(end)
    return records


def _add_records(records: list[_Record], count: int) -> list[_Record]:
    """Adds empty ones up to `count`. The file ends in a line end only if it did."""
    added = [_Record([""], records[0].end or "\r\n") for _ in range(count - len(records))]
    if added:
        added[-1].end = records[-1].end
        records[-1].end = records[0].end or "\r\n"
        records += added
    return added


def _pad(record: _Record, width: int) -> None:
    record.fields += [""] * (width - len(record.fields))


def _field(edit: Edit, cell: Cell, records: list[_Record], delimiter: str) -> str:
    """In quotation marks where it needs them, or where the field before it had them."""
    if edit.source:
        return _written_at(edit.source, records)
    model = _written_at(cell, records) or _written_at(edit.like, records)
    text = _as_text(shown(edit.value))
    if isinstance(edit.value, float) and _has_decimal_commas(records, cell[1], delimiter):
        text = text.replace(".", ",")
    if model.lstrip().startswith('"') or any(sign in text for sign in f'{delimiter}"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def _written_at(cell: Cell | None, records: list[_Record]) -> str:
    if cell is None or not 0 < cell[0] <= len(records):
        return ""
    fields = records[cell[0] - 1].fields
    return fields[cell[1]] if cell[1] < len(fields) else ""


def _has_decimal_commas(records: list[_Record], column: int, delimiter: str) -> bool:
    fields = (each.fields[column] for each in records if column < len(each.fields))
    marks = [found[1] for each in fields if (found := re.fullmatch(r'[" ]*\d+([.,])\d+"?', each))]
    return marks[0] == "," if marks else delimiter == ";"


def _as_text(text: str) -> str:
    is_formula = text.startswith(_FORMULA_SIGNS) and text.strip("-") and not looks_numeric(text)
    return f"'{text}" if is_formula else text
