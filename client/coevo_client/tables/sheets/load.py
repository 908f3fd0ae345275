"""From a path to sheets, by what the file holds and not by its name."""

from collections.abc import Callable
from pathlib import Path

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import Sheet
from coevo_client.tables.sheets.delimited import read_delimited
from coevo_client.tables.sheets.limits import MAX_FILE_BYTES
from coevo_client.wording import listing

SheetScore = Callable[[Sheet], int]

_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"


def load(path: Path, sheet_score: SheetScore, encoding: str | None = None) -> list[Sheet]:
    """The sheets of the file at `path`."""
    name = str(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise invalid("UNREADABLE_FILE", name, f"cannot be read: {error.strerror}") from None
    return sheets_in(data, name, sheet_score, encoding)


def sheets_in(data: bytes, name: str, sheet_score: SheetScore, encoding: str | None) -> list[Sheet]:
    """The sheets of the file `name`. Text is split at the delimiter that scores highest."""
    suffix = Path(name).suffix.lower()
    if len(data) > MAX_FILE_BYTES:
        cause = f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
        raise invalid("LIMIT_EXCEEDED", name, cause)
    if not data.strip():
        raise invalid("EMPTY_FILE", name, "is empty")
    if is_xls_or_ods(name, data):
        from coevo_client.tables.sheets.xls_ods import read_xls_or_ods

        return read_xls_or_ods(data, name)
    if data.startswith(_ZIP):
        from coevo_client.tables.sheets.xlsx import read_xlsx  # openpyxl is slow to import

        return read_xlsx(data, name)
    sheet = read_delimited(data, name, sheet_score, encoding)
    if suffix == ".xlsx" and not sheet_score(sheet):
        raise invalid("BAD_WORKBOOK", name, "is not an .xlsx workbook")
    if suffix in (".xls", ".ods") and data.lstrip(b"\xef\xbb\xbf \r\n")[:1] == b"<":
        cause = "is a web page or XML under a workbook's name; open it and save it as .xlsx"
        raise invalid("BAD_WORKBOOK", name, cause)
    return [sheet]


def is_xls_or_ods(name: str, data: bytes) -> bool:
    """Whether the file is a workbook of another format than .xlsx."""
    if not data.startswith(_ZIP):
        return data.startswith(_OLD_OR_ENCRYPTED)
    is_named_ods = name.lower().endswith(".ods") and b"xl/workbook.xml" not in data
    return is_named_ods or b"opendocument.spreadsheet" in data[:200]


def sheet_named(sheets: list[Sheet], name: str) -> Sheet:
    """By its name, or else by its number from 1."""
    if not sheets[0].name:
        raise invalid("NOT_APPLICABLE", "--sheet", f"{sheets[0].file} is text and has no sheets")
    found = (
        [sheet for sheet in sheets if sheet.name == name]
        or [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
        or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    )
    if not found:
        names = listing((repr(sheet.name) for sheet in sheets), 20)
        raise invalid("UNKNOWN_SHEET", "--sheet", f"{sheets[0].file} has only {names}", name)
    return found[0]


def only_sheet(sheets: list[Sheet], sheet_score: SheetScore, what: str) -> Sheet | None:
    """The one sheet that holds `what`. A hidden sheet counts only where no other does."""
    fitting = [sheet for sheet in sheets if sheet_score(sheet)]
    fitting = [sheet for sheet in fitting if not sheet.hidden] or fitting
    if len(fitting) > 1:
        names = listing(sheet.name for sheet in fitting)
        cause = f"the sheets {names} each hold {what}; pick one with --sheet"
        raise invalid("AMBIGUOUS", fitting[0].file, cause, option="sheet")
    return fitting[0] if fitting else None
