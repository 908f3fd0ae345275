"""The tab that edits the request: its pages of grids, with each fault at its cell."""

from collections import Counter
from functools import cached_property

from coevo import v1 as pb
from coevo_client import report, wording
from coevo_client.errors import InvalidInput
from coevo_client.futures import has_branches
from coevo_client.messages import has_family, has_generations, problem_of, tasks_of
from coevo_client.projects import Gap, gaps_in
from coevo_client.tables.workbooks.conversion import KnownIds
from coevo_client.workbench.grids import catalog
from coevo_client.workbench.grids.columns import Column, Row
from coevo_client.workbench.grids.entering import Cell, rows_with_unread
from coevo_client.workbench.grids.grid import Grid, ListGrid
from coevo_client.workbench.grids.places import PlacedFault, placed_faults
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.messages import page_words
from coevo_client.workbench.views.parts import Json

PRECEDENCE_PAGE = "Precedence"
_MOST_LISTED_FAULTS = 50
# These have many fields and few entries, so the entries stand side by side.
_ACROSS = ("generations", "shift_plans")


class ProblemView:
    """Each part is derived on first use, since most edits are made on another tab."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._request = snapshot.forecast

    def fault_list(self) -> list[Json]:
        """The first faults, each with its place in words and the way there."""
        return [
            self._link(each) | {"message": f"{self._place(each)}: {page_words(each.message)}"}
            for each in self._faults[:_MOST_LISTED_FAULTS]
        ]

    @property
    def fault_count(self) -> int:
        return len(self._faults)

    def gap_list(self) -> list[Json]:
        """One entry for each kind of figure that is missing. The tab has the way to each."""
        owners: dict[str, list[str]] = {}
        for gap in self._gaps:
            owners.setdefault(gap.label, []).append(wording.isolated(gap.owner))
        return [
            {"label": wording.sentence_case(label), "owners": wording.listing(own, 4)}
            for label, own in owners.items()
        ]

    def tab(self, asked: str) -> Json:
        """With the grids of the page that is `asked` for, or else of the first."""
        titles = list(self._pages)
        titles.insert(1, PRECEDENCE_PAGE)
        title = asked if asked in titles else titles[0]
        faults = Counter(self._link(each)["page"] for each in self._faults)
        gaps = Counter(self._link(placed)["page"] for placed in self._placed_gaps)
        first_gaps: dict[str, Json] = {}
        for gap, placed in zip(self._gaps, self._placed_gaps, strict=True):
            first_gaps.setdefault(wording.sentence_case(gap.label), self._link(placed))
        known = catalog.known_ids(self._request)
        return {
            "pages": [{"title": x, "faults": faults[x], "gaps": gaps[x]} for x in titles],
            "page": title,
            "first_gaps": first_gaps,
            "grids": [self._grid(each, known) for each in self._pages.get(title, [])],
            "diagram_fault": self._diagram_fault() if title == PRECEDENCE_PAGE else None,
            "generations": self._generations() if title == catalog.GENERATIONS_PAGE else None,
        }

    @cached_property
    def _grids(self) -> dict[str, Grid]:
        return catalog.grids_of(self._request)

    @cached_property
    def _pages(self) -> dict[str, list[Grid]]:
        return catalog.pages_of(self._grids)

    @cached_property
    def _faults(self) -> list[PlacedFault]:
        """The branches of a tree repeat their forecast's faults."""
        snapshot = self._snapshot
        # A line that is just begun lacks everything, and saying so would not help.
        if not (snapshot.faults or snapshot.unread) or not tasks_of(self._request):
            return []
        faults = [pb.Fault(field=each.field, message=each.message) for each in snapshot.faults]
        if snapshot.futures:
            for fault in faults:
                fault.field = snapshot.futures.spread.path_in_forecast(fault.field)
        placed = dict.fromkeys(placed_faults(self._grids, faults, snapshot.unread))
        return sorted(placed, key=self._reading_order)

    def _reading_order(self, fault: PlacedFault) -> tuple[int, int, int]:
        cell = fault.cell
        if cell is None or cell.grid not in self._grids:
            return len(self._grids), 0, 0
        keys = [each.key for each in self._grids[cell.grid].columns]
        column = keys.index(cell.column) if cell.column in keys else 0
        return list(self._grids).index(cell.grid), cell.row or 0, column

    @cached_property
    def _gaps(self) -> list[Gap]:
        """Those that are required are faults already."""
        found = gaps_in(self._request) if tasks_of(self._request) else []
        return [each for each in found if not each.required]

    @cached_property
    def _placed_gaps(self) -> list[PlacedFault]:
        faults = [pb.Fault(field=each.path, message=each.message) for each in self._gaps]
        return placed_faults(self._grids, faults, {})

    def _link(self, fault: PlacedFault) -> Json:
        if fault.cell is None:
            return {"page": "", "cell": None}
        grid = self._grids.get(fault.cell.grid)
        page = next((title for title, grids in self._pages.items() if grid in grids), "")
        return {"page": page, "cell": fault.cell._asdict()}

    def _place(self, fault: PlacedFault) -> str:
        if fault.cell is None or fault.cell.grid not in self._grids:
            return fault.path.partition(".")[2]
        grid = self._grids[fault.cell.grid]
        parts = [grid.name]
        if isinstance(grid, ListGrid) and fault.cell.row is not None:
            number = fault.cell.row + 1
            is_numbered = grid.layout.numbered
            parts = [f"{grid.layout.label} {number}"] if is_numbered else [*parts, f"row {number}"]
        parts += [each.field.label for each in grid.columns if each.key == fault.cell.column]
        return ", ".join(map(wording.isolated, parts))

    def _grid(self, grid: Grid, known: KnownIds) -> Json:
        rows = rows_with_unread(grid, self._snapshot.unread)
        layout = grid.layout if isinstance(grid, ListGrid) else None
        marks = [_mark(placed, "gap") for placed in self._placed_gaps if _is_in(placed, grid)]
        marks += [_mark(each, "fault") for each in self._faults if _is_in(each, grid)]
        return {
            "name": grid.name,
            "about": grid.about.removesuffix(" Optional."),
            "is_list": layout is not None,
            "noun": (layout.label.lower() or layout.defines or "row") if layout else "",
            "across": layout is None or layout.field in _ACROSS,
            "takes_rows": layout is not None and layout.field != "generations",
            "columns": [_column(each) for each in grid.columns],
            "rows": [[_text(column, row, known) for column in grid.columns] for row in rows],
            "marks": marks,
        }

    def _diagram_fault(self) -> str:
        try:
            report.render_precedence(self._request, generation=0)
        except InvalidInput as error:
            return wording.sentence_case(error.faults[0].message)
        return ""

    def _generations(self) -> Json | None:
        if not has_generations(self._request):
            return None
        futures = self._snapshot.futures
        return {
            "takes_routings": not has_family(self._request),
            "has_own_tree": has_branches(problem_of(self._request).generations),
            "spread": round(100 * futures.fraction, 6) if futures else None,
            "notes": futures.spread.notes if futures else [],
        }

    def tables(self) -> list[Json]:
        """The files that can be read again, with their generations, or 0 for today."""
        names = {number: each.name for number, each in self._snapshot.routings.items()}
        return [{"generation": x, "name": name} for x, name in sorted(({0: ""} | names).items())]


def _is_in(fault: PlacedFault, grid: Grid) -> bool:
    return fault.cell is not None and fault.cell.grid == grid.name


def _mark(fault: PlacedFault, kind: str) -> Json:
    cell = fault.cell or Cell("")
    message = wording.sentence_case(page_words(fault.message))
    return {"row": cell.row, "column": cell.column, "kind": kind, "message": message}


def _column(column: Column) -> Json:
    return {
        "key": column.key,
        "label": column.field.caption,
        "help": column.field.help,
        "explanation": column.field.explanation,
        "holds_ids": bool(column.field.refers),
        "empty": column.field.empty,
        "is_number": column.is_number,
        "choices": column.choices,
    }


def _text(column: Column, row: Row, known: KnownIds) -> str:
    return row.unread[column.key].text if column.key in row.unread else column.text(row, known)
