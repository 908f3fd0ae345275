"""Reconfiguration, design, portfolio and co-evolution on the cases with known values.

    python -m benchmarks.planning SUITE [FOLDER]

The cases are those of benchmarks/cases/expected.csv, and of each expected.csv in or just below
FOLDER. The result is a Markdown table.
"""

import argparse
import csv
import multiprocessing
import os
import statistics
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import coevo_cp
from benchmarks import CASES, enlarge
from benchmarks.command import run_plan, seconds_for_help, seconds_to_first_plan
from coevo import v1 as pb
from coevo_client import read_request, to_json
from coevo_cp.search.features import features_of

Rows = Iterator[list[str]]


@dataclass(frozen=True)
class Case:
    file: Path
    sign: int
    best_known: float | None
    proven: bool

    def reached_by(self, objective: float) -> bool:
        return self.best_known is not None and self.sign * (
            objective - self.best_known
        ) <= 1e-6 + 0.006 * (abs(self.best_known) > 100)

    def against_best(self, objective: float) -> str:
        if not self.best_known:
            return "-"
        change = objective / self.best_known - 1
        return "equal" if abs(change) < 1e-6 else f"{change:+.2%}"


def read_cases(folder: Path) -> dict[str, Case]:
    with (folder / "expected.csv").open(newline="") as file:
        return {
            row["case"]: Case(
                folder / f"{row['case']}.json",
                1 if row["sense"] == "min" else -1,
                float(row["best_known"]) if row["best_known"] else None,
                row["proven"] == "yes",
            )
            for row in csv.DictReader(file)
        }


def all_cases(folder: Path | None) -> dict[str, Case]:
    """The project's own, and those in the folder or just below it."""
    tables = [*folder.glob("expected.csv"), *folder.glob("*/expected.csv")] if folder else []
    cases: dict[str, Case] = {}
    for table in (*tables, CASES / "expected.csv"):
        cases |= read_cases(table.parent)
    return dict(sorted(cases.items()))


def chosen_cases(parser: argparse.ArgumentParser) -> tuple[dict[str, Case], argparse.Namespace]:
    """Add the arguments that choose cases, and parse the command line."""
    parser.add_argument("folder", type=Path, nargs="?", help="more cases, with an expected.csv")
    parser.add_argument("--only", nargs="+", metavar="CASE", help="run just these cases")
    arguments = parser.parse_args()
    cases = all_cases(arguments.folder)
    if unknown := set(arguments.only or ()) - cases.keys():
        parser.error(f"there is no case {', '.join(sorted(unknown))}")
    return {name: cases[name] for name in arguments.only or cases}, arguments


def _gains(response: pb.SolveResponse) -> str:
    """A star marks a baseline whose search was cut short."""
    return ", ".join(
        f"{b.name} {b.gain / abs(b.objective):.1%}{'*' * b.cut_short}"
        for b in response.baselines
        if b.objective
    )


def _figure(value: float) -> str:
    return f"{value:,.2f}" if abs(value) > 100 else f"{value:.7g}"


def _gap(response: pb.SolveResponse) -> str:
    return "proven" if response.status == pb.STATUS_OPTIMAL else f"{response.gap:.1%}"


