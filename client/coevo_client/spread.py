"""A tree of low, expected and high demand, made from a plain forecast."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from coevo import v1 as pb
from coevo.limits import MAX_GENERATIONS
from coevo_client.errors import invalid
from coevo_client.futures import has_branches
from coevo_client.messages import copy_of, problem_of
from coevo_client.wording import count, percent

_FLAG = "--demand-spread"
_LEVELS = {"low": -1, "expected": 0, "high": 1}
_CHANCES = {"low": 0.25, "expected": 0.5, "high": 0.25}
# Demand tends to stay where it is: with this chance it is not drawn again.
_PERSISTENCE = 0.5
# A single generation's demand shows after a year, or after half of a shorter life.
_LAUNCH_YEARS = 1.0
_MOST_LAUNCH_SHARE = 0.5
# Trees that a search of the usual length can still plan well.
_SMALL_TREE = 40
_LARGE_TREE = 121
_MOST_TASKS_IN_LARGE_TREE = 50


class _Node(NamedTuple):
    origin: int  # the forecast's generation, from 0
    parent: int  # in the tree, from 0
    levels: tuple[str, ...]  # one for each fork on the way here
    chance: float


@dataclass(frozen=True)
class Spread:
    """`request` has the tree. `origins` gives each of its generations' place in `forecast`."""

    forecast: pb.SolveRequest
    request: pb.SolveRequest
    origins: list[int]
    pin_origins: list[int]
    notes: list[str]

    def is_for_forecast(self, plan: pb.Plan) -> bool:
        """Whether the plan has no more generations than the forecast."""
        return 0 < len(plan.generations) <= self.origins[-1] + 1

    def in_every_branch(self, plan: pb.Plan) -> pb.Plan:
        """A plan for the forecast, or for its first generations, as one for the tree."""
        if not self.is_for_forecast(plan):
            return plan
        known = len(plan.generations)
        return pb.Plan(generations=[plan.generations[at] for at in self.origins if at < known])

    def path_in_forecast(self, path: str) -> str:
        """The field of the forecast that a field of the tree was copied from."""
        for name, origins in ("generations", self.origins), ("pins", self.pin_origins):
            found = re.search(rf"\b{name}\[(\d+)\]", path)
            if found and int(found[1]) < len(origins):
                path = path.replace(found[0], f"{name}[{origins[int(found[1])]}]", 1)
        return path


def spread_demand(forecast: pb.SolveRequest, fraction: float) -> Spread:
    """Raises InvalidInput for a request that is no plain forecast.

    The first generation's demand is known. So a single one is split into its launch and the rest.
    """
    _check(forecast, fraction)
    request = copy_of(forecast)
    problem = problem_of(request)
    demand = "volume" if request.HasField("reconfiguration") else "market_size"
    is_single = len(problem.generations) == 1
    if is_single:
        _split_at_launch(problem, demand)
    plain = [copy_of(each) for each in problem.generations]
    forks = _forks(request)
    nodes = _nodes(len(plain), forks)
    del problem.generations[:]
    ids = _ids(plain, nodes, is_single)
    for id_, node in zip(ids, nodes, strict=True):
        generation = problem.generations.add()
        generation.CopyFrom(plain[node.origin])
        generation.id = id_
        if node.levels:
            generation.parent = ids[node.parent]
            generation.probability = node.chance
            number = 1 if is_single else node.origin + 1
            name = generation.name or plain[node.origin].id or f"Period {number}"
            generation.name = f"{name}: {', '.join(node.levels)}"
            step = _LEVELS[node.levels[-1]]
            if generation.HasField(demand) and step:
                scaled = getattr(generation, demand) * (1 + step * fraction)
                setattr(generation, demand, float(f"{scaled:.12g}"))
    origins = [0 if is_single else node.origin for node in nodes]
    notes = _notes(fraction, len(plain), forks, len(nodes))
    if is_single:
        launch = count(plain[0].years, "year")
        notes.insert(0, f"The only generation is split after {launch}, when its demand shows.")
    spread = Spread(forecast, request, origins, _copy_pins(problem.line, origins), notes)
    plans = [request.options.start_plan]
    if not is_single:  # A single kept line is that of the launch.
        plans.append(request.options.kept_plan)
    for plan in plans:
        if spread.is_for_forecast(plan):
            plan.CopyFrom(spread.in_every_branch(plan))
    return spread


