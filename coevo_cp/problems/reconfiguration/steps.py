"""The search of `reconfiguration`, from top to bottom. docs/search.md prints this table."""

from coevo import v1 as pb
from coevo_cp.problems import practices
from coevo_cp.problems.reconfiguration import baselines, branch_and_price, dynamic, relaxations
from coevo_cp.problems.reconfiguration.least_outlay import LEAST_OUTLAY
from coevo_cp.problems.reconfiguration.search import (
    LinesSearch,
    annealer_kernels,
    bound_by_ownership,
    construct,
    solve_by_cp_sat,
)
from coevo_cp.problems.sensitivity import SENSITIVITY
from coevo_cp.problems.ties import TIE_STEPS
from coevo_cp.search.common_steps import (
    alternation,
    baseline_step,
    challenge_step,
    genetic_step,
)
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.steps import ANY_METHOD, AUTO, DYNAMIC_ASKED, Finds, Step, Table

GENERAL_SUPPORT = Support(
    *(Feature.EXCLUSIVE, Feature.ALLOWED, Feature.LIMITS, Feature.ON_TIME, Feature.PINS),
    *(Feature.MAX_UNITS, Feature.MOVE_COST, Feature.MAX_TASK_MOVES, Feature.KEPT_PLAN),
    *(Feature.CREWS, Feature.SHUTDOWN, Feature.TREE, Feature.RISK),
    *(Feature.EFFICIENCY, Feature.MID_YEAR, Feature.HIRING, Feature.RESIDUAL),
    *(Feature.INSERT_STATIONS, Feature.IDLE_RESOURCES, Feature.SHIFT_PLANS),
    *(Feature.PROCESSES, Feature.AUTOMATIC, Feature.UNIT_COST),
)

_PLANS_AND_BOUNDS = Finds.PLANS | Finds.BOUNDS
COUNTING = Step("counting relaxation", relaxations.count, Finds.BOUNDS, GENERAL_SUPPORT)
_PARTITIONING = Step(
    "set partitioning",
    relaxations.partition,
    Finds.BOUNDS,
    GENERAL_SUPPORT,
    beside=True,
    nested=False,
    kernels=relaxations.partitioning_kernels,
)
BRANCH_AND_PRICE = Step(
    "branch and price",
    branch_and_price.advance,
    _PLANS_AND_BOUNDS,
    GENERAL_SUPPORT,
    methods=AUTO,
    reports=pb.METHOD_BRANCH_AND_BOUND,
    reason="The tasks can be split over stations in few enough ways to go through them.",
    kernels=branch_and_price.kernels,
)
_TRAILING = BRANCH_AND_PRICE.but(
    when=branch_and_price.trails, beside=True, nested=False, reports=pb.METHOD_UNSPECIFIED
)
CP_SAT = Step(
    "CP-SAT", solve_by_cp_sat, _PLANS_AND_BOUNDS, GENERAL_SUPPORT, reports=pb.METHOD_CP_SAT
)
GENETIC = genetic_step(annealer_kernels)

STEPS: tuple[Step[LinesSearch], ...] = (
    Step("ownership bound", bound_by_ownership, Finds.BOUNDS, GENERAL_SUPPORT),
    Step("construction", construct, Finds.PLANS, share=0.1),
    Step(
        "shortest path over configurations",
        dynamic.solve,
        _PLANS_AND_BOUNDS,
        dynamic.SUPPORT,
        methods=DYNAMIC_ASKED,
        reports=pb.METHOD_DYNAMIC_PROGRAMMING,
    ),
    BRANCH_AND_PRICE.but(
        when=branch_and_price.is_quick,
        share=0.3,
        most_seconds=3.0,
        reports=pb.METHOD_DYNAMIC_PROGRAMMING,
    ),
    BRANCH_AND_PRICE.but(
        run=branch_and_price.lead,
        when=branch_and_price.leads,
        share=0.9,
        nested=False,
        kernels=branch_and_price.leading_kernels,
    ),
    Step(
        "likeliest path",
        baselines.start_from_likeliest_path,
        Finds.PLANS,
        when=baselines.is_large_tree,
        share=0.85,
        nested=False,
        kernels=annealer_kernels,
    ),
    _PARTITIONING.but(when=relaxations.is_long_and_narrow, share=0.85),
    COUNTING.but(beside=True, nested=False, share=0.55),
    _TRAILING.but(run=branch_and_price.prove_beside),
    _TRAILING.but(run=branch_and_price.bound_beside, finds=Finds.BOUNDS, methods=ANY_METHOD - AUTO),
    _PARTITIONING.but(when=relaxations.has_too_many_stations),
    *alternation(CP_SAT, GENETIC, first_seconds=9.0, second_share=0.7),
    GENETIC,
    BRANCH_AND_PRICE.but(when=branch_and_price.goes_on),
    challenge_step(GENETIC),
    baseline_step(
        "patching", practices.patching, when=practices.has_a_line, admits=practices.is_patched
    ),
    baseline_step("hours_only", practices.hours_only, when=practices.has_a_line_and_shift_plans),
    baseline_step("most_likely", practices.most_likely, 0.16, when=baselines.lacks_most_likely),
    Step(
        "perfect foresight",
        practices.plan_each_future,
        Finds.BASELINES | Finds.BOUNDS,
        GENERAL_SUPPORT,
        when=practices.is_tree,
        share=0.16,
    ),
    baseline_step(
        "first_processes",
        baselines.first_processes,
        when=baselines.has_processes,
        admits=baselines.uses_first_processes,
    ),
    baseline_step("fixed_layout", baselines.fixed_layout, admits=baselines.moves_no_task),
    baseline_step("rebalance", baselines.rebalance, admits=baselines.has_fewest_centers),
    *TIE_STEPS,
    LEAST_OUTLAY,
    SENSITIVITY,
)
TABLE = Table(LinesSearch, STEPS)
