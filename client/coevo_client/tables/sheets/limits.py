"""The limits on a table's file, and on what it holds once it is unpacked."""

import itertools
import re
import zipfile

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import Formatted, Unreadable, Value

MAX_FILE_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_PARTS = 2000
MAX_CELLS = 2_000_000
MAX_CHARACTERS = 50_000_000
MAX_CELLS_IN_REPEATED_ROWS = 100_000
# Of a sheet or a number format, which many cells and messages repeat. Excel allows no more.
LONGEST_NAME = 255

_CELL_TAG = re.compile(rb"<(?:\w+:)?(?:c|table-cell)[\s>/]")
# With either, an XML parser repeats one text any number of times.
_DECLARATIONS = (b"<!ENTITY", b"<!ATTLIST")


def check_cells(cells: int, name: str) -> None:
    """Refuses the file `name` if it has too many cells."""
    if cells > MAX_CELLS:
        raise invalid("LIMIT_EXCEEDED", name, f"has more than the limit of {MAX_CELLS:,} cells")


def check_archive(archive: zipfile.ZipFile, name: str) -> None:
    """Checks a zipped workbook before any of its XML is parsed."""
    unpacked = unpacked_bytes(archive)
    if unpacked > MAX_UNPACKED_BYTES:
        excess = f"unpacks to {unpacked / 2**20:,.1f} MiB; the limit is {MAX_UNPACKED_BYTES >> 20}"
        raise invalid("LIMIT_EXCEEDED", name, f"{excess} MiB")
    parts = archive.infolist()
    if len(parts) > MAX_PARTS:
        excess = f"packs {len(parts):,} files; the limit is {MAX_PARTS:,}"
        raise invalid("LIMIT_EXCEEDED", name, excess)
    cells = 0
    for part in parts:
        with archive.open(part) as stream:
            content = stream.read(part.file_size)
        if part.filename.endswith((".xml", ".rels")) and _has_declarations(content):
            raise ValueError("it declares XML entities or attributes")
        if b"sheetData" in content or part.filename == "content.xml":
            cells += sum(1 for _ in itertools.islice(_CELL_TAG.finditer(content), MAX_CELLS + 1))
        check_cells(cells, name)


def unpacked_bytes(archive: zipfile.ZipFile) -> int:
    """zipfile reads no more of a part than its stated size, so those sizes can be trusted."""
    return sum(part.file_size for part in archive.infolist())


def _has_declarations(xml: bytes) -> bool:
    narrow = xml.replace(b"\x00", b"")  # It may be UTF-16.
    return any(declaration in narrow for declaration in _DECLARATIONS)


class CellCounter:
    """Counts a workbook's cells and their text as they are read, and refuses it at a limit.

    A file stores a shared, repeated or merged text once. Here it counts for each of its cells.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._cells = 0
        self._characters = 0

    def add(self, value: Value, times: int = 1) -> None:
        """Counts `times` cells that hold the value."""
        self._cells += times
        if isinstance(value, str):
            self._characters += times * len(value)
        elif isinstance(value, Formatted | Unreadable):
            self._characters += times * len(value.shown)
        check_cells(self._cells, self._name)
        if self._characters > MAX_CHARACTERS:
            cause = f"has more than the limit of {MAX_CHARACTERS:,} characters in its cells"
            raise invalid("LIMIT_EXCEEDED", self._name, cause)
