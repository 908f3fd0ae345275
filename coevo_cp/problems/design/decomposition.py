"""CP-SAT's step: logic-based Benders decomposition (Hooker and Ottosson 2003).

The master problem is the market, with total work in place of the line. The subproblem balances the
line of each family that the master finds, and a line that needs more centers gives a cut.
"""

from coevo_cp.line.workload import centers_for
from coevo_cp.market.family import Variants
from coevo_cp.problems.design.evaluate import Offer
from coevo_cp.problems.design.search import LINE_SHARE, DesignSearch
from coevo_cp.search.context import Context

# After so many rounds of cuts for each block, the line joins the market in one model.
_ROUNDS_A_BLOCK = 1


def solve_by_cp_sat(search: DesignSearch, context: Context[Offer]) -> None:
    """Solve the master problem again after each round of cuts, until its bound meets the plan."""
    run = search.run
    model = search.model
    budget = context.budget
    is_complete = not search.formulation.assumption
    found: list[Offer] = []

    def on_offer(offer: Offer) -> None:
        found.append(offer)
        if offer.line:
            context.attempt(offer)
        search.offer_family(context, offer.variants)

    def on_bound(bound: float) -> None:
        # With the line stated, the model no longer has the plan that offers nothing.
        if is_complete:
            context.raise_bound(min(bound, run.cost) if model.line else bound)

    while not budget.exhausted:
        if not model.line and model.rounds >= _ROUNDS_A_BLOCK * len(model.routing.blocks):
            model.add_line()
        outcome = model.solve(
            budget, search.best, on_offer, on_bound, run.options.seed, run.workers
        )
        if outcome.infeasible and is_complete and run.best is None:
            context.prove_infeasible()
        elif outcome.infeasible and is_complete and model.line:
            context.raise_bound(run.cost)
        context.cut_off = not outcome.finished
        if not found or model.line or outcome.bound >= run.cost - run.slack(run.cost):
            break
        while found and not budget.exhausted:
            _add_cut(search, context, found.pop().variants)
        model.rounds += 1
    run.assumptions = [] if is_complete or run.proven else [search.formulation.assumption]


def _add_cut(search: DesignSearch, context: Context[Offer], variants: Variants) -> None:
    """Balance a family that the master problem found, if it might beat the best plan."""
    sales = search.market.sell(variants)
    workload = search.design.workload(sales)
    least_cost = search.design.center_price * centers_for(workload.total) - sales.margin
    if least_cost < search.run.cost:
        fewest = search.offer_family(context, variants, context.budget.part(LINE_SHARE))
        search.model.add_cut(variants, workload, fewest.bound)
