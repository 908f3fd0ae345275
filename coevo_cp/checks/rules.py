"""Checks of the line's rules."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS, MAX_COUNT, MAX_MONEY, Faults
from coevo_cp.checks.line import Processes, check_chosen_processes, processes_by_task
from coevo_cp.wording import count, listing

# The rules that only some problems honor.
_PROBLEMS_OF = {
    "insert_stations": ("reconfiguration", "coevolution", "balance"),
    "exclusive": ("reconfiguration", "balance"),
    "on_time_probability": ("reconfiguration", "balance"),
    "max_model_overload": ("balance",),
    "positions": ("balance",),
    "max_workers_per_station": ("balance",),
}
_MOST_OVERLOAD = 100


def check_rules(message: Any, faults: Faults) -> None:
    """Check the `line` of any problem's message. `faults` are at the message."""
    by_modules = hasattr(message, "family")
    modules = message.family.modules if by_modules else ()
    processes = processes_by_task(modules if by_modules else message.tasks)
    _RuleChecks(message, processes, "module" if by_modules else "task", faults.at("line")).run()
    for place, resource in faults.each("resources", getattr(message, "resources", ())):
        place.number(resource, "max_units", MAX_COUNT)
        if by_modules and resource.HasField("max_units"):
            refuse("max_units", message, ("reconfiguration", "balance"), place)
    for place, module in faults.at("family").each("modules", modules):
        place.number(module, "move_cost", MAX_MONEY)
        if module.HasField("move_cost"):
            refuse("move_cost", message, ("coevolution",), place)
    for place, task in faults.each("tasks", getattr(message, "tasks", ())):
        for holder_place, holder in (place, task), *place.each("processes", task.processes):
            for field, _ in holder.ListFields():
                if field.name in ("positions", "workers", "option"):
                    refuse(field.name, message, ("balance",), holder_place)


def refuse(name: str, message: Any, problems: Sequence[str], faults: Faults) -> None:
    """Refuse a field that is set, unless `message` is one of the `problems` that honor it."""
    problem = message.DESCRIPTOR.name.lower()
    if problem not in problems:
        text = f"{problem} cannot honor {name}; it is for {listing(problems)}"
        faults.at(name).add("NOT_APPLICABLE", text)


