"""A change to one cell of a file."""

from typing import NamedTuple

Cell = tuple[int, int]  # the row from 1, and the column from 0


class Edit(NamedTuple):
    """A cell's new content. Text is never written as a formula."""

    value: str | float
    like: Cell | None = None  # Where the cell does not exist yet, it takes this one's look.
    source: Cell | None = None  # a cell of the file that shows the value, and may be copied


Edits = dict[Cell, Edit]
