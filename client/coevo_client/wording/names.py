"""What people call the things of a request."""

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from coevo import v1 as pb
from coevo_client.messages import problem_of, tasks_of
from coevo_client.wording.direction import isolated
from coevo_client.wording.formats import sentence_case


def center_noun(request: pb.SolveRequest) -> str:
    """Where several people work on one unit, a station's centers are its workers."""
    return "worker" if request.balance.line.positions else "center"


class Names:
    """What people call the things of a request: the name where there is one, else the id.

    With `isolate`, a right-to-left name comes between marks that let it stand in a sentence.
    """

    def __init__(self, request: pb.SolveRequest, *, isolate: bool = False) -> None:
        self._shown: Callable[[str], str] = isolated if isolate else str
        problem = problem_of(request)
        modules = problem.family.modules if hasattr(problem, "family") else []
        tasks = tasks_of(request)
        self._tasks = _labels(tasks)
        self._task_names = {each.id: each.name for each in tasks}
        self._resources = _labels(getattr(problem, "resources", []))
        self._models = _labels(getattr(problem, "models", []))
        self._limits = _labels(problem.line.limits)
        self._positions = _labels(problem.line.positions)
        self._workers = {each.id for each in problem.line.positions if not each.automatic}
        self._options = _labels(request.balance.product_options)
        # What a plan's `centers` count.
        self.center_noun = center_noun(request)
        self._shift_plans = _labels(getattr(problem, "shift_plans", []))
        existing = problem.existing_line.stations if hasattr(problem, "existing_line") else []
        today = {str(number): each.name for number, each in enumerate(existing, 1)}
        self._stations = _station_labels(today)
        self._processes = {
            task.id: _labels(task.processes) for task in getattr(problem, "tasks", [])
        }
        self._instances = _labels(each for module in modules for each in module.instances)
        self._standard = {each.instances[0].id for each in modules if len(each.instances) == 1}
        self._generations = [each.name or each.id for each in getattr(problem, "generations", [])]
        surveyed = getattr(problem, "generations", [problem])
        self._competitors = [_labels(getattr(part, "competitors", [])) for part in surveyed]
        self._respondents = [
            {each.id or str(row): each.name for row, each in enumerate(part.survey.respondents, 1)}
            for part in surveyed
            if hasattr(part, "survey")
        ]

    def on_line(self, stations: Mapping[str, str]) -> "Names":
        """For one line of a plan, with the name of each of its `stations` by label."""
        names = copy.copy(self)
        names._stations = _station_labels(stations)
        return names

    def station(self, label: str) -> str:
        """A station by its id or, where it has none, its number."""
        return self._shown(self._stations.get(label, label))

    def shift_plan(self, id_: str) -> str:
        return self._shown(self._shift_plans.get(id_, id_))

    def task(self, id_: str) -> str:
        """A task or a module."""
        return self._shown(self._tasks.get(id_, id_))

    def task_name(self, id_: str) -> str:
        """Its own name, which other tasks may have too, or empty."""
        return self._shown(self._task_names.get(id_, ""))

    def resource(self, id_: str) -> str:
        return self._shown(self._resources.get(id_, id_))

    def instance(self, id_: str) -> str:
        return self._shown(self._instances.get(id_, id_))

    def model(self, id_: str) -> str:
        return self._shown(self._models.get(id_, id_))

    def limit(self, id_: str) -> str:
        return self._shown(self._limits.get(id_, id_))

    def position(self, id_: str) -> str:
        """A bare number would be taken for a station's."""
        name = self._positions.get(id_, id_)
        return f"Worker {name}" if name.isdigit() and id_ in self._workers else self._shown(name)

    def option(self, id_: str) -> str:
        return self._shown(self._options.get(id_, id_))

    def process(self, task: str, id_: str) -> str:
        return self._shown(self._processes.get(task, {}).get(id_, id_))

    def competitor(self, id_: str, generation: int = 1) -> str:
        known = self._competitors[generation - 1] if generation <= len(self._competitors) else {}
        return self._shown(known.get(id_, id_))

    def respondent(self, id_: str, generation: int = 1) -> str:
        known = self._respondents[generation - 1] if generation <= len(self._respondents) else {}
        return self._shown(known.get(id_) or id_)

    def generation(self, position: int) -> str:
        """`Generation 2` or `Generation 2 (Facelift)`, counted from 1."""
        return sentence_case(self.generation_in_sentence(position))

    def generation_in_sentence(self, position: int) -> str:
        """The same with a small first letter."""
        name = self.generation_name(position)
        return f"generation {position} ({name})" if name else f"generation {position}"

    def branch(self, position: int) -> str:
        """A generation in a tree, where room is short: `2 Facelift`."""
        return f"{position} {self.generation_name(position)}".strip()

    def generation_name(self, position: int) -> str:
        """Its own name or id, or empty."""
        is_known = position <= len(self._generations)
        return self._shown(self._generations[position - 1]) if is_known else ""

    def variant(self, instances: Iterable[str]) -> str:
        """Its instances, without those that every variant has."""
        chosen = [self.instance(id_) for id_ in instances if id_ not in self._standard]
        return " + ".join(chosen) or "the standard product"


def _station_labels(names: Mapping[str, str]) -> dict[str, str]:
    return _labels(pb.Station(id=label, name=name) for label, name in names.items())


def _labels(items: Iterable[Any]) -> dict[str, str]:
    """Things that share a name also show their ids."""
    ids_by_name: dict[str, list[str]] = {}
    for item in items:
        ids_by_name.setdefault(item.name or item.id, []).append(item.id)
    return {
        id_: name if len(ids) == 1 or name == id_ else f"{name} ({id_})"
        for name, ids in ids_by_name.items()
        for id_ in ids
    }
