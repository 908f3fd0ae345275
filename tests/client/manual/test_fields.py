"""A table that sets a sheet's columns beside their JSON fields agrees with the field table."""

import re

from coevo_client.tables.workbooks.request_layout import LAYOUTS, settings_of
from tests.client.manual.pages import PAGES, tables

HEADER = re.compile(r"(?:Column|Row) of `(.+)`")


def fields_of(sheet):
    if sheet == "Settings":
        return [field for problem in LAYOUTS for field in settings_of(problem)]
    layouts = [each for sheets in LAYOUTS.values() for each in sheets if each.sheet == sheet]
    return [field for layout in layouts for field in layout.columns]


def stated_pairs(page):
    for header, *rows in tables(page):
        if found := HEADER.fullmatch(header[0]):
            for labels, names, *_ in rows:
                for pair in zip(labels.split(", "), re.findall("`(.+?)`", names), strict=True):
                    yield found[1], *pair


def test_every_label_and_its_field_exist():
    stated = [each for page in PAGES for each in stated_pairs(page)]
    wrong = [
        (sheet, label, name)
        for sheet, label, name in stated
        if not any(x.label == label and f".{x.path}".endswith(f".{name}") for x in fields_of(sheet))
    ]
    assert stated
    assert wrong == []
