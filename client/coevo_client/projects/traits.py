"""What a request holds once for each task, so that it cannot differ between generations."""

from dataclasses import dataclass, field, replace

from coevo import v1 as pb
from coevo_client.tables.cells.ids import normalize_id
from coevo_client.wording import listing


@dataclass(frozen=True)
class Traits:
    """A task's tools, the deviation of its time, and its station rules."""

    tools: tuple[str, ...] = ()
    deviation: float = 0.0
    allowed: tuple[int, ...] = ()
    amounts: dict[str, float] = field(default_factory=dict)  # by the limit's id

    def updated(self, given: "Traits", stated: set[str]) -> "Traits":
        """With those of `given` whose names are in `stated`."""
        return replace(self, **{name: getattr(given, name) for name in stated})

    def difference(self, before: "Traits") -> str:
        """In words. Empty where there is none."""
        if set(self.tools) != set(before.tools):
            tools = listing(self.tools) or "no tool"
            return f"{tools} in place of {listing(before.tools) or 'no tool'}"
        if self.deviation != before.deviation:
            return "another deviation"
        is_same = self.allowed == before.allowed and self.amounts == before.amounts
        return "" if is_same else "other station rules"


def traits_in(problem: pb.Balance | pb.Reconfiguration) -> dict[str, Traits]:
    """By the task's id."""
    allowed = {each.task: tuple(each.stations) for each in problem.line.allowed}
    return {
        task.id: Traits(
            tuple(task.resources),
            task.stddev_seconds,
            allowed.get(task.id, ()),
            {each.id: each.tasks[task.id] for each in problem.line.limits if task.id in each.tasks},
        )
        for task in problem.tasks
    }


def stated_traits(routing: pb.Balance) -> set[str]:
    """The traits that some task has. A table without a column of tools says nothing about them."""
    every = traits_in(routing).values()
    return {name for traits in every for name, value in vars(traits).items() if value}


def give_traits(problem: pb.Reconfiguration, task: pb.Task, traits: Traits) -> None:
    """For a task that is new to the problem, which has its tools and limits already."""
    task.resources[:] = traits.tools
    task.stddev_seconds = traits.deviation
    if traits.allowed:
        problem.line.allowed.add(task=task.id, stations=traits.allowed)
    for limit in problem.line.limits:
        if limit.id in traits.amounts:
            limit.tasks[task.id] = traits.amounts[limit.id]


def adopt_tools(problem: pb.Reconfiguration, routing: pb.Balance) -> list[str]:
    """Adds the routing's new tools and returns them. It then spells all as the problem does."""
    known = {normalize_id(each.name): each.id for each in problem.resources if each.name}
    known |= {normalize_id(each.id): each.id for each in problem.resources}
    new = [tool for tool in routing.resources if normalize_id(tool.id) not in known]
    problem.resources.extend(new)
    lists = [x.resources for x in routing.tasks] + [x.resources for x in routing.line.exclusive]
    for ids in lists:
        ids[:] = [known.get(normalize_id(id_), id_) for id_ in ids]
    return [tool.id for tool in new]


def adopt_rules(problem: pb.Reconfiguration, routing: pb.Balance) -> None:
    """Adds the routing's new limits and groups. Its allowed stations get today's numbers."""
    line = problem.line
    for limit in routing.line.limits:
        if all(each.id != limit.id for each in line.limits):
            line.limits.add(id=limit.id, name=limit.name, max=limit.max)
    for group in routing.line.exclusive:
        if own := next((each for each in line.exclusive if each.max == group.max), None):
            own.resources[:] = dict.fromkeys([*own.resources, *group.resources])
        else:
            line.exclusive.append(group)
    today = enumerate(problem.existing_line.stations, 1)
    numbers = {normalize_id(each.name): number for number, each in today}
    names = dict(enumerate((each.name for each in routing.existing_line.stations), 1))
    for rule in routing.line.allowed:
        named = (numbers.get(normalize_id(names.get(x) or str(x)), x) for x in rule.stations)
        rule.stations[:] = sorted(named)
