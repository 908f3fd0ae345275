"""The problem as the kernels read it.

A column is a generation. Column 0 is today's line, and each column is followed by its subtree.
Loads are in the cycles of a generation's longest hours. Lists stand in `items`, `shares` or
`hours`, from a field `x_start` to `x_end`.
"""

from typing import NamedTuple

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.anneal.records import AMOUNT, FLAG, INDEX, Indices, Records, layout

LINE = layout(
    inserts=FLAG,
    staff_idle=FLAG,
    keep_idle=FLAG,
    tasks_stay=FLAG,
    has_processes=FLAG,
    counts_moves=FLAG,
    counts_people=FLAG,
    # As in Lifecycle.anchored.
    anchored=INDEX,
    # Of the tree of generations.
    depth=INDEX,
    # How many other tasks a move may pull along to keep precedence.
    most_pulled=INDEX,
    dimensions=INDEX,
    # The first dimensions are those whose capacity is for each center.
    dimensions_per_center=INDEX,
    risk_weight=AMOUNT,
    hiring_cost=AMOUNT,
    layoff_cost=AMOUNT,
    # The most in hiring and layoffs that one staffed center more or fewer can save.
    max_people_saving=AMOUNT,
    # The work of moving a typical resource, and the cost of adding one.
    resource_work=AMOUNT,
    resource_cost=AMOUNT,
)
GENERATION = layout(
    parent=INDEX,
    subtree_end=INDEX,
    depth=INDEX,
    # Today's line, or a kept one: no move changes it.
    kept=FLAG,
    # The hours that it may work, as in Lifecycle.hours_options.
    hours_start=INDEX,
    hours_end=INDEX,
    # The chance that a span which has reached it extends to its parent.
    extension=AMOUNT,
    probability=AMOUNT,
    # Its usual part in the objective: the probability, and more where the worst case counts.
    weight=AMOUNT,
    discount=AMOUNT,
    # What freeing a center here does to the objective. It scales temperatures and penalties.
    center_worth=AMOUNT,
    # What a staffed center usually adds to the objective.
    weighted_labor=AMOUNT,
    # Prices as paid, and limits, as in Economy.
    wage_per_second=AMOUNT,
    lost_price=AMOUNT,
    shutdown_work=AMOUNT,
    max_work=AMOUNT,
    max_spent=AMOUNT,
    max_task_moves=AMOUNT,
    max_centers=AMOUNT,
    max_stations=AMOUNT,
)
HOURS = layout(
    # A load times this is in the cycles of these hours.
    stretch=AMOUNT,
    # As in WorkingTime, but at their value on the generation's first day.
    labor=AMOUNT,
    overhead=AMOUNT,
    shifts=INDEX,
    # A number for the shift plan.
    shift_plan=INDEX,
)
TASK = layout(
    # The tasks that may not stand later, and those that may not stand earlier.
    before_start=INDEX,
    before_end=INDEX,
    after_start=INDEX,
    after_end=INDEX,
    # Floor positions, as in Routing.positions. An empty list permits all.
    permitted_start=INDEX,
    permitted_end=INDEX,
    # The rows of `modes` that it may be done in.
    modes_start=INDEX,
    modes_end=INDEX,
    move_cost=AMOUNT,
    # It may not leave the station that it has in the line before.
    stays=FLAG,
    # It is in a `together` group.
    grouped=FLAG,
)
MODE = layout(
    load=AMOUNT,
    manual_load=AMOUNT,
    # Times the square of the safety factor.
    variance=AMOUNT,
    manual_variance=AMOUNT,
    running_cost=AMOUNT,
    # About the most that moving the task can save, beside labor.
    max_saving=AMOUNT,
    # The kinds of resource.
    needs_start=INDEX,
    needs_end=INDEX,
    shares_start=INDEX,
    shares_end=INDEX,
    # A number for the resources that it needs and some other mode of its task does not. 0: none.
    resource_set=INDEX,
)
KIND = layout(
    install_seconds=AMOUNT,
    remove_seconds=AMOUNT,
    max_units=INDEX,
    # The tasks that may need it.
    users_start=INDEX,
    users_end=INDEX,
    # Its `exclusive` groups, each a dimension of which it takes 1 / `max`.
    shares_start=INDEX,
    shares_end=INDEX,
)
PRICE = layout(purchase=AMOUNT, salvage=AMOUNT, residual=AMOUNT)
# A share of a station's capacity in one dimension. That of a product option is summed in the row
# `option` of State.usage, and only the largest row of its group counts. Without one, all are 0.
SHARE = layout(dimension=INDEX, share=AMOUNT, option=INDEX, group_start=INDEX, group_end=INDEX)
PAIR = layout(task=INDEX, column=INDEX)


class Tables(NamedTuple):
    """No kernel changes these, so threads share them."""

    line: Records
    # The classes of parameters.py.
    sampling: Records
    penalty_weights: Records
    adaptive_penalties: Records
    # Each Move and each Span, as often as its weight.
    moves: Indices
    spans: Indices
    # Quantiles of -log(uniform). One times the temperature is the most that a step may add to the
    # energy, which is the Metropolis criterion drawn before the move.
    thresholds: Floats
    pairs: Records  # every task of every generation that is not kept
    generations: Records  # [column]
    hours: Records
    tasks: Records  # [task, column]
    modes: Records  # [row, column]
    kinds: Records  # [kind]
    prices: Records  # [kind, column]
    items: Indices
    shares: Records
