"""Keeps the rest of a request in step with an id that is changed, removed or newly named."""

from collections.abc import Mapping

from coevo import v1 as pb
from coevo_client.messages import kind_of, problem_of, tasks_of
from coevo_client.tables.workbooks.request_layout import LAYOUTS
from coevo_client.workbench.grids.columns import FieldColumn, Row
from coevo_client.workbench.grids.grid import ListGrid


def replace_ids(request: pb.SolveRequest, kind: str, new_ids: Mapping[str, str]) -> None:
    """An id whose new id is empty is gone, and so is each row that was only about it."""
    for layout in LAYOUTS[kind_of(request)]:
        if not any(each.refers == kind for each in layout.columns):
            continue
        grid = ListGrid(request, layout)
        columns = [each for each in grid.fields if each.field.refers == kind]
        rows = grid.rows()
        grid.store([row for row in rows if _replace_in_row(row, columns, new_ids)])


def bridge_precedence(request: pb.SolveRequest, removed: set[str]) -> None:
    """What had to follow a task that is removed must still follow that task's predecessors."""
    tasks = tasks_of(request)
    for gone in (each for each in tasks if each.id in removed):
        for task in tasks:
            if gone.id in task.after:
                inherited = [x for x in gone.after if x not in task.after and x != task.id]
                task.after.extend(inherited)


def add_named_resources(request: pb.SolveRequest) -> None:
    """A tool that a task or a process names need not be listed first."""
    problem = problem_of(request)
    if not hasattr(problem, "tasks"):
        return
    listed = {each.id for each in problem.resources}
    users = [user for task in problem.tasks for user in (task, *task.processes)]
    for id_ in dict.fromkeys(id_ for user in users for id_ in user.resources):
        if id_ not in listed:
            problem.resources.add(id=id_)


def _replace_in_row(row: Row, columns: list[FieldColumn], new_ids: Mapping[str, str]) -> bool:
    """Whether the row stays."""
    for column in columns:
        value = column.value(row)
        if isinstance(value, str):
            # A cell that may be empty, such as a task's option, is not what its row is about.
            if not new_ids.get(value, value) and not column.field.empty:
                return False
            column.set(row, new_ids.get(value, value) or None)
        elif value is not None and not new_ids.keys().isdisjoint(value):
            replaced = (new_ids.get(each, each) for each in value)
            column.set(row, list(dict.fromkeys(filter(None, replaced))))
    return True
