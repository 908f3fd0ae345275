"""The limits on a zipped workbook, which are checked before any cell is read."""

import re
import zipfile

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import MAX_CELLS, MAX_UNPACKED_BYTES, check_cells

_MAX_PARTS = 2000
_CELL_TAG = re.compile(rb"<(?:\w+:)?(?:c|table-cell)[\s>/]")


def check_size(archive: zipfile.ZipFile, name: str) -> None:
    """zipfile reads no more of a part than its stated size, so those sizes can be trusted."""
    parts = archive.infolist()
    unpacked = sum(part.file_size for part in parts)
    if unpacked > MAX_UNPACKED_BYTES:
        excess = f"unpacks to {unpacked / 2**20:,.1f} MiB; the limit is {MAX_UNPACKED_BYTES >> 20}"
        raise invalid("LIMIT_EXCEEDED", name, f"{excess} MiB")
    if len(parts) > _MAX_PARTS:
        excess = f"packs {len(parts):,} files; the limit is {_MAX_PARTS:,}"
        raise invalid("LIMIT_EXCEEDED", name, excess)
    cells = 0
    for part in parts:
        with archive.open(part) as stream:
            content = stream.read(part.file_size)
        if part.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in content:
            raise ValueError("it declares XML entities")
        if b"sheetData" in content or part.filename == "content.xml":
            cells += _CELL_TAG.subn(b"", content, count=MAX_CELLS + 1)[1]
        check_cells(cells, name)
