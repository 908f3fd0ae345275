"""The public line-balancing sets as ordinary `balance` requests."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from coevo import v1 as pb
from coevo_client.files.reading import read_request

Row = dict[str, str]


@dataclass(frozen=True)
class Case:
    """`lower_bound` is 0 and `best_known` None where the table has none."""

    name: str
    balance: pb.Balance
    lower_bound: int
    best_known: int | None


@dataclass(frozen=True)
class Suite:
    """`prefixes` are what its files' names begin with."""

    table: str
    prefixes: tuple[str, ...]
    seconds: float
    read: Callable[[Path, Row], Case]

    def cases(self, folder: Path, every: int) -> list[Case]:
        table = folder / self.table
        with table.open(newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["file"].startswith(self.prefixes)]
        return [self.read(table.parent / row["file"], row) for row in rows[::every]]


def _simple_line(path: Path, row: Row) -> Case:
    cycle, stations = row.get("cycle_time"), row.get("stations")
    request = read_request(
        path,
        cycle_seconds=float(cycle) if cycle else None,
        centers=int(stations) if stations else None,
    )
    name = f"{path.name} {cycle or stations or ''}".strip()
    return Case(name, request.balance, int(row["lower_bound"]), int(row["best_known"]))


def _time_and_space(path: Path, row: Row) -> Case:
    with path.open(newline="") as file:
        tasks = list(csv.DictReader(file))
    balance = pb.Balance(cycle_seconds=float(row["cycle_time"]))
    length = balance.line.limits.add(id="Length", max=float(row["max_length"]))
    for task in tasks:
        after = task["Predecessors"].replace(";", " ").split()
        balance.tasks.add(id=task["Task"], seconds=float(task["Time (s)"]), after=after)
        length.tasks[task["Task"]] = float(task["Length"])
    name = f"{path.name} {row['max_length']}"
    return Case(name, balance, int(row["lower_bound"]), int(row["best_known"]))


def _workers(path: Path, row: Row) -> Case:
    count, *lines = (line.split() for line in path.read_text().splitlines() if line.strip())
    return _staffed_line(path, row, lines[: int(count[0])], lines[int(count[0]) :])


def _robots(path: Path, row: Row) -> Case:
    sections = dict(part.split(">", 1) for part in path.read_text().split("<")[1:])
    times = [line.split()[1:] for line in sections["task times"].strip().splitlines()]
    arcs = (arc.split(",") for arc in sections["precedence relations"].split())
    return _staffed_line(path, row, times, arcs)


def _staffed_line(path: Path, row: Row, times: list[list[str]], arcs: Iterable[list[str]]) -> Case:
    """A process for each worker or robot that can do the task, and one exclusive group of them."""
    ids = [f"W{number}" for number in range(1, len(times[0]) + 1)]
    units = None if row.get("rule") == "reuse" else 1
    balance = pb.Balance(
        centers=int(row["stations"]),
        resources=[pb.Equipment(id=id_, max_units=units) for id_ in ids],
        line=pb.LineRules(exclusive=[pb.ResourceGroup(resources=ids)]),
    )
    for number, own in enumerate(times, 1):
        task = balance.tasks.add(id=str(number))
        for id_, seconds in zip(ids, own, strict=True):
            if seconds != "Inf":
                task.processes.add(id=id_, seconds=int(seconds), resources=[id_])
    for earlier, later in arcs:
        if int(earlier) > 0 and earlier not in (after := balance.tasks[int(later) - 1].after):
            after.append(earlier)
    best = int(row["best_known"]) if row["best_known"] else None
    name = f"{path.name} {row.get('rule', '')}".strip()
    return Case(name, balance, best if best and row["proven"] == "yes" else 0, best)


SUITES = {
    "scholl-stations": Suite("scholl/fewest_stations.csv", ("",), 5.0, _simple_line),
    "scholl-cycle": Suite("scholl/shortest_cycle.csv", ("",), 5.0, _simple_line),
    "otto-100": Suite("otto/fewest_stations.csv", ("n100_",), 10.0, _simple_line),
    "otto-1000": Suite("otto/fewest_stations.csv", ("n1000_",), 10.0, _simple_line),
    "otto-hard": Suite("otto_hard/values.csv", ("",), 15.0, _simple_line),
    "nissan": Suite("nissan/values.csv", ("",), 30.0, _time_and_space),
    "alwabp-small": Suite("alwabp/values.csv", ("roszieg", "heskia"), 10.0, _workers),
    "alwabp-large": Suite("alwabp/values.csv", ("tonge", "wee-mag"), 10.0, _workers),
    "ralbp2": Suite("ralbp2/values.csv", ("",), 10.0, _robots),
}
