"""Every CP-SAT parameter that departs from its default, each with its reason.

The defaults are what OR-Tools tests most, so a departure needs a measured gain or a known fault.
Probing is never switched off: without it, presolve has called a feasible model infeasible.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ortools.sat.python.cp_model import CpSolver

from coevo_cp.search.budget import Budget

# CP-SAT's deterministic time for one second of counted work.
DETERMINISTIC_TIME_A_SECOND = 0.5

_ALWAYS: Mapping[str, object] = {
    # Its handler of Ctrl-C aborts the process if the solver runs on a side thread.
    "catch_sigint_signal": False,
    # This part of 9.15's presolve sums coefficients in 32 bits, and cuts off solutions where money
    # overflows them (github.com/google/or-tools/issues/5293).
    "presolve_inclusion_work_limit": 0,
}


@dataclass(frozen=True)
class Settings:
    """How to search one kind of model."""

    # On few threads CP-SAT's own choice runs one full search, which proves little. These take a
    # thread each instead, in the order of their worth.
    subsolvers: tuple[str, ...]
    parameters: Mapping[str, object] = field(default_factory=dict)
    # Whether large neighborhood search gets a thread of its own even where none is left over.
    neighborhood_search: bool = True


DEFAULT = Settings(("max_lp", "core", "default_lp", "quick_restart", "pseudo_costs", "no_lp"))

# Core-guided search proves a small life cycle several times sooner than branch and bound. But it
# finds few plans on its way, and creeps through wide ranges of numbers.
_CORES_FIRST = ("core", "default_lp", "max_lp", "quick_restart", "pseudo_costs", "no_lp")
LIFECYCLE = Settings(_CORES_FIRST)
# Where limits on changeovers decide the cost, search without the linear relaxation is the faster.
SMALL_LIFECYCLE = Settings(
    ("core", "no_lp", "default_lp", "max_lp", "quick_restart", "pseudo_costs"),
    neighborhood_search=False,
)
# Those two searches for a single thread, which takes no subsolvers.
CORE_GUIDED = Settings(_CORES_FIRST, {"optimize_with_core": True, "linearization_level": 0})
WITHOUT_LP = Settings(_CORES_FIRST, {"linearization_level": 0})

# A ranking of variants has a tight linear relaxation, but only if its clauses are rows of it.
# Cuts, and probing again after presolve, then cost more than they give.
TIGHT_RELAXATION = Settings(
    ("default_lp", "reduced_costs", "pseudo_costs", "quick_restart"),
    {"linearization_level": 2, "cut_level": 0, "cp_model_probing_level": 1},
)

# Where loads depend on sales the linear relaxation is weak, and search without it proves sooner.
WEAK_RELAXATION = Settings(("default_lp", "no_lp", "core", "max_lp", "quick_restart"))

# For a feasibility problem of conditional knapsacks. Presolve and the LP take longer than it does.
CLAUSE_LEARNING = Settings(
    ("no_lp", "quick_restart_no_lp"),
    {"cp_model_presolve": False, "linearization_level": 0},
    neighborhood_search=False,
)

# A line with positions is settled two to three times sooner without the linear relaxation. Its
# model breaks its own symmetry, and is built anew for each cycle time, so presolve is kept short.
SCHEDULING = Settings(
    ("no_lp", "default_lp", "quick_restart_no_lp", "core", "max_lp"),
    {
        "linearization_level": 0,
        "cp_model_probing_level": 1,
        "symmetry_level": 0,
        "max_presolve_iterations": 1,
    },
)

# For the second opinion on a proof. The false proofs that are known all come from presolve.
CHALLENGE = Settings(DEFAULT.subsolvers, {"cp_model_presolve": False})

# For completing a hint: the hinted decisions are fixed, and the rest follows from them.
COMPLETION = Settings((), {"fix_variables_to_their_hinted_value": True})


def new_solver(settings: Settings, budget: Budget, seed: int = 0, workers: int = 1) -> CpSolver:
    """A solver that stays within the budget. Under counted work, its run repeats exactly."""
    solver = CpSolver()
    parameters = solver.parameters
    for name, value in {**_ALWAYS, **settings.parameters}.items():
        setattr(parameters, name, value)
    parameters.random_seed = seed
    parameters.max_time_in_seconds = budget.seconds_left
    if budget.counted:
        parameters.max_deterministic_time = budget.left * DETERMINISTIC_TIME_A_SECOND
    # The default takes every core of the machine, whatever this process may use.
    parameters.num_workers = workers
    if workers > 1:
        full_searches = min(workers, len(settings.subsolvers))
        parameters.subsolvers.extend(settings.subsolvers)
        parameters.num_full_subsolvers = full_searches
        parameters.interleave_search = budget.counted
        if settings.neighborhood_search:
            parameters.num_workers = max(workers, full_searches + 1)
    return solver
