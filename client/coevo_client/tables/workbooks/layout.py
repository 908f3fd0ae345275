"""How a workbook's sheets are described. Writer, reader and guide all follow this."""

from dataclasses import dataclass

from coevo_client.fields import Field

FORMAT_VERSION = 3

# Sheets.
GUIDE = "Guide"
SETTINGS = "Settings"
TASKS = "Tasks"
SURVEY = "Survey"
OTHER = "Other fields"

# Rows of the sheet Settings.
VERSION = "Format version"
PROBLEM = "Problem"

# The paths of the two parts of a map's entry. A plain list's entry has only a value.
KEY = "<key>"
VALUE = "<value>"


@dataclass(frozen=True)
class SheetLayout:
    """A sheet with one row for each entry of a repeated field."""

    sheet: str
    field: str  # the path from the owner, or else from the problem
    about: str
    columns: tuple[Field, ...]
    owner: "SheetLayout | None" = None
    label: str = ""  # the heading under which other sheets refer to its rows
    numbered: bool = False  # rows are known by a number, not by their id
    defines: str = ""  # the kind of id in its first column
    rare: bool = False  # written only when it has rows, or the sheet `goes_with` has
    goes_with: str = ""
    since: int = 1
