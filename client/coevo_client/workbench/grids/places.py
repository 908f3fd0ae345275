"""The cell of each fault: those that the server finds, and text that could not be read."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.workbench.grids.entering import Cell, UnreadCells
from coevo_client.workbench.grids.grid import Grid, SettingsGrid


class PlacedFault(NamedTuple):
    """`cell` is None for a part of the request that no grid shows, such as a survey."""

    cell: Cell | None
    path: str
    message: str


def placed_faults(
    grids: dict[str, Grid], faults: Iterable[pb.Fault], unread: UnreadCells
) -> list[PlacedFault]:
    """A cell whose text could not be read has only that fault."""
    placed = [PlacedFault(cell, "", typed.cause) for cell, typed in unread.items() if typed.cause]
    faults = list(faults)
    cells = _cells_by_path(grids, [each.field for each in faults])
    for fault in faults:
        path = fault.field.removeprefix("request.")
        ends = [found.start() for found in re.finditer(r"[.\[]|$", path)]
        cell = next((cells[path[:end]] for end in reversed(ends) if path[:end] in cells), None)
        if cell not in unread:
            placed.append(PlacedFault(cell, path, fault.message))
    return placed


def _cells_by_path(grids: dict[str, Grid], wanted: list[str]) -> dict[str, Cell]:
    """A long list of tasks has many cells, so a grid's are listed only if one may be `wanted`."""
    cells: dict[str, Cell] = {}
    for name, grid in grids.items():
        cells.setdefault(grid.path, Cell(name))
        if isinstance(grid, SettingsGrid):
            cells |= {each.key: Cell(name, 0, each.key) for each in grid.columns}
            continue
        lists = {x.list_path: Cell(name, None, x.key) for x in grid.columns if x.list_path}
        cells = lists | cells
        if not any(start in path for path in wanted for start in (grid.path, "].task")):
            continue
        for place, row in enumerate(grid.rows()):
            cells |= {each.path(row): Cell(name, place, each.key) for each in grid.columns}
            cells.setdefault(row.path, Cell(name, place))
    return cells
