"""The field table agrees with the contract, and one row is all that a field needs."""

from dataclasses import replace

import pytest

from coevo import v1 as pb
from coevo_client.fields import FIELDS, Unit
from coevo_client.tables import read_request
from coevo_client.tables.workbooks.conversion import describe, is_number
from coevo_client.workbench.grids.catalog import grids_of
from coevo_client.workbench.grids.entering import entered
from tests.client.tables.support import request_file, request_of, rows_of, set_cells

BALANCE = {"tasks": [{"id": "a", "seconds": 1}], "cycle_seconds": 5}


@pytest.mark.parametrize("message", FIELDS)
def test_each_row_is_a_field_with_a_label_of_its_own(message):
    rows = FIELDS[message]
    assert len({row.label for row in rows}) == len({row.path for row in rows}) == len(rows)
    for row in rows:
        descriptor = describe(getattr(pb, message).DESCRIPTOR, row.path)
        assert row.explanation, row.path
        assert not (row.required and row.empty), row.path
        assert is_number(descriptor) or row.unit is Unit.NONE, row.path
        in_seconds = row.unit in (Unit.SECONDS, Unit.SECONDS_AS_HOURS)
        assert in_seconds == row.path.endswith("seconds"), row.path
        assert (row.unit is Unit.HOURS) == ("hours" in row.path), row.path


@pytest.fixture
def row_in_hours(monkeypatch):
    """No setting is in hours, so `existing_line.volume` stands in for one."""
    changes = {"label": "Shift", "unit": Unit.HOURS, "only": None}
    rows = [
        replace(row, **changes) if row.path == "existing_line.volume" else row
        for row in FIELDS["Balance"]
    ]
    monkeypatch.setitem(FIELDS, "Balance", tuple(rows))


def test_a_row_gives_a_setting_of_the_workbook(tmp_path, row_in_hours):
    request = request_of(balance=BALANCE | {"existing_line": {"volume": 23 / 3}})
    path = request_file(tmp_path, request)
    labels = [row[0] for row in rows_of(path, "Settings")]
    cell = f"B{labels.index('Shift (h)') + 1}"
    assert read_request(path).request == request
    for typed in "7.5", "450 min", "7:30":
        set_cells(path, "Settings", **{cell: typed})
        assert read_request(path).request.balance.existing_line.volume == 7.5


def test_a_row_gives_a_cell_of_the_workbench(row_in_hours):
    cell = 0, "balance.existing_line.volume"
    changed = entered(request_of(balance=BALANCE), {}, "Today's output", {cell: "450 min"}).request
    assert changed.balance.existing_line.volume == 7.5
    assert grids_of(changed)["Today's output"].columns[0].field.caption == "Shift, h"
