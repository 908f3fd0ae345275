"""Changing cells of an .xlsx or .xlsm file, in the XML of their sheet.

A round trip through openpyxl would drop charts, images and the saved results of all formulas.
Here every other part of the package is copied as it is.
"""

import io
import posixpath
import re
import zipfile
from typing import Any
from xml.dom import minidom

from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import Sheet, letters
from coevo_client.tables.write_back.edits import Cell, Edit, Edits

# The sheet is held as a tree, which takes about 40 times its size.
_LARGEST_SHEET_BYTES = 16 * 2**20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
# Characters that XML cannot hold, and text that looks like their escape.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
# What precedes `calcPr` in a workbook's XML.
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


def edit_xlsx(data: bytes, sheet: Sheet, edits: Edits) -> bytes:
    """`sheet` was read from `data`. Raises InvalidInput where an edit would replace a formula."""
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        entries = source.infolist()
        parts = {each.filename: source.read(each) for each in entries}
    book_part = _related(parts, "", "Type", "/officeDocument")
    book = minidom.parseString(parts[book_part])
    listed = next(x for x in _all(book, "sheet") if x.getAttribute("name") == sheet.name)
    relation = next(value for name, value in listed.attributes.items() if name.endswith(":id"))
    sheet_part = _related(parts, book_part, "Id", relation)
    if len(parts[sheet_part]) > _LARGEST_SHEET_BYTES:
        cause = f"has more than {_LARGEST_SHEET_BYTES >> 20} MiB of XML; write it as .csv"
        raise invalid("LIMIT_EXCEEDED", sheet.place(), cause)
    page = _Page(parts[sheet_part], sheet)
    page.apply(edits)
    parts[sheet_part] = page.document.toxml("UTF-8")
    if any(_FORMULA.search(content) for name, content in parts.items() if name.endswith(".xml")):
        _ask_for_calculation(book)
        parts[book_part] = book.toxml("UTF-8")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as target:
        for entry in entries:
            target.writestr(entry, parts[entry.filename])
    return stream.getvalue()


def _related(parts: dict[str, bytes], owner: str, attribute: str, value: str) -> str:
    """The part to which `owner` has a relationship with this id, or of this type."""
    folder, name = posixpath.split(owner)
    relations = minidom.parseString(parts[posixpath.join(folder, "_rels", f"{name}.rels")])
    target: str = next(
        each.getAttribute("Target")
        for each in _all(relations, "Relationship")
        if each.getAttribute(attribute).rpartition("/")[2] == value.lstrip("/")
    )
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")


def _ask_for_calculation(book: Any) -> None:
    """The saved result of a formula that sums by station is out of date."""
    root = book.documentElement
    settings = next(iter(_all(book, "calcPr")), None)
    if settings is None:
        before = [each for each in root.childNodes if each.localName in _BEFORE_CALCULATION]
        settings = root.insertBefore(_element(root, "calcPr"), before[-1].nextSibling)
    settings.setAttribute("fullCalcOnLoad", "1")


def _all(node: Any, name: str) -> list[Any]:
    return list(node.getElementsByTagNameNS("*", name))


def _element(parent: Any, name: str) -> Any:
    """A new element, in the namespace and with the prefix of its future parent."""
    tag = f"{parent.prefix}:{name}" if parent.prefix else name
    return parent.ownerDocument.createElementNS(parent.namespaceURI, tag)


def _insert(parent: Any, name: str, siblings: dict[int, Any], key: int) -> Any:
    """The child with this key. A new one goes in among its siblings, in the order of their keys."""
    if key not in siblings:
        following = min((each for each in siblings if each > key), default=None)
        successor = None if following is None else siblings[following]
        siblings[key] = parent.insertBefore(_element(parent, name), successor)
    return siblings[key]


class _Page:
    """The XML of one sheet."""

    def __init__(self, xml: bytes, sheet: Sheet) -> None:
        self.document = minidom.parseString(xml)
        self._sheet = sheet
        self._data = _all(self.document, "sheetData")[0]
        self._rows: dict[int, Any] = {}
        self._cells: dict[int, dict[int, Any]] = {}
        # A row or a cell without a reference follows the one before it. Each gets one here.
        number = 0
        for row in _all(self._data, "row"):
            number = int(float(row.getAttribute("r") or number + 1))
            row.setAttribute("r", str(number))
            self._rows[number] = row
            self._cells[number] = {}
            column = -1
            for cell in _all(row, "c"):
                reference = cell.getAttribute("r")
                column = coordinate_to_tuple(reference)[1] - 1 if reference else column + 1
                cell.setAttribute("r", f"{letters(column)}{number}")
                self._cells[number][column] = cell

    def apply(self, edits: Edits) -> None:
        """Makes the edits, and unmerges the cells that they touch."""
        for cell, edit in edits.items():
            self._write(cell, edit)
        for merge in _all(self.document, "mergeCell"):
            area = CellRange(merge.getAttribute("ref"))
            rows = range(area.min_row, area.max_row + 1)
            columns = range(area.min_col - 1, area.max_col)
            if any(row in rows and column in columns for row, column in edits):
                merge.parentNode.removeChild(merge)
        for merges in _all(self.document, "mergeCells"):
            if remaining := len(_all(merges, "mergeCell")):
                merges.setAttribute("count", str(remaining))
            else:
                merges.parentNode.removeChild(merges)
        last_column = max(max(cells, default=0) for cells in self._cells.values())
        for dimension in _all(self.document, "dimension"):
            dimension.setAttribute("ref", f"A1:{letters(last_column)}{max(self._rows)}")

    def _at(self, cell: Cell | None) -> Any:
        return self._cells.get(cell[0], {}).get(cell[1]) if cell else None

    def _write(self, place: Cell, edit: Edit) -> None:
        number, column = place
        row = _insert(self._data, "row", self._rows, number)
        row.setAttribute("r", str(number))
        if row.hasAttribute("spans"):  # a hint of the columns in use
            row.removeAttribute("spans")
        cell = _insert(row, "c", self._cells.setdefault(number, {}), column)
        if _all(cell, "f"):
            cause = (
                "holds a formula, which a station would replace; paste the column as values, "
                "or write the table as .csv"
            )
            raise invalid("NOT_WRITABLE", self._sheet.place(number, column), cause)
        model = self._at(edit.like)
        style = cell.getAttribute("s") or (model.getAttribute("s") if model else "")
        for name in list(cell.attributes.keys()):
            cell.removeAttribute(name)
        for child in list(cell.childNodes):
            cell.removeChild(child)
        cell.setAttribute("r", f"{letters(column)}{number}")
        if style:
            cell.setAttribute("s", style)
        if isinstance(edit.value, float):
            self._add_text(cell, "v", f"{edit.value:.15g}")
        elif edit.value:
            cell.setAttribute("t", "inlineStr")
            text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", edit.value)
            holder = self._add_text(cell.appendChild(_element(cell, "is")), "t", text)
            holder.setAttribute("xml:space", "preserve")

    def _add_text(self, parent: Any, name: str, text: str) -> Any:
        child = parent.appendChild(_element(parent, name))
        child.appendChild(self.document.createTextNode(text))
        return child
