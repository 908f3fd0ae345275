"""The features of one workload, whichever request it is a part of."""

from dataclasses import fields

from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.line.rules import Rules
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Feature, Features

# None: the rule is part of the plain problem. A rule that is missing here raises an error.
_FEATURE_OF_RULE = {
    "max_parallel": None,
    "max_centers": None,
    "max_stations": None,
    "together": None,
    "apart": None,
    "placements": Feature.ALLOWED,
    "pins": Feature.PINS,
    "limits": Feature.LIMITS,
    "exclusive": Feature.EXCLUSIVE,
    "max_units": Feature.MAX_UNITS,
    "safety": Feature.ON_TIME,
    "max_model_overload": Feature.MODEL_OVERLOAD,
    "insert_stations": Feature.INSERT_STATIONS,
    "existing_stations": None,
    "positions": Feature.POSITIONS,
    "max_workers": Feature.POSITIONS,
}
_NO_RULES = Rules()


def features_of_line(workload: Workload, existing: ExistingLine | None) -> Features:
    """What one line's solvers have to honor."""
    rules = workload.routing.rules
    used = set()
    for field in fields(rules):
        feature = _FEATURE_OF_RULE[field.name]
        if feature and getattr(rules, field.name) != getattr(_NO_RULES, field.name):
            used.add(feature)
    # On one line, inserting stations changes only what the rules on a task's place and a move mean.
    if not (workload.routing.placements or existing):
        used.discard(Feature.INSERT_STATIONS)
    if workload.modes.has_choice:
        used.add(Feature.PROCESSES)
    if workload.modes.automatic.any():
        used.add(Feature.AUTOMATIC)
    if workload.modes.options:
        used.add(Feature.PRODUCT_OPTIONS)
    if existing:
        used.add(Feature.REBALANCING)
    if existing and existing.max_moves is not None:
        used.add(Feature.MAX_TASK_MOVES)
    return frozenset(used)
