"""A file past a limit is refused, however small it is on disk."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from coevo_client.tables import read_request
from coevo_client.tables.sheets.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from tests.client.tables.support import faults_of, sheet_file, text_file, with_xml

FORMATS = Path(__file__).with_name("formats")
OVERSIZE = Path(__file__).with_name("oversize")
MAIN_NAMESPACE = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
SHARED_TEXTS = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
HEADER = "task,time,predecessors\n"
HEAD = ["Task", "Time", "Predecessors"]


def faults(path):
    return faults_of(read_request, path, cycle_seconds=10)


@pytest.fixture
def unparsed(monkeypatch):
    """A limit is checked before the workbook is opened."""
    opened = []
    monkeypatch.setattr("coevo_client.tables.sheets.xlsx._parse", lambda *a, **k: opened.append(a))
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


@pytest.mark.parametrize(
    ("repeats", "limit"), [(900_000, "2,000,000 cells"), (20_000, "100,000 cells")]
)
def test_the_repeated_rows_of_an_ods_file_count_against_the_limits(tmp_path, repeats, limit):
    data = (FORMATS / "line.ods").read_bytes()
    many = b'<table:table-row table:number-rows-repeated="%d">' % repeats
    path = with_xml(text_file(tmp_path, data, "a.ods"), b"<table:table-row>", many, "content.xml")
    assert f"limit of {limit}" in faults(path)[0]


@pytest.mark.parametrize("name", ["corner1.xls", "corner8.xls", "longtext.ods"])
def test_a_small_file_that_asks_for_gigabytes(name):
    """Under a cap, so that a failure cannot take the computer's memory."""
    program = f"""if True:
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        import coevo_client
        try:
            coevo_client.read_request({str(OVERSIZE / name)!r}, cycle_seconds=10)
        except coevo_client.InvalidInput as error:
            print(error.faults[0].code, error)
    """
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.startswith(f"LIMIT_EXCEEDED {OVERSIZE / name}: ")


def test_a_shared_text_counts_for_each_of_its_cells(tmp_path):
    path = sheet_file(tmp_path, [HEAD, ["A", 1]])
    text = b"<si><t>" + b"x" * 30_000 + b"</t></si>"
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/texts.xml", b'<sst xmlns="%s">%s</sst>' % (MAIN_NAMESPACE, text))
    listed = b'<Override PartName="/xl/texts.xml" ContentType="%s"/><Override' % SHARED_TEXTS
    with_xml(path, b"<Override", listed, "[Content_Types].xml")
    rows = b'<row><c t="s"><v>0</v></c></row>' * 2000
    with_xml(path, b"</sheetData>", rows + b"</sheetData>")
    assert "limit of 50,000,000 characters" in faults(path)[0]


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    path = sheet_file(tmp_path, [HEAD, ["x" * 30_000, 1], *[[None, 1]] * 2000])
    merge = b'</sheetData><mergeCells><mergeCell ref="A2:A2002"/></mergeCells>'
    assert "limit of 50,000,000 characters" in faults(with_xml(path, b"</sheetData>", merge))[0]


def test_sheets_may_not_share_a_part(tmp_path):
    second = b'<sheet name="Again" sheetId="2" r:id="rId1"/></sheets>'
    path = with_xml(sheet_file(tmp_path, [HEAD, ["A", 1]]), b"</sheets>", second, "xl/workbook.xml")
    assert "two sheets are stored in one part" in faults(path)[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("declaration", ['<!ENTITY a "b">', '<!ATTLIST c a CDATA "b">'])
def test_xml_may_not_declare_text_to_repeat(tmp_path, declaration, encoding):
    path = sheet_file(tmp_path, [HEAD, ["A", 1]])
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/more.xml", f"<!DOCTYPE c [{declaration}]><c/>".encode(encoding))
    assert "declares XML entities or attributes" in faults(path)[0]
