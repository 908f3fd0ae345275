"""Which grids a request has, and the page on which each stands."""

from collections.abc import Iterator

from coevo import v1 as pb
from coevo_client.fields import Field
from coevo_client.messages import kind_of, problem_of
from coevo_client.tables.cells.ids import Ids
from coevo_client.tables.workbooks.conversion import KnownIds
from coevo_client.tables.workbooks.list_sheets import entries
from coevo_client.tables.workbooks.request_layout import LAYOUTS, settings_of
from coevo_client.tables.workbooks.request_sheets import ID_KINDS
from coevo_client.workbench.grids.columns import Column, TaktColumn, YearlyColumn
from coevo_client.workbench.grids.grid import Grid, ListGrid, SettingsGrid
from coevo_client.workbench.grids.task_columns import task_columns

TASKS_PAGE = "Tasks"
GENERATIONS_PAGE = "Generations"
SETTINGS_PAGE = "Settings"
# By the field of the problem that a grid holds, in the order of the menu. Any other field has a
# page under its grid's name.
_PAGES = {
    "tasks": TASKS_PAGE,
    "family": "Product",
    "processes": "Processes",
    "resources": "Tools and prices",
    "center": "Tools and prices",
    "resource_prices": "Tools and prices",
    "generations": GENERATIONS_PAGE,
    "shift_plans": "Shift plans",
    "existing_line": "Today's line",
    "line": "Rules",
}
# The settings of these messages have a grid of their own.
_HOLDERS = {
    "center": "A center (one workplace)",
    "existing_line": "Today's output",
    "line": "The line",
    "survey": "Choice rule",
    "options": "Search",
}
# The columns beside the tasks show the first three, and pins are set on the line itself.
_SHOWN_ELSEWHERE = ("Generation tasks", "Task times", "Limit amounts", "Pins", "Pinned processes")
# The station and the generations stand after this column of the tasks.
_LAST_MAIN_COLUMN = "resources"


def grids_of(request: pb.SolveRequest) -> dict[str, Grid]:
    """By name. The tasks, or the modules, stand first."""
    layouts = [each for each in LAYOUTS[kind_of(request)] if each.sheet not in _SHOWN_ELSEWHERE]
    tasks, *lists = (ListGrid(request, each) for each in layouts)
    keys = [each.key for each in tasks.columns]
    place = keys.index(_LAST_MAIN_COLUMN) + 1 if _LAST_MAIN_COLUMN in keys else len(keys)
    tasks.columns[place:place] = task_columns(request)
    if request.HasField("reconfiguration"):
        derived: list[Column] = [YearlyColumn()]
        if any(x.HasField("production_seconds") for x in request.reconfiguration.generations):
            derived.append(TaktColumn())
        generations = next(each for each in lists if each.layout.field == "generations")
        place = [each.key for each in generations.columns].index("volume") + 1
        generations.columns[place:place] = derived
    if not (request.HasField("balance") or problem_of(request).line.positions):
        lists = [each for each in lists if each.layout.field != "line.positions"]
    grids = [tasks, *lists, *_settings_grids(request)]
    return {each.name: each for each in grids if each.columns}


def pages_of(grids: dict[str, Grid]) -> dict[str, list[Grid]]:
    """In the order of the menu."""
    pages: dict[str, list[Grid]] = {title: [] for title in _PAGES.values()}
    for grid in grids.values():
        pages.setdefault(_page_of(grid), []).append(grid)
    # What is seldom given stands last.
    pages["Tools and prices"].sort(key=lambda grid: grid.path.endswith(".generations"))
    pages["Rules"].sort(key=lambda grid: isinstance(grid, ListGrid))
    return {title: members for title, members in pages.items() if members}


def known_ids(request: pb.SolveRequest) -> KnownIds:
    """The ids that a cell can refer to, by their kind."""
    kind = kind_of(request)
    known = dict.fromkeys(ID_KINDS, Ids())
    for layout in LAYOUTS[kind]:
        if layout.defines:
            defined = entries(getattr(request, kind), layout)
            known[layout.defines] = Ids(each.id for _, each in defined)
    return known


def _page_of(grid: Grid) -> str:
    field = grid.path.partition(".")[2].partition(".")[0]
    if isinstance(grid, SettingsGrid):
        return _PAGES.get(field, SETTINGS_PAGE)
    assert isinstance(grid, ListGrid)
    if field in ("tasks", "generations"):
        field = grid.layout.field
    return _PAGES.get(field, grid.name)


def _settings_grids(request: pb.SolveRequest) -> Iterator[Grid]:
    kind = kind_of(request)
    by_holder: dict[str, list[Field]] = {}
    for field in settings_of(kind):
        holder = field.path.removeprefix(f"{kind}.").partition(".")[0]
        by_holder.setdefault(holder if holder in _HOLDERS else "", []).append(field)
    for holder, fields in by_holder.items():
        path = holder if holder == "options" else f"{kind}.{holder}".rstrip(".")
        yield SettingsGrid(request, _HOLDERS.get(holder, SETTINGS_PAGE), path, fields)
