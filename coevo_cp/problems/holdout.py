"""Cross-validation over the respondents: what a plan earns from those that it was not made for."""

import math
import statistics
from collections.abc import Callable, Sequence

import numpy as np

from coevo import v1 as pb
from coevo_cp.checks.faults import Faults
from coevo_cp.market.demand import Market
from coevo_cp.search.context import Context
from coevo_cp.search.evaluator import D, Evaluator
from coevo_cp.search.run import Run
from coevo_cp.wording import count


def _counted(market: Market) -> list[int]:
    return np.flatnonzero(market.weight[: len(market.respondent_ids)]).tolist()


def check_folds(markets: Sequence[Market], folds: int, faults: Faults) -> None:
    if folds > (fewest := min(len(_counted(market)) for market in markets)):
        text = f"each fold needs a respondent, and a survey has only {count(fewest, 'respondent')}"
        faults.at("holdout_folds").add("TOO_LARGE", text, folds)


def cross_validate(
    run: Run[D],
    context: Context[D],
    markets: Sequence[Market],
    evaluator_for: Callable[[list[Market]], Evaluator[D]],
) -> None:
    """Plan without each fold, and evaluate that plan, with its lines as built, on the fold.

    Equipment is bought before the demand is known, so a fold that buys less gets no refund. One
    that buys more overloads the line. That is ignored, since a fold's volume is mostly chance.
    Surveys of the same respondents are split alike, so that a fold is new to all of them.
    """
    budget = context.budget
    folds = run.options.holdout_folds
    ids = sorted({id_ for market in markets for id_ in market.respondent_ids})
    lot = dict(zip(ids, np.random.default_rng(run.options.seed).random(len(ids)), strict=True))
    shuffled = [
        np.array(sorted(_counted(market), key=[lot[i] for i in market.respondent_ids].__getitem__))
        for market in markets
    ]
    profits = []
    for fold, part in budget.each(range(folds)):
        if budget.interrupted:
            break
        run.announce(f"planning without fold {fold + 1} of {folds} of the respondents")
        out = slice(fold, None, folds)
        pairs = list(zip(markets, shuffled, strict=True))
        seen = [market.among(np.delete(rows, out)) for market, rows in pairs]
        unseen = [market.among(rows[out]) for market, rows in pairs]
        if best := context.solve(evaluator_for(seen), budget=part).best:
            profits.append(evaluator_for(unseen).evaluate(best.evaluation.plan).objective)
    if len(profits) < folds:
        run.warn(f"Only {len(profits)} of the holdout's {folds} folds got a plan in time.")
    if len(profits) > 1:
        holdout = pb.Holdout(
            expected_profit=statistics.fmean(profits),
            standard_error=statistics.stdev(profits) / math.sqrt(len(profits)),
            fold_profits=profits,
        )
        run.extras.holdout.CopyFrom(holdout)
