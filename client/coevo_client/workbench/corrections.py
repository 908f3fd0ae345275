"""A corrected task table, taken into a request by a three-way merge.

Only what differs from the table's earlier reading is changed. Prices, settings, and whatever the
user has typed over an unchanged cell all stay.
"""

from collections.abc import Collection
from typing import Any

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import copy_of, mean_times, problem_of
from coevo_client.tables.tasks.matching import match_tasks
from coevo_client.workbench.grids import references

# These have a merge of their own. Any other field of a task is taken whole from the new table.
_MERGED_FIELDS = ("id", "seconds", "after")
# The line's rules that today's table can state.
_LINE_LISTS = ("allowed", "limits", "together", "exclusive", "positions")
_MOST_NAMED_TASKS = 12


def corrected(
    request: pb.SolveRequest,
    old: pb.Balance | None,
    new: pb.Balance,
    number: int,
    with_own_table: Collection[int],
) -> tuple[pb.SolveRequest, list[str]]:
    """The request, and sentences on what has changed in it.

    `number` is the table's generation, or 0 for today. The generations after it take the
    correction too, up to the first that is `with_own_table`. Without `old`, the request's own
    tasks stand for the earlier reading.
    """
    merge = _Merge(copy_of(request), number, with_own_table)
    notes = merge.run(_as_stated(merge.own_routing() if old is None else old, new), new)
    return merge.request, notes


class _Merge:
    def __init__(
        self, request: pb.SolveRequest, number: int, with_own_table: Collection[int]
    ) -> None:
        self.request = request
        self._problem = problem_of(request)
        self._is_today = number == 0
        self._tasks = {task.id: task for task in self._problem.tasks}
        generations = list(request.reconfiguration.generations)
        self._next_table = min((x for x in with_own_table if x > number), default=None)
        end = len(generations) if self._next_table is None else self._next_table - 1
        start = max(number - 1, 0)
        self._affected = generations[start:end]
        self._others = generations[:start] + generations[end:]
        standing = self._standing_tasks()
        if self._is_today:
            self._own_ids = list(standing or self._tasks)
        else:
            self._own_ids = [each for each in self._affected[0].tasks if each in self._tasks]

    def own_routing(self) -> pb.Balance:
        """The request's tasks, as a table would have given them."""
        routing = pb.Balance(tasks=[self._tasks[each] for each in self._own_ids])
        own_times = {} if self._is_today else self._affected[0].task_seconds
        for task in routing.tasks:
            if task.id in own_times:
                task.seconds = own_times[task.id]
        return routing

    def run(self, old: pb.Balance, new: pb.Balance) -> list[str]:
        if self.request.HasField("reconfiguration"):
            old = _with_mean_times(old)
            new = _with_mean_times(new)
        before = {task.id: task for task in old.tasks}
        given = {task.id: task for task in new.tasks}
        ids = {each: each for each in before | given} | match_tasks(before | given, self._own_ids)
        added = [each for each in given if each not in before]
        removed = [each for each in before if each not in given]
        changed = [each for each in given if each in before and given[each] != before[each]]
        for each in added:
            self._add(ids[each])
        for each in [*added, *changed]:
            if ids[each] in self._tasks:
                earlier = before.get(each) or pb.Task()
                self._update(self._tasks[ids[each]], earlier, given[each], ids)
        are_stations_changed = self._is_today and old.existing_line != new.existing_line
        if are_stations_changed:
            self._replace_stations(new.existing_line.stations)
        if self._is_today:
            self._replace_lists(old, new)
        self._remove({ids[each] for each in removed})
        listed = {each.id for each in self._problem.resources}
        self._problem.resources.extend(each for each in new.resources if each.id not in listed)
        notes = [
            _note("New", [_name(given[each]) for each in added]),
            _note("Removed", [_name(before[each]) for each in removed]),
            _note("Changed", [_change(before[each], given[each]) for each in changed]),
        ]
        if any(notes) and self._next_table is not None:
            notes.append(
                f"Generation {self._next_table} has a table of its own, so from there on the tasks "
                "and times stay as they are. Correct that table too if they should change."
            )
        notes.append("Today's stations are those of this table." if are_stations_changed else "")
        return list(filter(None, notes)) or ["Nothing differs from the earlier reading."]

    def _standing_tasks(self) -> dict[str, None]:
        stations = self._problem.existing_line.stations
        return dict.fromkeys(x for each in stations for x in each.tasks if x in self._tasks)

    def _add(self, id_: str) -> None:
        if id_ not in self._tasks:
            self._tasks[id_] = self._problem.tasks.add(id=id_)
        for generation in self._affected:
            if id_ not in generation.tasks:
                generation.tasks.append(id_)

    def _update(self, task: pb.Task, old: pb.Task, new: pb.Task, ids: dict[str, str]) -> None:
        for field in task.DESCRIPTOR.fields:
            if field.name not in _MERGED_FIELDS and _only(old, field) != _only(new, field):
                task.ClearField(field.name)
                task.MergeFrom(_only(new, field))
        dropped = {ids.get(each, each) for each in set(old.after).difference(new.after)}
        added = [ids.get(each, each) for each in new.after if each not in old.after]
        task.after[:] = dict.fromkeys(x for x in [*task.after, *added] if x not in dropped)
        is_retimed = not old.HasField("seconds") or old.seconds != new.seconds
        if new.HasField("seconds") and is_retimed and not task.processes:
            self._retime(task, new.seconds)

    def _retime(self, task: pb.Task, seconds: float) -> None:
        """A task's own time is today's. The generations with another table keep theirs."""
        if self._is_today or not task.HasField("seconds"):
            for generation in self._others if task.HasField("seconds") else ():
                if task.id in generation.tasks and task.id not in generation.task_seconds:
                    generation.task_seconds[task.id] = task.seconds
            task.seconds = seconds
        for generation in self._affected:
            if seconds == task.seconds:
                generation.task_seconds.pop(task.id, None)
            elif task.id in generation.tasks:
                generation.task_seconds[task.id] = seconds

    def _replace_stations(self, stations: Any) -> None:
        """A station keeps the centers and spare tools that the user has given it."""
        standing = self._problem.existing_line.stations
        earlier = {x.name or str(n): copy_of(x) for n, x in enumerate(standing, 1)}
        del standing[:]
        for number, given in enumerate(stations, 1):
            station = earlier.get(given.name or str(number)) or copy_of(given)
            station.tasks[:] = given.tasks
            for task in set(station.processes).difference(given.tasks):
                del station.processes[task]
            standing.append(station)

    def _replace_lists(self, old: pb.Balance, new: pb.Balance) -> None:
        lists: list[tuple[Any, Any, Any, str]] = [
            (old.line, new.line, self._problem.line, name) for name in _LINE_LISTS
        ]
        if self.request.HasField("balance"):
            lists += [(old, new, self._problem, name) for name in ("models", "product_options")]
        for before, after, holder, name in lists:
            if getattr(before, name) != getattr(after, name):
                of_tables = [*getattr(before, name), *getattr(after, name)]
                own = [copy_of(each) for each in getattr(holder, name) if each not in of_tables]
                holder.ClearField(name)
                getattr(holder, name).extend([*getattr(after, name), *own])

    def _remove(self, ids: set[str]) -> None:
        """A task stays in the list for as long as another table has it."""
        for generation in self._affected:
            generation.tasks[:] = [each for each in generation.tasks if each not in ids]
            for id_ in ids:
                generation.task_seconds.pop(id_, None)
        unused = ids.difference(*(each.tasks for each in self._others))
        if not self._is_today:
            unused -= self._standing_tasks().keys()
        for position in reversed(range(len(self._problem.tasks))):
            if self._problem.tasks[position].id in unused:
                del self._problem.tasks[position]
        references.replace_ids(self.request, "task", dict.fromkeys(unused, ""))


