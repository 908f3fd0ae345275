"""Whatever happens to the process that reads a workbook, the caller gets sheets or a fault."""

import os
import time

import pytest

from coevo_client import InvalidInput
from coevo_client.tables import read_request
from coevo_client.tables.sheets import isolation, xlsx
from tests.client.tables.support import faults_of, sheet_file, with_xml


def hold_memory(data, name):
    held = b"x" * 200 * 2**20
    time.sleep(60)
    return held[:0]


def spin(data, name):
    while True:
        pass


def stop_abruptly(data, name):
    os._exit(3)


def run_out_of_memory(data, name):
    raise MemoryError


def echo_and_print(data, name):
    print("a library's remark")
    return [data, name]


def fault_of(parse):
    with pytest.raises(InvalidInput) as raised:
        isolation.read_isolated(parse, b"", "line.xls")
    (fault,) = raised.value.faults
    assert fault.field == "line.xls"
    return fault.message


def test_the_parent_enforces_the_limit_on_memory(monkeypatch):
    monkeypatch.setattr(isolation, "MAX_MEMORY_BYTES", 150 * 2**20)
    assert "more than 150 MiB of memory" in fault_of(hold_memory)


def test_the_parent_enforces_the_limit_on_time(monkeypatch):
    monkeypatch.setattr(isolation, "BASE_SECONDS", 1)
    assert "more than 1 s" in fault_of(spin)


def test_a_reader_that_dies():
    assert "its reader stopped (exit code 3)" in fault_of(stop_abruptly)
    assert "more memory than there is" in fault_of(run_out_of_memory)


def test_printing_does_not_disturb_the_answer():
    assert isolation.read_isolated(echo_and_print, b"\r\n\x1a", "é") == [b"\r\n\x1a", "é"]


def test_a_large_xlsx_file_is_read_like_a_small_one_but_under_the_limits(tmp_path, monkeypatch):
    path = sheet_file(tmp_path, [["Task", "Time"], [(7, "000"), (2, '0 "min"')], ["B", 5]])
    small = read_request(path, centers=1).request
    with_xml(path, b"</sheetData>", b" " * xlsx._SMALL_BYTES + b"</sheetData>")
    assert read_request(path, centers=1).request == small
    monkeypatch.setattr(isolation, "MAX_MEMORY_BYTES", 2**20)
    assert "more than 1 MiB of memory" in faults_of(read_request, path, centers=1)[0]
