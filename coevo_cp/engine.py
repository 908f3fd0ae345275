"""The engine's calls: request -> checks -> arrays -> search -> evaluator -> response."""

import importlib
import threading
import time
from collections.abc import Callable
from typing import Any

from coevo import v1 as pb
from coevo.unknown_fields import unknown_field_faults
from coevo_cp.checks.faults import Faults
from coevo_cp.checks.options import check_options, refuse_extra_options
from coevo_cp.checks.unused import unused_field_warnings
from coevo_cp.problems import NAMES, changeover_limits, problem_class
from coevo_cp.problems.explain import explain, plain_conflicts
from coevo_cp.problems.insertion_hint import insertion_hints
from coevo_cp.problems.problem import Problem
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.compiler import compile_all
from coevo_cp.search.log import Log
from coevo_cp.search.response import Streamer, response_of, scenario_fields, sense_of
from coevo_cp.search.run import START_PLAN, Run

_DEFAULT_SECONDS = 30.0


def _read(request: pb.SolveRequest, faults: Faults, to_solve: bool) -> Problem[Any] | None:
    """The request's problem, unless its message has faults."""
    faults.found += unknown_field_faults(request)
    if faults.found:  # the rest may look faulty only for lack of what is unknown
        return None
    name = request.WhichOneof("problem")
    options = request.options
    at_options = faults.at("options")
    check_options(options, name, at_options)
    if name is None:
        faults.at("problem").add("MISSING", f"the request needs one of {', '.join(NAMES)}")
        return None
    kind = problem_class(name)
    refuse_extra_options(options, name, kind.extra_options, at_options)
    before = len(faults.found)
    kind.check(getattr(request, name), faults.at(name))
    if len(faults.found) > before:
        return None
    problem = kind(getattr(request, name))
    problem.take_options(options, at_options)
    if options.HasField("start_plan"):
        problem.check_plan(options.start_plan, at_options.at("start_plan"))
    if to_solve and not faults.found:
        problem.check_method(options.method, at_options.at("method"))
    return problem


def _problem(request: pb.SolveRequest, to_solve: bool = False) -> Problem[Any]:
    faults = Faults()
    problem = _read(request, faults, to_solve)
    faults.raise_any()
    assert problem is not None
    return problem


def _warnings(problem: Problem[Any]) -> list[str]:
    """Those about the request, which every call gives."""
    return [*unused_field_warnings(problem.message), *problem.warnings()]


def validate(request: pb.SolveRequest) -> pb.ValidateResponse:
    """Every fault of a request, and what else can be said about it without a search."""
    faults = Faults()
    problem = _read(request, faults, to_solve=True)
    if problem is None:
        return pb.ValidateResponse(faults=faults.found)
    return pb.ValidateResponse(
        faults=faults.found,
        warnings=_warnings(problem),
        conflicts=plain_conflicts(problem, request.options),
    )


def evaluate(request: pb.SolveRequest, plan: pb.Plan) -> pb.EvaluateResponse:
    """A plan's figures and the rules it breaks. Raises InvalidRequest if either is unreadable."""
    problem = _problem(request)
    faults = Faults("plan")
    faults.found += unknown_field_faults(plan, "plan")
    faults.raise_any()
    problem.check_plan(plan, faults)
    faults.raise_any()
    evaluation = problem.evaluate(plan)
    response = pb.EvaluateResponse(
        **scenario_fields(problem, evaluation),
        objective=evaluation.objective,
        plan=evaluation.plan,
        violations=evaluation.violations,
        warnings=[*_warnings(problem), *evaluation.warnings],
        sense=sense_of(problem),
        title=request.title,
        currency=request.currency,
    )
    problem.complete(response)
    return response


