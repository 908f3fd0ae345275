"""Requests and plans as spreadsheets: workbooks, plain task tables and utility exports."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coevo_client.tables.cells.diagnostics import TableRequest
    from coevo_client.tables.request_reader import read_request
    from coevo_client.tables.surveys.reader import read_survey
    from coevo_client.tables.workbooks.plan_reader import locate_in_plan, read_plan
    from coevo_client.tables.workbooks.plan_writer import plan_workbook
    from coevo_client.tables.workbooks.request_writer import request_workbook

__all__ = [
    "TableRequest",
    "locate_in_plan",
    "plan_workbook",
    "read_plan",
    "read_request",
    "read_survey",
    "request_workbook",
]

# Imported on first use: a JSON request needs this package's units, but none of its readers.
_HOMES = {
    "TableRequest": "cells.diagnostics",
    "locate_in_plan": "workbooks.plan_reader",
    "plan_workbook": "workbooks.plan_writer",
    "read_plan": "workbooks.plan_reader",
    "read_request": "request_reader",
    "read_survey": "surveys.reader",
    "request_workbook": "workbooks.request_writer",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