class _RuleChecks:
    """`kind` is what the problem calls its tasks. `faults` are at the `line`."""

    def __init__(self, message: Any, processes: Processes, kind: str, faults: Faults) -> None:
        self.message = message
        self.line: pb.LineRules = message.line
        self.tasks = processes
        self.kind = kind
        self.faults = faults

    def run(self) -> None:
        line = self.line
        faults = self.faults
        for field, _ in line.ListFields():
            if field.name in _PROBLEMS_OF:
                refuse(field.name, self.message, _PROBLEMS_OF[field.name], faults)
        for limit in ("max_parallel_centers", "max_centers", "max_stations"):
            faults.number(line, limit, MAX_COUNT, 1)
        for name, groups in (("together", line.together), ("apart", line.apart)):
            for place, group in faults.each(name, groups):
                self._task_list(group.tasks, place)
        self._placements()
        self._pins()
        self._limits()
        self._margins()
        resources = {resource.id for resource in getattr(self.message, "resources", ())}
        for place, exclusive in faults.each("exclusive", line.exclusive):
            place.not_empty("resources", exclusive.resources)
            place.number(exclusive, "max", MAX_COUNT, 1)
            place.references("resources", exclusive.resources, resources, "resource", once=True)

    def _task_list(self, tasks: Sequence[str], faults: Faults) -> None:
        faults.not_empty("tasks", tasks)
        faults.references("tasks", tasks, self.tasks, self.kind, once=True)

    def _station(self, number: int, faults: Faults, first: int = 1) -> None:
        inserts = self.line.insert_stations and hasattr(self.message, "existing_line")
        if faults.in_range(number, MAX_CENTERS, first) and inserts:
            existing = len(self.message.existing_line.stations)
            if number > existing:
                text = (
                    "with line.insert_stations this names a station of the existing line, which "
                    f"has {count(existing, 'station')}"
                )
                faults.add("UNKNOWN_STATION", text, number)

    def _placements(self) -> None:
        for place, fixed in self.faults.each("fixed", self.line.fixed):
            place.at("task").known(fixed.task, self.tasks, self.kind)
            self._station(fixed.station, place.at("station"))
        for place, allowed in self.faults.each("allowed", self.line.allowed):
            place.at("task").known(allowed.task, self.tasks, self.kind)
            place.not_empty("stations", allowed.stations)
            for entry, station in place.each("stations", allowed.stations):
                self._station(station, entry)

    def _pins(self) -> None:
        generations = len(getattr(self.message, "generations", [None]))
        pinned = _PinIndex()
        for place, pin in self.faults.each("pins", self.line.pins):
            place.number(pin, "generation", generations, hint=", the number of generations")
            self._task_list(pin.tasks, place)
            self._station(pin.station, place.at("station"), 0 if pin.new_station else 1)
            if pin.new_station and not self.line.insert_stations:
                place.at("new_station").add("NOT_APPLICABLE", "needs line.insert_stations")
            check_chosen_processes(pin, self.tasks, place)
            for task in pinned.add(pin):
                text = f"an earlier pin gives {task!r} another process or another whole station"
                place.at("tasks").add("DUPLICATE_ID", text, task)

    def _limits(self) -> None:
        self.faults.ids("limits", self.line.limits)
        for place, limit in self.faults.each("limits", self.line.limits):
            place.number(limit, "max", MAX_MONEY, required=True)
            for task, used in sorted(limit.tasks.items()):
                entry = place.at("tasks").item(task)
                entry.known(task, self.tasks, self.kind)
                entry.in_range(used, MAX_MONEY)

    def _margins(self) -> None:
        line = self.line
        faults = self.faults
        sound = faults.number(line, "on_time_probability", 1, 0.5, hint=" (0.95 is 95%)")
        if sound and line.on_time_probability == 1:
            text = "must be below 1, since no time is long enough to be certain"
            faults.at("on_time_probability").add("TOO_LARGE", text, 1)
        faults.number(line, "max_model_overload", _MOST_OVERLOAD, hint=" (0.1 is 10%)")
        message = self.message
        lacks_mix = isinstance(message, pb.Balance) and not (
            message.models or message.product_options
        )
        if line.HasField("max_model_overload") and lacks_mix:
            text = "needs `models` or `product_options`"
            faults.at("max_model_overload").add("NOT_APPLICABLE", text)


class _PinIndex:
    """What the pins so far give each task, so that no two pins need be compared.

    Two processes or two whole stations at one time have no meaning as a rule, and are a fault.
    Pins to two stations are merely infeasible.
    """

    # In a pin, and in a key of `_given`, generation 0 means every one. This key means some one.
    _SOME_GENERATION = None

    def __init__(self) -> None:
        # By (pin's field, task, generation).
        self._given: dict[tuple[str, str, int | None], set[Hashable]] = defaultdict(set)
        self._group_numbers: dict[frozenset[str], int] = {}

    def add(self, pin: pb.Pin) -> list[str]:
        """Returns the pin's tasks for which it contradicts an earlier pin."""
        group = self._group_numbers.setdefault(frozenset(pin.tasks), len(self._group_numbers))
        contradicted = []
        for task in dict.fromkeys(pin.tasks):
            clash = False
            if task in pin.processes:
                clash |= self._give("processes", task, pin.generation, pin.processes[task])
            if pin.whole_station:
                clash |= self._give("whole_station", task, pin.generation, group)
            if clash:
                contradicted.append(task)
        return contradicted

    def _give(self, field: str, task: str, generation: int, value: Hashable) -> bool:
        """Record a value. Returns whether the task has another at the same time."""
        same_time = (generation, 0) if generation else (self._SOME_GENERATION,)
        clash = not all(self._given[field, task, when] <= {value} for when in same_time)
        self._given[field, task, generation].add(value)
        self._given[field, task, self._SOME_GENERATION].add(value)
        return clash
