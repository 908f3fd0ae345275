"""The server's messages with the labels of the workbook and the workbench for its field names."""

import re

from coevo_client.fields import FIELDS

_ROWS = [field for fields in reversed(FIELDS.values()) for field in fields]
_LABELS = {field.path.rpartition(".")[2]: field.label for field in _ROWS}
_LABELS |= {field.path: field.label for field in _ROWS}
_LABELS |= {
    "TIMING_MID_YEAR": "mid-year",
    "TIMING_GENERATION_START": "generation start",
    "existing_line": "Today's line",
    "product_options": "Product options",
}
# A bare word reads as one already, and what stands in quotes is the user's own text.
_NAME = re.compile(
    r"`([\w.]+)`"
    r"|(?<![\w.'\"])(?:[a-z_.]+\[\]\.)+(\w+)"  # a field of a list's entries
    r"|(?<![\w'\"])([a-zA-Z]+(?:[._][a-zA-Z]+)+)(?![\w'\"])"
)


def with_labels(text: str) -> str:
    """Such as “Insert stations” for line.insert_stations."""
    return _NAME.sub(_label, text)


def _label(found: re.Match[str]) -> str:
    name = found[1] or found[2] or found[3]
    return f"“{_LABELS[name]}”" if name in _LABELS else found[0]
