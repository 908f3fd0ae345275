"""A file past a limit is refused, however small it is on disk."""

import zipfile
from pathlib import Path

import pytest

from coevo_client.tables import read_request
from coevo_client.tables.cells.grid import MAX_CELLS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from tests.client.tables.support import faults_of, sheet_file, text_file, with_xml

FORMATS = Path(__file__).with_name("formats")
HEADER = "task,time,predecessors\n"
HEAD = ["Task", "Time", "Predecessors"]


def faults(path):
    return faults_of(read_request, path, cycle_seconds=10)


@pytest.fixture
def unparsed(monkeypatch):
    """A limit is checked before the workbook is opened."""
    opened = []
    monkeypatch.setattr(
        "coevo_client.tables.sheets.xlsx.load_workbook", lambda *a, **k: opened.append(a)
    )
    yield
    assert not opened


def test_the_limit_on_the_file(tmp_path, unparsed):
    path = sheet_file(tmp_path, [HEAD])
    with path.open("ab") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    assert "larger than the limit of 32 MiB" in faults(path)[0]


def test_the_limit_on_the_unpacked_size(tmp_path, unparsed):
    path = sheet_file(tmp_path, [HEAD])
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/media/image1.bmp", "w") as part,
    ):
        for _ in range(MAX_UNPACKED_BYTES >> 20):
            part.write(bytes(2**20))
    assert "the limit is 128 MiB" in faults(path)[0]


def test_the_limit_on_cells(tmp_path, unparsed):
    many = b"<row>" + b"<c/>" * MAX_CELLS + b"</row></sheetData>"
    path = with_xml(sheet_file(tmp_path, [HEAD]), b"</sheetData>", many)
    assert "limit of 2,000,000 cells" in faults(path)[0]
    path = text_file(tmp_path, HEADER + "A,1,\n" * (MAX_CELLS // 3 + 1))
    assert "limit of 2,000,000 cells" in faults(path)[0]


def test_the_repeated_rows_of_an_ods_file_count_against_the_limit(tmp_path):
    data = (FORMATS / "line.ods").read_bytes()
    many = b'<table:table-row table:number-rows-repeated="900000">'
    path = with_xml(text_file(tmp_path, data, "a.ods"), b"<table:table-row>", many, "content.xml")
    assert "limit of 2,000,000 cells" in faults(path)[0]
