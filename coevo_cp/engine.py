"""The engine's calls: request -> checks -> arrays -> search -> evaluator -> response."""

import importlib
import threading
import time
from collections.abc import Callable
from typing import Any

from coevo import v1 as pb
from coevo_cp.checks.faults import Faults
from coevo_cp.checks.options import check_options
from coevo_cp.problems import NAMES, problem_class
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.explain import explain
from coevo_cp.search.problem import Problem
from coevo_cp.search.response import Streamer, response_of, sense_of
from coevo_cp.search.run import START_PLAN, Run

_DEFAULT_SECONDS = 30.0


def _read(request: pb.SolveRequest, faults: Faults) -> Problem[Any] | None:
    """The request's problem, unless its message has faults."""
    name = request.WhichOneof("problem")
    check_options(request.options, name, faults.at("options"))
    if name is None:
        faults.at("problem").add("MISSING", f"the request needs one of {', '.join(NAMES)}")
        return None
    before, kind = len(faults.found), problem_class(name)
    kind.check(getattr(request, name), faults.at(name))
    if len(faults.found) > before:
        return None
    problem = kind(getattr(request, name))
    if request.options.HasField("start_plan"):
        problem.check_plan(request.options.start_plan, faults.at("options.start_plan"))
    return problem


def _problem(request: pb.SolveRequest) -> Problem[Any]:
    faults = Faults()
    problem = _read(request, faults)
    faults.raise_any()
    assert problem is not None
    return problem


def validate(request: pb.SolveRequest) -> pb.ValidateResponse:
    """Every fault of a request, and what else can be said about it without a search."""
    faults = Faults()
    problem = _read(request, faults)
    if problem is None:
        return pb.ValidateResponse(faults=faults.found)
    return pb.ValidateResponse(
        faults=faults.found, warnings=problem.warnings(), conflicts=problem.conflicts()
    )


def evaluate(request: pb.SolveRequest, plan: pb.Plan) -> pb.EvaluateResponse:
    """A plan's figures and the rules it breaks. Raises InvalidRequest if either is unreadable."""
    problem, faults = _problem(request), Faults("plan")
    problem.check_plan(plan, faults)
    faults.raise_any()
    evaluation = problem.evaluate(plan)
    return pb.EvaluateResponse(
        objective=evaluation.objective,
        plan=evaluation.plan,
        violations=evaluation.violations,
        warnings=evaluation.warnings,
        sense=sense_of(problem),
    )


def solve(
    request: pb.SolveRequest,
    *,
    on_event: Callable[[pb.SolveStreamResponse], None] | None = None,
    stop: threading.Event | None = None,
) -> pb.SolveResponse:
    """The best plan found within the request's limits. Raises InvalidRequest.

    `on_event` gets better plans and progress from another thread. Setting `stop` ends the search.
    """
    started, options, stop = time.monotonic(), request.options, stop or threading.Event()
    problem = _problem(request)
    seconds = (options.time_limit_seconds or _DEFAULT_SECONDS) - (time.monotonic() - started)
    budget = Budget(seconds, options.work_limit or None, stop.is_set)
    streamer = Streamer(on_event or (lambda event: None), started)
    run = Run(problem, options, budget, streamer.notify)
    if on_event is not None:
        streamer.follow(run)
    try:
        _search(run, problem, getattr(request, request.WhichOneof("problem") or ""))
    finally:
        streamer.close()
    response = response_of(run, time.monotonic() - started)
    response.stop_reason = _stop_reason(run, stop)
    return response


def _search(run: Run[Any], problem: Problem[Any], message: Any) -> None:
    run.warnings += problem.warnings()
    run.conflicts = problem.conflicts()
    if run.conflicts:
        run.method_reason = "The request's own figures rule out every plan, so no search ran."
        run.prove_infeasible()
        return
    if run.options.HasField("start_plan"):
        start = problem.evaluate(run.options.start_plan)
        if start.violations:
            run.warn(f"The start plan was not used, since {start.violations[0].message}.")
        else:
            run.offer(problem.to_decisions(start.plan), START_PLAN)
    problem.search(run)
    if run.infeasible and not run.conflicts:
        run.announce("looking for the rules that conflict")
        run.conflicts = explain(run, type(problem), message)


def _stop_reason(run: Run[Any], stop: threading.Event) -> pb.StopReason:
    budget = run.whole_budget
    if run.proven or run.infeasible:
        return pb.STOP_REASON_COMPLETED
    if run.settled:
        return pb.STOP_REASON_GAP_LIMIT
    if stop.is_set():
        return pb.STOP_REASON_CANCELLED
    # A search holds back a last share for tie-breaks, and need not use it up.
    if budget.seconds_left <= 0 or budget.progress > 0.85:
        timed = budget.seconds_left <= 0 or not budget.counted
        return pb.STOP_REASON_TIME_LIMIT if timed else pb.STOP_REASON_WORK_LIMIT
    return pb.STOP_REASON_COMPLETED


def list_configurations(
    request: pb.SolveRequest, generation: int, limit: int = 0
) -> pb.ListConfigurationsResponse:
    """Count the configurations of a generation, from 1, and list the first `limit`."""
    from coevo_cp.problems.reconfiguration.listing import list_for_request

    return list_for_request(_problem(request), generation, limit)


def _all_kernels() -> list[Kernels]:
    return list(
        dict.fromkeys(kernels for name in NAMES for kernels in problem_class(name).kernels())
    )


def warm_up() -> None:
    """Load OR-Tools and the cached kernels now instead of in the first search."""
    importlib.import_module("coevo_cp.search.cpsat")
    for kernels in _all_kernels():
        if kernels.cached():
            kernels.compile()


def precompile() -> None:
    """Compile every kernel into the cache."""
    for kernels in _all_kernels():
        kernels.compile()
