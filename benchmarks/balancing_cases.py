"""The public line-balancing sets as ordinary `balance` requests."""

import csv
from collections.abc import Callable, Iterable, Sequence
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
    # The pattern of its class's files, and their published mean, where the table has classes.
    group: str = ""
    group_mean: float = 0.0


@dataclass(frozen=True)
class Suite:
    """`prefixes` are what its files' names begin with. A row names a file, or a class of files."""

    table: str
    prefixes: tuple[str, ...]
    seconds: float
    read: Callable[[Path, Row], Case]

    def cases(self, folder: Path, every: int, patterns: Sequence[str] = ("*",)) -> list[Case]:
        """Every so many of the files whose names match one of the patterns."""
        table = folder / self.table
        files = [
            (path, row)
            for row in _rows(table)
            for path in sorted(table.parent.glob(row.get("file") or row["files"]))
            if path.name.startswith(self.prefixes) and any(map(path.match, patterns))
        ]
        return [self.read(path, row) for path, row in files[::every]]


def _rows(table: Path) -> list[Row]:
    with table.open(newline="") as file:
        return list(csv.DictReader(file))


def _sections(path: Path) -> dict[str, list[str]]:
    """The lines under each heading of an .alb file."""
    parts = (part.split(">", 1) for part in path.read_text().split("<")[1:])
    return {heading: text.strip().splitlines() for heading, text in parts}


def _add_arcs(balance: pb.Balance, arcs: Iterable[list[str]]) -> None:
    for earlier, later in arcs:
        if int(earlier) > 0 and earlier not in (after := balance.tasks[int(later) - 1].after):
            after.append(earlier)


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
    sections = _sections(path)
    times = [line.split()[1:] for line in sections["task times"]]
    arcs = (arc.strip().split(",") for arc in sections["precedence relations"])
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
    _add_arcs(balance, arcs)
    best = int(row["best_known"]) if row["best_known"] else None
    name = f"{path.name} {row.get('rule', '')}".strip()
    return Case(name, balance, best if best and row["proven"] == "yes" else 0, best)


def _two_sided_line(path: Path, row: Row) -> Case:
    """The fewest workers on the fewest stations, so any plan has reached the latter."""
    sections = _sections(path)
    sides = {"L": ["left"], "R": ["right"], "E": []}
    positions = [pb.Position(id="left"), pb.Position(id="right")]
    line = pb.LineRules(positions=positions, max_stations=int(row["best_known"]))
    balance = pb.Balance(cycle_seconds=int(row["cycle_time"]), line=line)
    for time, direction in zip(sections["task times"], sections["task directions"], strict=True):
        id_, seconds = time.split()
        balance.tasks.add(id=id_, seconds=int(seconds), positions=sides[direction.split()[1]])
    _add_arcs(balance, (arc.strip().split(",") for arc in sections["precedence relations"]))
    return Case(path.name, balance, int(row["workers_lower_bound"]), int(row["workers"]))


def _cobot_line(path: Path, row: Row) -> Case:
    """A worker at each station, and a limited number of cobots. `row` is that of its class."""
    stations = int(row["stations"])
    cobot = pb.Position(id="cobot", automatic=True, max_stations=int(row["robots"]))
    line = pb.LineRules(positions=[pb.Position(id="worker"), cobot], max_stations=stations)
    balance = pb.Balance(centers=stations, line=line)
    ways = {"by hand": ["worker"], "by cobot": ["cobot"], "by both": ["worker", "cobot"]}
    for id_, *times, after in (
        cells[:5] for cells in csv.reader(path.read_text().splitlines()[3:])
    ):
        task = balance.tasks.add(id=id_, after=after.replace(",", " ").split())
        for (name, own), seconds in zip(ways.items(), map(int, times), strict=True):
            if seconds >= 0:
                task.processes.add(id=name, seconds=seconds, positions=own, workers=len(own))
    single = (each for each in _rows(path.parent / "values.csv") if each["file"] == path.name)
    known = next(single, {})
    lower_bound = int(float(known.get("lower_bound") or 0))
    best = int(known["best_known"]) if known else None
    return Case(path.name, balance, lower_bound, best, row["files"], float(row["best_known_mean"]))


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
    "talbp": Suite("talbp/values.csv", ("",), 5.0, _two_sided_line),
    "cobots": Suite("cobots/class_means.csv", ("n20_",), 5.0, _cobot_line),
    "cobots-large": Suite("cobots/class_means.csv", ("n50_", "n100_"), 30.0, _cobot_line),
}
