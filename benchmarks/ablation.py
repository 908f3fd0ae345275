"""What each step is worth: a case is solved again with one step that ran switched off.

    python -m benchmarks.ablation [FOLDER] [--work 4] [--only CASE...]

Runs count their work and use one core each, so they repeat exactly. Baselines are left out.
"""

import argparse
import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import coevo_cp
from benchmarks.planning import chosen_cases
from coevo import v1 as pb
from coevo_client import read_request
from coevo_cp.problems import problem_class
from coevo_cp.search.steps import Finds

_STEP = re.compile(r" s  step (.+?): ")
_LONGEST_SECONDS = 120


def _solve(file: Path, work: float, *off: str) -> tuple[pb.SolveResponse, list[str]]:
    """The response, and the steps of the search that ran after the first bound and construction."""
    request = read_request(file)
    options = pb.Options(work_limit=work, workers=1, skip_baselines=True, stream_log=True)
    options.time_limit_seconds = _LONGEST_SECONDS
    request.options.MergeFrom(options)
    kind = problem_class(request.WhichOneof("problem"))
    log: list[str] = []
    with mock.patch.object(kind, "table", kind.table.without(*off)):
        response = coevo_cp.solve(request, on_event=lambda event: log.append(event.log))
    searching = {s.name for s in kind.table.steps if s.finds in Finds.PLANS | Finds.BOUNDS}
    chosen = next((i for i, line in enumerate(log) if " s  method " in line), len(log))
    ran = dict.fromkeys(_STEP.findall("\n".join(log[chosen:])))
    return response, [name for name in ran if name in searching]


def _gap(response: pb.SolveResponse) -> str:
    return "proven" if response.status == pb.STATUS_OPTIMAL else f"{response.gap:.2%}"


def _rows(work: float, file: Path) -> list[list[str]]:
    whole, steps = _solve(file, work)
    rows = [[file.stem, "", f"{whole.objective:,.7g}", _gap(whole), f"{whole.solve_seconds:.1f}"]]
    for step in steps:
        response, _ = _solve(file, work, step)
        change = f"{response.objective / whole.objective - 1:+.2%}" if whole.objective else "-"
        change = change if response.HasField("plan") else "no plan"
        rows.append(["", step, change, _gap(response), f"{response.solve_seconds:.1f}"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--work", type=float, default=4, help="work limit of a run (default: 4)")
    cases, arguments = chosen_cases(parser)
    files = [case.file for case in cases.values()]
    coevo_cp.precompile()
    print("| case | without | objective | gap | seconds |\n| --- | --- | ---: | ---: | ---: |")
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(coevo_cp.available_cores(), spawn) as pool:
        for rows in pool.map(partial(_rows, arguments.work), files):
            print("\n".join(f"| {' | '.join(row)} |" for row in rows), flush=True)


if __name__ == "__main__":
    main()
