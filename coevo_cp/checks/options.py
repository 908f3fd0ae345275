"""Checks of the options."""

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_COUNT, SMALLEST, Faults

_LONGEST_SECONDS = 366 * 86400
_MOST_FOLDS = 20
_MOST_WORKERS = 1024
_LARGEST_POPULATION = 10_000
_EXTRA_OPTIONS = ("kept_plan", "holdout_folds", "sensitivity")
_REQUESTABLE = (pb.METHOD_AUTO, pb.METHOD_CP_SAT, pb.METHOD_GENETIC, pb.METHOD_DYNAMIC_PROGRAMMING)


def check_options(options: pb.Options, problem: str | None, faults: Faults) -> None:
    """`problem` is the name of the request's problem, if it has one."""
    faults.number(options, "time_limit_seconds", _LONGEST_SECONDS, SMALLEST)
    faults.number(options, "work_limit", _LONGEST_SECONDS, SMALLEST)
    faults.number(options, "seed", MAX_COUNT)
    faults.number(options, "workers", _MOST_WORKERS)
    faults.number(options, "relative_gap", 1, hint=" (a fraction: 0.05 is 5%)")
    if options.holdout_folds:
        faults.number(options, "holdout_folds", _MOST_FOLDS, 2)
    genetic = faults.at("genetic")
    genetic.number(options.genetic, "population_size", _LARGEST_POPULATION, 2)
    genetic.number(options.genetic, "crossover_rate", 1)
    genetic.number(options.genetic, "mutation_rate", 1)
    method = options.method
    name = pb.Method.Name(method)
    if method and method not in _REQUESTABLE:
        choices = ", ".join(map(pb.Method.Name, _REQUESTABLE))
        faults.at("method").add("UNKNOWN_METHOD", f"must be one of {choices}", name)
    elif method == pb.METHOD_DYNAMIC_PROGRAMMING and problem not in ("reconfiguration", None):
        message = f"dynamic programming solves only reconfiguration, not {problem}"
        faults.at("method").add("METHOD_NOT_APPLICABLE", message, name)


def refuse_extra_options(
    options: pb.Options, problem: str, honored: tuple[str, ...], faults: Faults
) -> None:
    """Report the options that only other problems honor."""
    for field, _ in options.ListFields():
        if field.name in _EXTRA_OPTIONS and field.name not in honored:
            faults.at(field.name).add("NOT_APPLICABLE", f"{problem} cannot honor {field.name}")