def solve(
    request: pb.SolveRequest,
    *,
    on_event: Callable[[pb.SolveStreamResponse], None] | None = None,
    stop: threading.Event | None = None,
) -> pb.SolveResponse:
    """The best plan found within the request's limits. Raises InvalidRequest.

    `on_event` gets better plans and progress from another thread. Setting `stop` ends the search.
    """
    started = time.monotonic()
    options = request.options
    cancelled = threading.Event()
    streamer = Streamer(on_event or (lambda event: None), started)
    log = Log(streamer.log) if on_event and options.stream_log else Log()

    def heed_stop() -> bool:
        """A stop counts as the reason only if the search came to see it."""
        if stop is not None and stop.is_set():
            cancelled.set()
        return cancelled.is_set()

    seconds = options.time_limit_seconds or _DEFAULT_SECONDS
    budget = Budget(seconds, options.work_limit or None, heed_stop)
    problem = _problem(request, to_solve=True)
    run = Run(problem, options, budget, streamer.notify, log=log)
    run.extras = pb.SolveResponse(
        pins=problem.message.line.pins, title=request.title, currency=request.currency
    )
    if on_event is not None:
        streamer.follow(run)
    try:
        _search(run, problem)
        reason, why = _stop_reason(run, cancelled.is_set())
        run.log(f"stopped, since {why}: {run.standing()}")
    finally:
        streamer.close()
    log.raise_if_strict()
    response = response_of(run, time.monotonic() - started)
    response.stop_reason = reason
    return response


def _search(run: Run[Any], problem: Problem[Any]) -> None:
    run.warnings += _warnings(problem)
    run.conflicts = plain_conflicts(problem, run.options)
    limited = bool(changeover_limits.limits_of(problem.message))
    if run.conflicts:
        run.method_reason = "The request's own figures rule out every plan, so no search ran."
        run.prove_infeasible()
    else:
        _offer_start_plan(run, problem)
        if limited:
            run.gives_up_at -= changeover_limits.SHARE
        problem.search(run)
    if run.infeasible and not run.conflicts:
        run.announce("looking for the rules that conflict")
        run.conflicts = explain(run, problem, run.whole_budget.part(run.gives_up_at))
    blamed = changeover_limits.CODES.intersection(conflict.code for conflict in run.conflicts)
    if run.best is None and limited and (blamed or not run.infeasible):
        run.announce("looking for limits that a plan can meet")
        changeover_limits.suggest_limits(run, problem, run.whole_budget)
    run.warnings += insertion_hints(problem.message, run.best.evaluation.plan if run.best else None)


def _offer_start_plan(run: Run[Any], problem: Problem[Any]) -> None:
    if run.options.HasField("start_plan"):
        start = problem.evaluate(run.options.start_plan)
        if start.violations:
            run.warn(f"The start plan was not used, since {start.violations[0].message}.")
        else:
            run.offer(problem.to_decisions(start.plan), START_PLAN)


def _stop_reason(run: Run[Any], cancelled: bool) -> tuple[pb.StopReason, str]:
    """A search goes on until a limit ends it, unless it has recorded another reason."""
    budget = run.whole_budget
    if run.proven or run.infeasible:
        return pb.STOP_REASON_COMPLETED, "the answer is proven"
    if run.settled:
        return pb.STOP_REASON_GAP_LIMIT, "the gap is small enough"
    if cancelled:
        return pb.STOP_REASON_CANCELLED, "it was cancelled"
    if run.finished:
        return pb.STOP_REASON_COMPLETED, run.finished
    if budget.counted and budget.seconds_left > 0:
        return pb.STOP_REASON_WORK_LIMIT, "the work limit was reached"
    return pb.STOP_REASON_TIME_LIMIT, "the time limit was reached"


def list_configurations(
    request: pb.SolveRequest, generation: int, limit: int = 0
) -> pb.ListConfigurationsResponse:
    """Count the configurations of a generation, from 1, and list the first `limit`."""
    from coevo_cp.problems.reconfiguration.listing import list_for_request

    return list_for_request(_problem(request), generation, limit)


def kernels_for(request: pb.SolveRequest) -> list[Kernels]:
    """The kernels to compile before this request's time limit starts. Raises InvalidRequest."""
    problem = _problem(request)
    if plain_conflicts(problem, request.options):
        return []
    return problem.kernels_needed(request.options)


def all_kernels() -> list[Kernels]:
    return list(
        dict.fromkeys(kernels for name in NAMES for kernels in problem_class(name).kernels())
    )


def warm_up() -> None:
    """Load OR-Tools and the cached kernels now instead of in the first search."""
    importlib.import_module("coevo_cp.search.cpsat")
    for kernels in all_kernels():
        if kernels.cached():
            kernels.compile()


def precompile() -> None:
    """Compile every kernel into the cache."""
    compile_all(all_kernels())
    # If a compiler has failed, this raises its error.
    for kernels in all_kernels():
        if not kernels.cached():
            kernels.compile()