def _split_at_launch(problem: Any, demand: str) -> None:
    """Makes two generations of the only one, which share its length, hours and demand."""
    launch = problem.generations[0]
    years = launch.years if launch.HasField("years") else 1.0
    share = min(_LAUNCH_YEARS / years, _MOST_LAUNCH_SHARE) if years > 0 else _MOST_LAUNCH_SHARE
    launch.years = years
    problem.generations.append(launch)
    rest = problem.generations[1]
    rest.ClearField("shutdown_seconds")  # That stop was planned for the launch.
    for generation, part in (launch, share), (rest, 1 - share):
        for name in ("years", "production_seconds", demand):
            if generation.HasField(name):
                setattr(generation, name, float(f"{getattr(generation, name) * part:.12g}"))
    today = problem.existing_line
    if today.volume and not today.HasField("production_seconds"):
        today.volume *= share  # It is made in the first generation's working time.


def _check(forecast: pb.SolveRequest, fraction: float) -> None:
    kind = forecast.WhichOneof("problem")
    if not 0 < fraction < 1:
        raise invalid("OUT_OF_RANGE", _FLAG, "must be above 0 and below 100%", percent(fraction))
    if kind not in ("reconfiguration", "coevolution"):
        raise invalid("NOT_APPLICABLE", _FLAG, "is only for reconfiguration and coevolution")
    generations = problem_of(forecast).generations
    follow_in_turn = all(
        each.parent in ("", before.id)
        for before, each in zip([pb.Generation(), *generations], generations, strict=False)
    )
    if has_branches(generations) or not follow_in_turn:
        raise invalid("NOT_APPLICABLE", _FLAG, "this request's generations branch already")
    if not generations:
        raise invalid("NOT_APPLICABLE", _FLAG, "needs a request that has a generation")
    least = _size(len(generations), 1)
    if least > MAX_GENERATIONS:
        cause = f"would make {least:,} generations; the limit is {MAX_GENERATIONS:,}"
        raise invalid("LIMIT_EXCEEDED", _FLAG, cause)


def _size(generations: int, forks: int) -> int:
    return sum(len(_LEVELS) ** min(depth, forks) for depth in range(generations))


def _forks(forecast: pb.SolveRequest) -> int:
    """The earliest forks are kept, since they bear most on what to build now."""
    generations = len(problem_of(forecast).generations)
    is_small = 0 < len(forecast.reconfiguration.tasks) <= _MOST_TASKS_IN_LARGE_TREE
    most = _LARGE_TREE if is_small else _SMALL_TREE
    forks = 1
    while forks + 1 < generations and _size(generations, forks + 1) <= most:
        forks += 1
    return forks


def _nodes(generations: int, forks: int) -> list[_Node]:
    """In order of time, so that a plan's first generations stay the first."""
    nodes = [_Node(0, 0, (), 1.0)]
    for position, node in enumerate(nodes):  # The list grows as it is walked.
        if node.origin + 1 == generations:
            break
        if node.origin >= forks:
            nodes.append(_Node(node.origin + 1, position, node.levels, 1.0))
            continue
        for level, chance in _CHANCES.items():
            if node.levels:
                chance *= 1 - _PERSISTENCE
                if level == node.levels[-1]:
                    chance += _PERSISTENCE
            nodes.append(_Node(node.origin + 1, position, (*node.levels, level), chance))
    return nodes


def _ids(plain: Any, nodes: list[_Node], is_single: bool) -> list[str]:
    numbered = [f"G{1 if is_single else position}" for position in range(1, len(plain) + 1)]
    own = [each.id or number for each, number in zip(plain, numbered, strict=True)]
    ids = ["-".join([own[node.origin], *node.levels]) for node in nodes]
    if len(set(ids)) == len(ids):
        return ids
    return ["-".join([numbered[node.origin], *node.levels]) for node in nodes]


def _copy_pins(line: pb.LineRules, origins: list[int]) -> list[int]:
    """A pin in one generation holds in each branch of it. Returns where each pin came from."""
    pins = pb.LineRules(pins=line.pins).pins
    pin_origins = []
    if pins:
        del line.pins[:]
    for index, pin in enumerate(pins):
        copies = [at for at, origin in enumerate(origins, 1) if origin + 1 == pin.generation]
        # One past the forecast's end stays a fault.
        invalid_number = (
            pin.generation if pin.generation <= 0 else max(pin.generation, len(origins) + 1)
        )
        for generation in copies or [invalid_number]:
            line.pins.append(pin)
            line.pins[-1].generation = generation
            pin_origins.append(index)
    return pin_origins


def _notes(fraction: float, generations: int, forks: int, size: int) -> list[str]:
    notes = [
        f"Demand after the first generation is the forecast, or {percent(fraction)} below or above "
        f"it: {count(len(_LEVELS) ** forks, 'future')} in a tree of {count(size, 'generation')}."
    ]
    if forks + 1 < generations:
        notes.append(
            f"To keep the tree small, it branches only up to generation {forks + 1} of the "
            f"forecast's {generations}. After that, demand stays low, expected or high."
        )
    return notes
