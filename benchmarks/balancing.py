"""Line balancing on the public benchmark sets, beside didppy's CABS or plain CP-SAT.

    python -m benchmarks.balancing scholl-stations FOLDER

FOLDER holds scholl/, otto/, alwabp/, ralbp2/, talbp/ and cobots/. Every case runs in a new process,
one at a time, so its time includes loading the compiled code. The summary is Markdown on stdout;
each case goes to stderr. `--files 'n50_*_RF0.2_R3_S13.csv'` picks one class of the cobot lines.
"""

import argparse
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import coevo_cp
from benchmarks.balancing_cases import SUITES, Case
from coevo import v1 as pb

# The objective, whether it is proven, and the seconds to the first plan.
Answer = tuple[float | None, bool, float | None]
Solver = Callable[[pb.Balance, float, int], Answer]
# A published mean is that of so many files.
_FILES_A_CLASS = 50


@dataclass(frozen=True)
class Result:
    case: Case
    objective: float | None
    proven: bool
    first_plan_seconds: float | None
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float | None:
        known = self.case.best_known
        return self.objective / known - 1 if self.objective is not None and known else None

    @property
    def contradicts_table(self) -> bool:
        if self.objective is None:
            return False
        too_good = self.objective < self.case.lower_bound
        return too_good or (self.proven and (self.gap or 0) > 0)


def solve_with_coevo(balance: pb.Balance, seconds: float, cores: int) -> Answer:
    options = pb.Options(time_limit_seconds=seconds, workers=cores)
    started, plans = time.monotonic(), []

    def note(event: pb.SolveStreamResponse) -> None:
        if event.HasField("improved"):
            plans.append(time.monotonic() - started)

    response = coevo_cp.solve(pb.SolveRequest(balance=balance, options=options), on_event=note)
    objective = response.objective if response.HasField("plan") else None
    return objective, response.status == pb.STATUS_OPTIMAL, min(plans, default=None)


def measure(solver: Solver, case: Case, seconds: float, cores: int) -> Result:
    started = time.monotonic()
    answer = solver(case.balance, seconds, cores)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Result(case, *answer, time.monotonic() - started, megabytes)


def summarize(results: list[Result], limit: float) -> dict[str, str]:
    gaps = [result.gap for result in results if result.gap is not None]
    firsts = [r.first_plan_seconds for r in results if r.first_plan_seconds is not None]
    return {
        "with a plan": str(sum(result.objective is not None for result in results)),
        "with a value in the table": str(sum(bool(result.case.best_known) for result in results)),
        "at the table's value or better": str(sum(gap <= 0 for gap in gaps)),
        "better than the table": str(sum(gap < 0 for gap in gaps)),
        "proven": str(sum(result.proven for result in results)),
        "contradicting the table": str(sum(result.contradicts_table for result in results)),
        "mean gap to the table": f"{statistics.fmean(gaps):+.3%}" if gaps else "-",
        "mean time": f"{statistics.fmean(result.seconds for result in results):.2f} s",
        "slowest first plan": f"{max(firsts):.2f} s" if firsts else "-",
        "worst overrun": f"{max(0, *(result.seconds - limit for result in results)):.2f} s",
        "peak memory": f"{max(result.megabytes for result in results):.0f} MB",
    }


def class_means(results: list[Result]) -> dict[str, str]:
    """For each class of cases. Only a whole one can be compared with its published mean."""
    figures = {}
    for group, members in groupby(results, lambda result: result.case.group):
        found = list(members)
        objectives = [result.objective for result in found if result.objective is not None]
        published = found[0].case.group_mean
        name = f"`{group}`, published mean {published:,.2f}"
        if len(objectives) == _FILES_A_CLASS:
            mean = statistics.fmean(objectives)
            proven = sum(result.proven for result in found)
            figures[name] = f"{mean:,.2f} ({mean / published - 1:+.2%}), {proven} proven"
        elif group:
            figures[name] = f"plans for only {len(objectives)} of {_FILES_A_CLASS} files"
    return figures


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, help="limit for a case (default: the suite's)")
    parser.add_argument("--cores", type=int, default=coevo_cp.available_cores())
    parser.add_argument("--every", type=int, default=1, metavar="N", help="run every Nth case")
    parser.add_argument(
        "--files", nargs="+", default=["*"], metavar="PATTERN", help="run only these files"
    )
    parser.add_argument("--peer", action=argparse.BooleanOptionalAction, default=True)
    arguments = parser.parse_args()
    table = SUITES[arguments.suite].table
    if (arguments.folder / "benchmarks" / table).is_file():
        arguments.folder /= "benchmarks"
    if not (arguments.folder / table).is_file():
        parser.error(f"{arguments.folder} has no {table}")
    if min(arguments.every, arguments.cores) < 1:
        parser.error("--every and --cores must be at least 1")
    return arguments


def main() -> None:
    arguments = _arguments()
    suite = SUITES[arguments.suite]
    limit = arguments.seconds or suite.seconds
    cores = arguments.cores
    cases = suite.cases(arguments.folder, arguments.every, arguments.files)
    if not cases:
        sys.exit(f"no file of {arguments.suite} matches {' '.join(arguments.files)}")
    solvers: dict[str, Solver] = {"coevo-cp": solve_with_coevo}
    if arguments.peer and (cases[0].balance.resources or cases[0].balance.line.positions):
        from benchmarks import balancing_cp_sat

        solvers["plain CP-SAT"] = balancing_cp_sat.solve
    elif arguments.peer:
        from benchmarks import balancing_peer

        solvers["didppy CABS"] = balancing_peer.solve
    results: dict[str, list[Result]] = {name: [] for name in solvers}
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        pool.submit(_compile).result()
        for case in cases:
            for name, solver in solvers.items():
                result = pool.submit(measure, solver, case, limit, cores).result()
                results[name].append(result)
                found = f"{result.objective}{' proven' * result.proven} in {result.seconds:.2f} s"
                print(f"{case.name}: table {case.best_known}, {name} {found}", file=sys.stderr)
    columns = [summarize(found, limit) | class_means(found) for found in results.values()]
    print(f"{arguments.suite}: {len(cases)} cases, {limit:g} s each, {cores} cores\n")
    print(f"| | {' | '.join(solvers)} |\n| --- |{' ---: |' * len(solvers)}")
    for figure in columns[0]:
        print(f"| {figure} | {' | '.join(column[figure] for column in columns)} |")


def _compile() -> None:
    from coevo_cp.problems.balance import PROBLEM

    for kernels in PROBLEM.kernels():
        kernels.compile()


if __name__ == "__main__":
    main()
