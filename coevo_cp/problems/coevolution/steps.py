"""The search of `coevolution`, from top to bottom. docs/search.md prints this table."""

from functools import partial

from coevo import v1 as pb
from coevo_cp.problems import practices
from coevo_cp.problems.coevolution import baselines, search
from coevo_cp.problems.coevolution.listed import search as listed
from coevo_cp.problems.market_search import (
    GENETIC,
    OPENING,
    RESTARTS,
    ranking_kernels,
    wants_holdout,
)
from coevo_cp.problems.reconfiguration import steps as reconfiguration
from coevo_cp.problems.sensitivity import SENSITIVITY
from coevo_cp.problems.ties import TIE_STEPS
from coevo_cp.search.common_steps import alternation, baseline_step, challenge_step
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.steps import AUTO, GENETIC_ASKED, Finds, Step, Table

SUPPORT = Support(
    *(Feature.INSERT_STATIONS, Feature.IDLE_RESOURCES, Feature.CREWS, Feature.SHUTDOWN),
    *(Feature.EXCLUSIVE, Feature.ALLOWED, Feature.LIMITS, Feature.PINS, Feature.MAX_UNITS),
    *(Feature.MOVE_COST, Feature.MAX_TASK_MOVES, Feature.TREE, Feature.RISK, Feature.KEPT_PLAN),
    *(Feature.CHOICE_RULE, Feature.FORCED_CHOICE, Feature.INTERACTIONS, Feature.ONE_PRICE),
    *(Feature.SHIFT_PLANS, Feature.EFFICIENCY, Feature.HIRING, Feature.MID_YEAR, Feature.RESIDUAL),
)

_PLANS_AND_BOUNDS = Finds.PLANS | Finds.BOUNDS
CP_SAT = Step(
    "CP-SAT", search.solve_by_cp_sat, _PLANS_AND_BOUNDS, SUPPORT, reports=pb.METHOD_CP_SAT
)

STEPS = (
    Step("favorites bound", search.bound_by_favorites, Finds.BOUNDS, SUPPORT),
    Step("construction", search.construct, Finds.PLANS, share=0.05, most_seconds=0.5),
    Step("cross-validation", baselines.hold_out, Finds.ESTIMATES, when=wants_holdout, share=0.4),
    Step(
        "market relaxation",
        search.bound_markets,
        Finds.BOUNDS,
        SUPPORT,
        when=listed.has_too_many_families,
        methods=AUTO | GENETIC_ASKED,
        share=0.15,
        kernels=ranking_kernels,
    ),
    OPENING.but(when=listed.has_few_families),
    Step(
        "branch and price",
        listed.branch_and_price,
        _PLANS_AND_BOUNDS,
        SUPPORT,
        when=listed.has_few_families,
        methods=AUTO,
        share=0.6,
        reports=pb.METHOD_BRANCH_AND_BOUND,
        reason="The families are few enough to be listed.",
    ),
    Step(
        "bound over families",
        listed.bound_families,
        Finds.BOUNDS,
        SUPPORT,
        when=listed.has_few_families,
        methods=GENETIC_ASKED,
        share=0.15,
    ),
    *alternation(CP_SAT, GENETIC, first_seconds=6.0, second_share=1.0),
    GENETIC,
    RESTARTS,
    challenge_step(GENETIC),
    baseline_step(
        "generation_by_generation",
        baselines.generation_by_generation,
        when=baselines.has_later_generations,
    ),
    baseline_step("design_then_plan", baselines.design_then_plan),
    baseline_step(
        "patching", practices.patching, when=practices.has_a_line, admits=practices.is_patched
    ),
    baseline_step(
        "hours_only",
        partial(practices.hours_only, table=reconfiguration.TABLE),
        when=practices.has_a_line_and_shift_plans,
    ),
    baseline_step("most_likely", practices.most_likely, 0.12, when=practices.is_tree),
    Step(
        "perfect foresight",
        practices.plan_each_future,
        Finds.BASELINES | Finds.BOUNDS,
        SUPPORT,
        when=practices.is_tree,
        share=0.12,
    ),
    *TIE_STEPS,
    SENSITIVITY,
)
TABLE = Table(search.RoadmapSearch, STEPS)