def proofs(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """The cases with a proven value: the whole command, median of three."""
    yield ["case", "objective", "expected", "status", "seconds"]
    for name, case in cases.items():
        if case.proven:
            runs = [run_plan(case.file) for _ in range(3)]
            response, seconds = runs[0].response, statistics.median(run.seconds for run in runs)
            right = all(abs(run.response.objective - case.best_known) < 0.006 for run in runs)
            status = "/".join({_gap(run.response) for run in runs})
            yield [
                name,
                _figure(response.objective),
                "yes" if right else "NO",
                status,
                f"{seconds:.1f}",
            ]
    yield ["`--help`", "", "", "", f"{statistics.median(seconds_for_help() for _ in range(9)):.2f}"]


def _is_plain(file: Path) -> bool:
    """Whether the peer, which has only the thesis's equations, can state the case."""
    request = read_request(file)
    problem = request.WhichOneof("problem")
    return problem not in ("balance", "portfolio") and not features_of(getattr(request, problem))


def _peer(file: Path, seconds: float) -> str:
    from benchmarks import planning_peer

    request = read_request(file)
    plan, bound = planning_peer.solve(request, seconds, coevo_cp.available_cores())
    if plan is None:
        return "no plan"
    result = coevo_cp.evaluate(request, plan)
    if result.violations:
        return "invalid plan"
    cost = result.objective * (1 if result.sense == pb.SENSE_MINIMIZE else -1)
    return f"{result.objective:,.0f} (gap {(cost - bound) / max(abs(cost), abs(bound)):.0%})"


def search(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """The cases without a proven value, beside the peer."""
    yield [
        "case",
        "objective",
        "to best known",
        "gap",
        "first plan, s",
        "command, s",
        "MB",
        "gain over the baselines",
        *["plain CP-SAT"] * arguments.peer,
    ]
    for name, case in cases.items():
        if case.proven:
            continue
        run, peer = run_plan(case.file, "--time-limit", arguments.seconds), "-"
        if arguments.peer and _is_plain(case.file):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                peer = pool.submit(_peer, case.file, arguments.seconds).result()
        objective, first = run.response.objective, seconds_to_first_plan(case.file)
        figures = [_figure(objective), case.against_best(objective), _gap(run.response)]
        figures += [f"{first:.1f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
        yield [name, *figures, _gains(run.response), *[peer] * arguments.peer]


def genetic(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """The genetic algorithm alone on the proven cases: ten seeds, each until the optimum or 5 s."""
    yield ["case", "seeds at the optimum", "slowest of them, s"]
    for name, case in cases.items():
        if case.proven:
            responses = [_until_optimum(case, seed) for seed in range(10)]
            times = [r.solve_seconds for r in responses if case.reached_by(r.objective)]
            yield [name, f"{len(times)} of 10", f"{max(times):.1f}" if times else "-"]


def _until_optimum(case: Case, seed: int) -> pb.SolveResponse:
    request, stop = read_request(case.file), threading.Event()
    request.options.MergeFrom(pb.Options(method=pb.METHOD_GENETIC, seed=seed, time_limit_seconds=5))

    def watch(event: pb.SolveStreamResponse) -> None:
        if event.HasField("improved") and case.reached_by(event.improved.objective):
            stop.set()

    return coevo_cp.solve(request, on_event=watch, stop=stop)


def seeds(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """How far the results of three seeds lie apart. Name the cases with --only."""
    yield ["case", "objectives", "spread", "gaps", "different first lines"]
    for name, case in cases.items():
        runs = [
            run_plan(case.file, "--time-limit", arguments.seconds, "--seed", s) for s in range(3)
        ]
        found = [run.response.objective for run in runs]
        yield [
            name,
            "; ".join(f"{objective:,.0f}" for objective in found),
            f"{max(found) / min(found) - 1:.2%}",
            "; ".join(_gap(run.response) for run in runs),
            str(len({_first_line(run.response.plan) for run in runs})),
        ]


def _first_line(plan: pb.Plan) -> tuple[object, ...]:
    """What is decided now: the hours, and each station's centers, tasks and processes."""
    first = plan.generations[0]
    stations = (
        (station.centers, frozenset(station.tasks), frozenset(station.processes.items()))
        for station in first.stations
    )
    return first.shift_plan, first.overtime_hours, *stations


def methods(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """Each method on its own, which is what the thresholds of `auto` rest on."""
    yield ["case", "cp-sat", "ga"]
    for name, case in cases.items():
        if case.proven or name.startswith("portfolio"):
            continue
        flags = "--time-limit", arguments.seconds / 3, "--no-baselines", "--method"
        responses = [run_plan(case.file, *flags, method).response for method in ("cp-sat", "ga")]
        cells = [f"{r.objective:,.0f} ({_gap(r)})" for r in responses]
        cells[0] = cells[0] if responses[0].method == pb.METHOD_CP_SAT else "not built"
        yield [name, *cells]


def tenfold(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """The largest cases with ten times their tasks, generations or respondents."""
    yield ["case", "ten times the", "first plan, s", "command, s", "MB", "objective", "gap"]
    for name, what, grow in (
        ("plan_1000x8", "tasks", enlarge.more_tasks),
        ("tight_downtime", "tasks", enlarge.more_tasks),
        ("tree_100x40", "generations", enlarge.more_branches),
        ("design_30_huge", "respondents", enlarge.more_respondents),
    ):
        if name in cases:
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, "case.json")
                file.write_text(to_json(grow(read_request(cases[name].file), 10), zeros=False))
                run = run_plan(file, "--time-limit", arguments.seconds)
                first = seconds_to_first_plan(file)
            figures = [f"{first:.1f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
            yield [name, what, *figures, f"{run.response.objective:,.0f}", _gap(run.response)]


def cold(cases: dict[str, Case], arguments: argparse.Namespace) -> Rows:
    """The first run after an install: plan_100x6 for 10 s with an empty cache."""
    yield ["case", "objective", "to best known", "method", "command, s"]
    case = cases["plan_100x6"]
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, COEVO_CACHE_DIR=cache):
        run = run_plan(case.file, "--time-limit", 10)
    objective, method = run.response.objective, pb.Method.Name(run.response.method)
    yield [
        case.file.stem,
        _figure(objective),
        case.against_best(objective),
        method,
        f"{run.seconds:.1f}",
    ]


def main() -> None:
    suites = {
        suite.__name__: suite for suite in (proofs, search, genetic, seeds, methods, tenfold, cold)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=suites)
    parser.add_argument("--seconds", type=float, default=30, help="limit for a case (default: 30)")
    parser.add_argument("--peer", action=argparse.BooleanOptionalAction, default=False)
    cases, arguments = chosen_cases(parser)
    coevo_cp.precompile()
    rows = suites[arguments.suite](cases, arguments)
    header = next(rows)
    print(f"| {' | '.join(header)} |\n| --- |{' ---: |' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
