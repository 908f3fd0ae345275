"""Layered drawing of a precedence graph (Sugiyama, Tagawa and Toda 1981).

It takes a line's stations and the direct predecessors of their tasks, and gives rows of placed
nodes, station after station, so that no link crosses a task. A link over several rows runs through
a dummy node in each, and one task's links share them. Barycenter sweeps order and place each row.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from coevo_client.viewmodel.stations import StationView, TaskView

_SWEEPS = 6
_MOST_STRETCH = 2
_DUMMY_WIDTH = 12


@dataclass(eq=False)
class Node:
    """A task or a dummy node. `above` says for each link into it whether its rule is broken."""

    task: TaskView | None
    row: int
    x: float = 0.0
    above: dict["Node", bool] = field(default_factory=dict)
    below: list["Node"] = field(default_factory=list)


@dataclass(frozen=True)
class Row:
    station: StationView
    nodes: list[Node] = field(default_factory=list)


def lay_out(
    stations: Sequence[StationView],
    after: Mapping[str, list[str]],
    task_width: float,
    room: float,
) -> list[Row]:
    """Every node gets an `x` from 0 to `room`. `task_width` includes the space around a task."""
    rows, nodes = _rows(stations, after, most=max(1, int(0.8 * room / task_width)))
    _link(rows, nodes, after)
    for sweep in range(2 * _SWEEPS + 1):
        upward = sweep % 2
        for row in reversed(rows) if upward else rows:
            for node in row.nodes:
                near = [*node.below] if upward else [*node.above]
                # The last sweep follows only what is above, which makes long links straight.
                if _SWEEPS < sweep < 2 * _SWEEPS:
                    near = [*node.above, *node.below]
                if near or not sweep:
                    node.x = fmean([other.x for other in near] or [room / 2])
            _spread(row.nodes, task_width, room)
    _stretch([node for row in rows for node in row.nodes], task_width, room)
    return rows


def _rows(
    stations: Sequence[StationView], after: Mapping[str, list[str]], most: int
) -> tuple[list[Row], dict[str, Node]]:
    rows: list[Row] = []
    nodes: dict[str, Node] = {}
    for station in stations:
        first = len(rows)
        rows.append(Row(station))
        for task in station.tasks:
            if task.id in nodes:
                continue
            placed = [nodes[other] for other in after.get(task.id, []) if other in nodes]
            row = max([first, *(other.row + 1 for other in placed)])
            while row < len(rows) and len(rows[row].nodes) >= most:
                row += 1
            if row == len(rows):
                rows.append(Row(station))
            nodes[task.id] = Node(task, row)
            rows[row].nodes.append(nodes[task.id])
    return rows, nodes


def _link(rows: list[Row], nodes: dict[str, Node], after: Mapping[str, list[str]]) -> None:
    chains: dict[tuple[Node, bool], list[Node]] = {}
    for task, others in after.items():
        for other in others:
            broken = nodes[other].row > nodes[task].row
            upper, lower = sorted([nodes[other], nodes[task]], key=lambda node: node.row)
            if upper.row == lower.row:
                continue  # Only where a task is in the line twice.
            chain = chains.setdefault((upper, broken), [upper])
            for row in range(chain[-1].row + 1, lower.row):
                chain.append(Node(None, row))
                rows[row].nodes.append(chain[-1])
                _join(chain[-2], chain[-1], broken)
            _join(chain[lower.row - upper.row - 1], lower, broken)


def _join(upper: Node, lower: Node, broken: bool) -> None:
    lower.above[upper] = broken
    upper.below.append(lower)


def _spread(nodes: list[Node], task_width: float, room: float) -> None:
    """Move the nodes as little as keeps them apart: the pool adjacent violators algorithm."""
    nodes.sort(key=lambda node: node.x)
    tasks = sum(node.task is not None for node in nodes)
    narrow = min(_DUMMY_WIDTH, (room - tasks * task_width) / max(1, len(nodes) - tasks))
    packed = []
    used = 0.0
    for node in nodes:
        width = task_width if node.task else narrow
        packed.append(used + width / 2)
        used += width
    pools: list[
        tuple[float, int]
    ] = []  # The sum of the shifts that nodes ask for, and their count.
    for node, x in zip(nodes, packed, strict=True):
        total = node.x - x
        size = 1
        while pools and pools[-1][0] / pools[-1][1] > total / size:
            other_total, other_size = pools.pop()
            total = total + other_total
            size = size + other_size
        pools.append((total, size))
    shifts = [min(max(total / size, 0), room - used) for total, size in pools for _ in range(size)]
    for node, x, shift in zip(nodes, packed, shifts, strict=True):
        node.x = x + shift


def _stretch(nodes: list[Node], task_width: float, room: float) -> None:
    """Center a narrow graph, and loosen it."""
    low = min(node.x for node in nodes)
    high = max(node.x for node in nodes)
    factor = min(_MOST_STRETCH, (room - task_width) / max(high - low, 1))
    if factor >= 1:
        for node in nodes:
            node.x = room / 2 + factor * (node.x - (low + high) / 2)
