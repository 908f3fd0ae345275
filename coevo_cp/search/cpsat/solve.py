"""Running CP-SAT within a budget, and challenging its proofs.

`minimize` takes a model and a cost, passes on solutions and bounds, and gives an `Outcome`. CP-SAT
has given false proofs, so a short second run under other settings looks for a solution that the
first has ruled out (differential testing).
"""

import logging
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat.cost import Cost
from coevo_cp.search.cpsat.settings import (
    CHALLENGE,
    COMPLETION,
    DEFAULT,
    DETERMINISTIC_TIME_A_SECOND,
    Settings,
    new_solver,
)
from coevo_cp.search.outcome import Outcome

# A solution: it gives the value of a variable or an expression.
Values = Callable[[Any], int]
Hint = Iterable[tuple[IntVar, int]]

_LOGGER = logging.getLogger("coevo_cp")
# The share of the budget that completing a hint may take.
_COMPLETION_SHARE = 0.3
# A challenge gets this share of the first run's effort, and at least these seconds.
_CHALLENGE_SHARE = 0.1
_LEAST_CHALLENGE_SECONDS = 0.02
# The counted work of starting the solver, which its deterministic time leaves out.
_START_WORK = 0.005
_POLL_SECONDS = 0.02
_SOLVED = (cp_model.OPTIMAL, cp_model.FEASIBLE)


def minimize(
    model: CpModel,
    cost: Cost,
    budget: Budget,
    on_solution: Callable[[Values], object],
    on_bound: Callable[[float], None] = lambda bound: None,
    *,
    seed: int = 0,
    workers: int = 1,
    hint: Hint = (),
    settings: Settings = DEFAULT,
) -> Outcome:
    """Search until the model is solved or the budget is exhausted.

    `hint` need only cover the decisions: the other variables are completed from it.
    """
    expression, scale = cost.scaled()
    model.minimize(expression)
    _hint_completely(model, hint, budget)

    def unscaled(bound: float) -> float:
        return bound / scale + cost.constant

    search = _Search(model, expression, on_solution, lambda bound: on_bound(unscaled(bound)))
    effort = budget.part()
    claim = search.run(settings, effort, seed, workers)
    # A search that is stopped early may have met its goal by a bound or a plan that it passed on.
    conclusive = claim.finished or budget.interrupted
    seconds = max(_CHALLENGE_SHARE * effort.used, _LEAST_CHALLENGE_SECONDS)
    if conclusive and search.refutes(claim.bound, budget.afterwards(seconds), seed + 1):
        _LOGGER.warning("dropped a proof from CP-SAT, which a run under other settings refutes")
        claim = search.run(CHALLENGE, budget, seed + 1, workers)
    if math.isfinite(claim.bound):
        on_bound(unscaled(claim.bound))
    return Outcome(claim.finished, unscaled(claim.bound))


@dataclass
class _Search:
    """The runs on one model. Objectives and bounds are in the model's own integers."""

    model: CpModel
    objective: Any
    on_solution: Callable[[Values], object]
    on_bound: Callable[[float], None]

    def run(self, settings: Settings, budget: Budget, seed: int, workers: int) -> Outcome:
        """One search. The bound that ends it is returned and not passed on."""
        if budget.exhausted:
            return Outcome(finished=False, bound=-math.inf)
        listener = _Listener(self.on_solution)
        bounds = [-math.inf]

        def pass_bound(bound: float) -> None:
            bounds.append(bound)
            # Under counted work, a bound that ends the search would end it by the clock.
            if bound < listener.objective and not budget.counted:
                self.on_bound(bound)

        solver = new_solver(settings, budget, seed, workers)
        solver.best_bound_callback = pass_bound
        status = _solve(solver, self.model, budget, listener)
        if status == cp_model.INFEASIBLE:
            return Outcome(finished=True, bound=math.inf)
        if status != cp_model.UNKNOWN:
            bounds.append(solver.best_objective_bound)
            _hint_solution(self.model, solver.response_proto.solution)
        return Outcome(finished=status == cp_model.OPTIMAL, bound=max(bounds))

    def refutes(self, bound: float, budget: Budget, seed: int) -> bool:
        """Whether a run under other settings finds a solution below the bound. It is passed on."""
        if bound == -math.inf or budget.exhausted:
            return False
        below = self.model.clone()
        if bound < math.inf:
            below.add(self.objective < round(bound))
        solver = new_solver(CHALLENGE, budget, seed)
        found = _solve(solver, below, budget, _Listener(self.on_solution)) in _SOLVED
        if found:
            _hint_solution(self.model, solver.response_proto.solution)
        return found


class _Listener(cp_model.CpSolverSolutionCallback):
    """Passes solutions on. `objective` is that of the latest."""

    def __init__(self, on_solution: Callable[[Values], object]) -> None:
        super().__init__()
        self._on_solution = on_solution
        self.objective = math.inf
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        self.objective = self.objective_value
        try:
            self._on_solution(self.value)
        except BaseException as error:  # an exception may not cross into the native solver
            self.error = error
            self.stop_search()


def _solve(solver: CpSolver, model: CpModel, budget: Budget, listener: _Listener | None) -> Any:
    """CP-SAT's status. The solver stops when the budget is interrupted, and is charged to it."""
    ended = threading.Event()

    def watch() -> None:
        # A stop that comes before the search has started is lost, so it is repeated.
        while not ended.wait(_POLL_SECONDS):
            if budget.interrupted:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model, listener)
    finally:
        ended.set()
    if status == cp_model.MODEL_INVALID:
        raise AssertionError(f"invalid CP-SAT model: {model.validate() or solver.solution_info()}")
    budget.spend(_START_WORK + solver.deterministic_time / DETERMINISTIC_TIME_A_SECOND)
    if listener is not None and listener.error is not None:
        raise listener.error
    return status


def _hint_completely(model: CpModel, hint: Hint, budget: Budget) -> None:
    """CP-SAT makes little of a partial hint, so a short run finds the other variables' values."""
    model.clear_hints()
    # A variable that is hinted twice makes the model invalid.
    decisions = {variable.index: (variable, value) for variable, value in hint}
    if not decisions or budget.exhausted:
        return
    for variable, value in decisions.values():
        model.add_hint(variable, value)
    part = budget.part(_COMPLETION_SHARE)
    solver = new_solver(COMPLETION, part)
    if _solve(solver, model, part, None) in _SOLVED:
        _hint_solution(model, solver.response_proto.solution)


def _hint_solution(model: CpModel, solution: Sequence[int]) -> None:
    model.clear_hints()
    model.proto.solution_hint.vars.extend(range(len(solution)))
    model.proto.solution_hint.values.extend(list(solution))
