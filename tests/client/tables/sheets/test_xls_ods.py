from pathlib import Path

import pytest

from coevo_client.tables import read_request
from tests.client.tables.support import faults_of, text_file

FORMATS = Path(__file__).with_name("formats")


@pytest.mark.parametrize("name", ["line.xls", "line.ods"])
def test_other_spreadsheet_formats(name):
    """Both have a cover sheet, a table that starts in B3, and a time cell."""
    table = read_request(FORMATS / name, cycle_seconds=60)
    tasks = table.request.balance.tasks
    ids = [task.id for task in tasks]
    assert [task.seconds for task in tasks] == [30, 12, 45, 18]
    assert [sorted(map(ids.index, task.after)) for task in tasks] == [[], [0], [0], [1, 2]]
    assert table.locate("balance.tasks[1].seconds") == f"{FORMATS / name}, sheet Línea, cell C5"


@pytest.mark.parametrize("name", ["line.xls", "line.ods"])
def test_a_damaged_spreadsheet(tmp_path, name):
    data = (FORMATS / name).read_bytes()
    path = text_file(tmp_path, data[: len(data) // 3], name)
    assert "is damaged" in faults_of(read_request, path, cycle_seconds=60)[0]
