"""A routing as a further generation of a request, matched with the one before it by task id.

A request has one list of tasks and one precedence graph, and each generation picks its tasks and
times from them. A task that cannot be shared, for its traits or since the order was reversed,
becomes a revision: a task of its own.
"""

import itertools
import math

from coevo import v1 as pb
from coevo_client.messages import copy_of
from coevo_client.projects.changes import RoutingChanges
from coevo_client.projects.links import Order, cycle_in
from coevo_client.projects.traits import (
    Traits,
    adopt_rules,
    adopt_tools,
    give_traits,
    stated_traits,
    traits_in,
)
from coevo_client.tables.cells.ids import normalize_id
from coevo_client.tables.tasks.matching import match_tasks, revision_id
from coevo_client.wording import count, listing, seconds

_PAIRS_LISTED = 4


def append_generation(
    problem: pb.Reconfiguration, generation: pb.Generation, routing: pb.Balance
) -> RoutingChanges:
    """Appends `generation` with the routing's tasks. Each of those has one plain time.

    The first generation is compared with all of the problem's tasks, as today's routing.
    """
    return _Merge(problem, generation, routing).run()


class _Merge:
    def __init__(
        self, problem: pb.Reconfiguration, generation: pb.Generation, routing: pb.Balance
    ) -> None:
        self.problem = problem
        self.generation = copy_of(generation)
        self.routing = copy_of(routing)
        self.changes = RoutingChanges(len(problem.generations) + 1, generation.name)
        self.tasks = {task.id: task for task in problem.tasks}
        self.links_before = {task.id: list(task.after) for task in problem.tasks}
        self.times_before = self._times_before()
        own = [task.id for task in routing.tasks]
        # From the routing's ids to the problem's: before the merge, and after it.
        self.matches = match_tasks(own, self.times_before, self.tasks)
        self.ids = {id_: self.matches.get(id_, id_) for id_ in own}
        self.revisions: dict[str, str] = {}  # by the routing's id, the reason
        self.has_links = any(task.after for task in routing.tasks)

    def run(self) -> RoutingChanges:
        self.changes.tools_added = adopt_tools(self.problem, self.routing)
        adopt_rules(self.problem, self.routing)
        traits = self._traits()
        if self.has_links and not self.problem.generations:
            # Today's line need not obey precedence, so today's links bind no generation.
            for task in self.problem.tasks:
                task.ClearField("after")
        self._revise_reversed()
        self._add_tasks(traits)
        self._add_links()
        self._add_generation()
        self._compare_tasks()
        self._compare_links()
        return self.changes

    def _times_before(self) -> dict[str, float]:
        last = self.problem.generations[-1] if self.problem.generations else None
        ids = [id_ for id_ in (last.tasks if last else self.tasks) if id_ in self.tasks]
        own = last.task_seconds if last else {}
        return {id_: own.get(id_, self.tasks[id_].seconds) for id_ in ids}

    def _traits(self) -> dict[str, Traits]:
        """By the routing's ids. A task whose traits change is revised."""
        before = traits_in(self.problem)
        stated = stated_traits(self.routing)
        traits = traits_in(self.routing)
        for id_, match in self.matches.items():
            traits[id_] = before[match].updated(traits[id_], stated)
            if difference := traits[id_].difference(before[match]):
                self._revise(id_, difference)
        return traits

    def _revise(self, id_: str, reason: str) -> None:
        self.ids[id_] = revision_id(id_, {*self.tasks, *self.ids.values()})
        self.revisions[id_] = reason

    def _own_links(self) -> dict[str, list[str]]:
        """The routing's links, between the problem's ids."""
        return {
            self.ids[task.id]: [self.ids.get(id_, id_) for id_ in task.after]
            for task in self.routing.tasks
        }

    def _revise_reversed(self) -> None:
        """Revises tasks until the routing's links and the problem's make no cycle together."""
        old = {task.id: list(task.after) for task in self.problem.tasks}
        if cycle_in(old) or cycle_in(self._own_links()):
            return  # Validation names that cycle.
        while True:
            own = self._own_links()
            cycle = cycle_in({id_: old.get(id_, []) + own.get(id_, []) for id_ in old | own})
            if not cycle:
                return
            arcs = itertools.pairwise(cycle)
            later = next(b for a, b in arcs if b in own and a not in own[b])
            self._revise(next(x for x, id_ in self.ids.items() if id_ == later), "another order")

    def _add_tasks(self, traits: dict[str, Traits]) -> None:
        for given in self.routing.tasks:
            id_ = self.ids[given.id]
            if id_ in self.tasks:
                continue
            task = self.problem.tasks.add()
            task.CopyFrom(self.tasks[self.matches[given.id]] if given.id in self.matches else given)
            task.id = id_
            task.name = given.name or task.name
            task.ClearField("after")
            if not task.processes:
                task.seconds = given.seconds
            give_traits(self.problem, task, traits[given.id])
            self.tasks[id_] = task
        for group in self.routing.line.together:
            own = pb.TaskGroup(tasks=[self.ids[id_] for id_ in group.tasks])
            if own not in self.problem.line.together:
                self.problem.line.together.append(own)
        self._copy_rules_to_revisions()

    def _copy_rules_to_revisions(self) -> None:
        """The rules that a table cannot state hold for a revision as for its task."""
        line = self.problem.line
        revised = {self.matches[id_]: self.ids[id_] for id_ in self.revisions}
        for group in [*line.together, *line.apart]:
            group.tasks.extend([revised[id_] for id_ in group.tasks if id_ in revised])
            group.tasks[:] = dict.fromkeys(group.tasks)
        for rule in [each for each in line.fixed if each.task in revised]:
            line.fixed.add(task=revised[rule.task], station=rule.station)

    def _add_links(self) -> None:
        for id_, earlier in self._own_links().items():
            after = self.tasks[id_].after
            after[:] = dict.fromkeys([*after, *earlier])
        if self.has_links:
            return
        # The earlier links hold, and a revision takes its task's place among them.
        for id_ in self.revisions:
            for task in self.problem.tasks:
                if self.matches[id_] in task.after:
                    task.after.append(self.ids[id_])
            self.tasks[self.ids[id_]].after.extend(self.tasks[self.matches[id_]].after)

    def _add_generation(self) -> None:
        times = {self.ids[task.id]: task.seconds for task in self.routing.tasks}
        tasks = [task for task in self.problem.tasks if task.id in times]
        self.generation.tasks[:] = [task.id for task in tasks]
        self.generation.ClearField("task_seconds")
        for task in tasks:
            is_own_time = task.HasField("seconds") and task.seconds == times[task.id]
            if not is_own_time and not task.processes:
                self.generation.task_seconds[task.id] = times[task.id]
        if own_times := [self._label(task.id) for task in tasks if task.processes]:
            text = f"These tasks keep the times of their processes: {listing(own_times)}."
            self.changes.warnings.append(text)
        self.problem.generations.append(self.generation)

    def _compare_tasks(self) -> None:
        changes = self.changes
        changes.tasks = len(self.routing.tasks)
        changes.work_seconds = sum(task.seconds for task in self.routing.tasks)
        changes.work_seconds_before = sum(self.times_before.values())
        for given in self.routing.tasks:
            match = self.matches.get(given.id, "")
            if match not in self.times_before:
                changes.added.append(
                    f"{self._label(self.ids[given.id])} ({seconds(given.seconds)})"
                )
                continue
            label = self._label(match)
            before = self.times_before[match]
            if not math.isclose(given.seconds, before) and not self.tasks[match].processes:
                changes.retimed.append(f"{label} ({seconds(given.seconds)}, was {seconds(before)})")
            if reason := self.revisions.get(given.id):
                changes.revised.append(f"{label} ({reason}; now {self.ids[given.id]})")
            name = self.tasks[match].name
            if name and given.name and normalize_id(name) != normalize_id(given.name):
                changes.renamed.append(f"{label} (now {given.name})")
        kept = set(self.matches.values())
        changes.dropped = [self._label(id_) for id_ in self.times_before if id_ not in kept]
        if not kept:
            changes.warnings.append("No task has the id of an earlier one, so all count as new.")
        elif 2 * len(changes.renamed) > len(kept):
            changes.warnings.append(
                "Most tasks have another name under their id. If they were numbered anew, the "
                "wrong tasks are matched: give each task the id that it had."
            )

    def _compare_links(self) -> None:
        own_links = self._own_links()
        all_links = {task.id: list(task.after) for task in self.problem.tasks}
        if not self.has_links or any(map(cycle_in, (self.links_before, own_links, all_links))):
            return
        tasks = list(self.tasks)
        before = Order(self.links_before, tasks)
        own = Order(own_links, tasks)
        merged = Order(all_links, tasks)
        shared = [id_ for id_ in own_links if id_ in self.times_before]
        self.changes.links_added = [self._pair(*each) for each in own.beyond(before, shared)]
        self.changes.links_dropped = [self._pair(*each) for each in before.beyond(own, shared)]
        excess = dict.fromkeys(merged.beyond(own, own_links))
        for generation in self.problem.generations[:-1]:
            excess |= dict.fromkeys(merged.beyond(before, generation.tasks))
        if excess:
            pairs = listing((self._pair(*each) for each in excess), _PAIRS_LISTED)
            self.changes.warnings.append(
                f"Precedence holds in all generations alike, so {count(len(excess), 'link')} will "
                f"also bind a routing that lacks it: {pairs}."
            )

    def _label(self, id_: str) -> str:
        return f"{id_} {self.tasks[id_].name}".rstrip()

    def _pair(self, earlier: str, later: str) -> str:
        return f"{earlier} before {later}"
