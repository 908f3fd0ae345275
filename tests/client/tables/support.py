"""Files as people make and edit them."""

import io
import zipfile

import openpyxl
import pytest
from google.protobuf import json_format

from benchmarks import CASES
from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.tables import request_workbook


def case(name):
    return json_format.Parse((CASES / f"{name}.json").read_text(), pb.SolveRequest())


def request_of(**members):
    return json_format.ParseDict(members, pb.SolveRequest())


def text_file(folder, content, name="tasks.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def sheet_file(folder, rows, name="tasks.xlsx"):
    """A cell given as a pair is a value and its number format."""
    book = openpyxl.Workbook()
    book.active.title = "Line"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = book.active.cell(number, column, value[0] if isinstance(value, tuple) else value)
            if isinstance(value, tuple):
                cell.number_format = value[1]
    book.save(folder / name)
    return folder / name


def request_file(folder, request):
    return text_file(folder, request_workbook(request), "request.xlsx")


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def set_cells(path, sheet, **cells):
    def change(book):
        for coordinate, value in cells.items():
            book[sheet][coordinate] = value

    return edited(path, change)


def with_xml(path, old, new, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in parts.items():
            target.writestr(name, content)
    return path


def rows_of(path, sheet):
    return [list(row) for row in openpyxl.load_workbook(path)[sheet].values]


def faults_of(read, path, *arguments, **flags):
    """Each fault as `place: cause`, without the folder."""
    with pytest.raises(InvalidInput) as caught:
        read(path, *arguments, **flags)
    return [line.removeprefix(f"{path}, ") for line in str(caught.value).splitlines()]
