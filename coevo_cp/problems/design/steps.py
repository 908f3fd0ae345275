"""The search of `design`, from top to bottom. docs/search.md prints this table."""

from coevo import v1 as pb
from coevo_cp.problems.design import baselines, branching
from coevo_cp.problems.design.decomposition import solve_by_cp_sat
from coevo_cp.problems.design.search import DesignSearch, bound_by_favorites, construct, even_out
from coevo_cp.problems.market_search import (
    GENETIC,
    OPENING,
    RESTARTS,
    ranking_kernels,
    wants_holdout,
)
from coevo_cp.search.common_steps import alternation, baseline_step, challenge_step
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.steps import AUTO, GENETIC_ASKED, Finds, Step, Table

SUPPORT = Support(
    *(Feature.ALLOWED, Feature.LIMITS, Feature.PINS),
    *(Feature.CHOICE_RULE, Feature.FORCED_CHOICE, Feature.INTERACTIONS, Feature.ONE_PRICE),
)

_PLANS_AND_BOUNDS = Finds.PLANS | Finds.BOUNDS
RELAXATION = Step(
    "market relaxation",
    branching.relax,
    _PLANS_AND_BOUNDS,
    SUPPORT,
    when=branching.suits_branching,
    share=0.25,
    kernels=ranking_kernels,
)
BRANCHING = Step(
    "branch and bound",
    branching.branch,
    _PLANS_AND_BOUNDS,
    SUPPORT,
    methods=AUTO,
    reports=pb.METHOD_BRANCH_AND_BOUND,
    reason="The variants are few enough to be listed.",
)
CP_SAT = Step("CP-SAT", solve_by_cp_sat, _PLANS_AND_BOUNDS, SUPPORT, reports=pb.METHOD_CP_SAT)

STEPS = (
    Step("favorites bound", bound_by_favorites, Finds.BOUNDS, SUPPORT),
    Step("construction", construct, Finds.PLANS),
    Step("cross-validation", baselines.hold_out, Finds.ESTIMATES, when=wants_holdout, share=0.4),
    OPENING.but(when=branching.needs_an_incumbent),
    RELAXATION.but(methods=AUTO, reports=BRANCHING.reports, reason=BRANCHING.reason),
    RELAXATION.but(methods=GENETIC_ASKED),
    BRANCHING.but(when=branching.has_a_tree, share=0.3),
    BRANCHING.but(when=branching.is_closing, share=0.85),
    *alternation(CP_SAT, GENETIC, first_seconds=1.5, second_share=1.0),
    GENETIC,
    RESTARTS,
    challenge_step(GENETIC),
    baseline_step(
        "sequential",
        baselines.sequential,
        when=baselines.has_a_costly_line,
        admits=baselines.has_most_margin,
    ),
    Step("evening out", even_out, Finds.TIES, share=0.04, most_seconds=0.6),
)
TABLE = Table(DesignSearch, STEPS)