def _as_stated(old: pb.Balance, new: pb.Balance) -> pb.Balance:
    """`old` without the columns that `new` lacks. A table says nothing about those."""
    stated = {field.name for task in new.tasks for field, _ in task.ListFields()}
    routing = copy_of(old)
    for task in routing.tasks:
        for field, _ in task.ListFields():
            if field.name not in stated:
                task.ClearField(field.name)
    if not new.existing_line.stations:
        routing.ClearField("existing_line")
    for name in _LINE_LISTS:
        if not getattr(new.line, name):
            routing.line.ClearField(name)
    return routing


def _with_mean_times(routing: pb.Balance) -> pb.Balance:
    plain = copy_of(routing)
    for task, seconds in zip(plain.tasks, mean_times(routing), strict=True):
        if routing.models:
            task.seconds = round(seconds, 9)
    return plain


def _only(task: pb.Task, field: Any) -> pb.Task:
    return pb.Task(**{x.name: value for x, value in task.ListFields() if x is field})


def _name(task: pb.Task) -> str:
    return wording.isolated(task.name or task.id)


def _change(old: pb.Task, new: pb.Task) -> str:
    if old.seconds == new.seconds:
        return _name(new)
    return f"{_name(new)} ({wording.seconds(new.seconds)}, was {wording.seconds(old.seconds)})"


def _note(title: str, tasks: list[str]) -> str:
    return f"{title}: {wording.listing(tasks, _MOST_NAMED_TASKS)}." if tasks else ""
