"""What differs between two requests, cell by cell."""

from collections.abc import Iterator

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import pins_of
from coevo_client.viewmodel.figures import Figure
from coevo_client.workbench.grids.catalog import grids_of, known_ids
from coevo_client.workbench.grids.columns import OWNER, Column, YearlyColumn
from coevo_client.workbench.grids.grid import Grid, ListGrid
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.parts import NO_FIGURE, Json, difference_view

_MOST_ROWS = 40


def differences_view(before: Snapshot, after: Snapshot) -> list[Json]:
    """Rows of a comparison. An entry that only one request has is a single row."""
    rows = list(_cells(before.forecast, after.forecast))
    spreads = [wording.percent(x.futures.fraction) if x.futures else "" for x in (before, after)]
    if spreads[0] != spreads[1]:
        rows.insert(0, _row("Futures: demand lower or higher by", *spreads))
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS:] = [_row(f"And {len(rows) - _MOST_ROWS:,} more", " ", " ")]
    return rows


def pins_view(before: pb.SolveRequest, after: pb.SolveRequest) -> list[Json]:
    """A row of a comparison, where the pins differ."""
    counts = [str(sum(len(pin.tasks) for pin in pins_of(each))) for each in (before, after)]
    return [] if pins_of(before) == pins_of(after) else [_row("Pinned tasks", *counts)]


def _cells(before: pb.SolveRequest, after: pb.SolveRequest) -> Iterator[Json]:
    if before == after:
        return
    old_grids = grids_of(before)
    for name, grid in grids_of(after).items():
        old = _entries(old_grids[name], before) if name in old_grids else {}
        new = _entries(grid, after)
        old_keys = {each.key for each in old_grids[name].columns} if name in old_grids else set()
        # A generation that only one has is a row already, so its column of tasks is left out.
        columns = [x for x in grid.columns if x.key in old_keys or "[" not in x.key]
        columns = [each for each in columns if not isinstance(each, YearlyColumn)]
        for title in old | new:
            if title not in old or title not in new:
                yield _row(title or name, *("yes" if title in x else "no" for x in (old, new)))
                continue
            for column in columns:
                texts = old[title].get(column.key, ""), new[title][column.key]
                if texts[0] != texts[1]:
                    yield _changed(title, column, *texts)


def _entries(grid: Grid, request: pb.SolveRequest) -> dict[str, dict[str, str]]:
    """Each row's texts, under a title that tells it from the others."""
    known = known_ids(request)
    entries = {}
    for number, row in enumerate(grid.rows(), 1):
        texts = {each.key: each.text(row, known) for each in grid.columns}
        if not isinstance(grid, ListGrid):
            title = ""
        elif grid.layout.numbered:
            title = f"{grid.layout.label} {number}"
        else:
            own = texts.get("id") or row.key or next(iter(texts.values()))
            names = filter(None, (texts.get(OWNER), own))
            title = f"{grid.name} {' '.join(map(wording.isolated, names))}"
        entries[title] = texts
    return entries


def _changed(title: str, column: Column, old: str, new: str) -> Json:
    label = f"{title}: {column.field.caption}" if title else column.field.caption
    try:
        before = float(old if column.is_number else "")
        after = Figure(label, float(new))
    except ValueError:
        return _row(label, old or column.field.empty, new or column.field.empty)
    difference = difference_view(after.difference_from(before, relative=True))
    return _row(label, wording.number(before, 6), wording.number(after.value, 6)) | {
        "difference": difference
    }


def _row(label: str, old: str, new: str) -> Json:
    return {
        "label": label,
        "other": old or NO_FIGURE,
        "value": new or NO_FIGURE,
        "difference": None,
    }
