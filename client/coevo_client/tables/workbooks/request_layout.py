"""The sheets of each problem's workbook. Their columns are rows of the field table."""

from dataclasses import replace

from coevo_client.fields import FIELDS, Field, Unit
from coevo_client.fields.field import one_id
from coevo_client.tables.workbooks.layout import KEY, TASKS, VALUE, SheetLayout


def settings_of(problem: str) -> list[Field]:
    """The rows of the sheet Settings, with their paths from the request."""
    settings = list(FIELDS["SolveRequest"])
    for holder in problem, "options":
        settings += [each.below(holder) for each in FIELDS[holder.capitalize()]]
    return settings


def _task_times(owner: SheetLayout) -> SheetLayout:
    about = "Times that replace a task's own and have no place on the sheet Tasks."
    time = Field(VALUE, "Time", "Its time there.", Unit.SECONDS, aliases="task time, duration")
    return SheetLayout(
        "Task times", "task_seconds", about, (one_id(KEY, "task"), time), owner, rare=True
    )


def _chosen_processes(sheet: str, about: str, owner: SheetLayout) -> SheetLayout:
    columns = (one_id(KEY, "task"), Field(VALUE, "Process", "Its id on the sheet Processes."))
    return SheetLayout(sheet, "processes", about, columns, owner, rare=True, since=2)


def _existing_line(since: int = 1) -> tuple[SheetLayout, SheetLayout]:
    stations = SheetLayout(
        "Existing line",
        "existing_line.stations",
        "The line that stands today. No rows: an empty floor.",
        FIELDS["ExistingStation"],
        label="Station",
        numbered=True,
        since=since,
    )
    about = "How today's line does a task. No row: by its first process."
    processes = _chosen_processes("Existing processes", about, stations)
    return stations, replace(processes, goes_with=_PROCESSES.sheet)


def _equipment(generations: SheetLayout) -> tuple[SheetLayout, ...]:
    about = "Prices that differ in one generation. Optional."
    columns = (one_id(KEY, "resource"), *FIELDS["PriceOverride"])
    prices = SheetLayout("Resource prices", "resource_prices", about, columns, generations)
    return _RESOURCES, prices, *_existing_line()


def _combinations(sheet: str, field: str, about: str) -> SheetLayout:
    return SheetLayout(sheet, field, about, FIELDS["Combination"])


_TASKS = SheetLayout(
    TASKS,
    "tasks",
    "The assembly work, one task a row, in any order.",
    FIELDS["Task"],
    label="Task",
    defines="task",
)
_PROCESSES = SheetLayout(
    "Processes",
    "processes",
    "The ways to do a task: by hand, by a robot, by a certain worker. One is picked. Optional.",
    FIELDS["Process"],
    _TASKS,
    since=2,
)
_RESOURCES = SheetLayout(
    "Resources",
    "resources",
    "Tools, robots and workers. A station needs one unit for each of its centers.",
    FIELDS["Equipment"],
    defines="resource",
)
MODELS = SheetLayout(
    "Models",
    "models",
    "The products of a mixed-model line. No rows: a single product.",
    FIELDS["ProductModel"],
    label="Model",
)
GENERATIONS = SheetLayout(
    "Generations",
    "generations",
    "The product generations, in the order of their numbers.",
    FIELDS["Generation"],
    label="Generation",
    numbered=True,
)
_MARKET_GENERATIONS = replace(GENERATIONS, columns=FIELDS["MarketGeneration"])
_SHIFT_PLANS = SheetLayout(
    "Shift plans",
    "shift_plans",
    "The calendars that the plant could work, today's first. One is picked for each generation "
    "that has no production time. Optional.",
    FIELDS["ShiftPlan"],
    defines="shift plan",
    since=3,
)

LIMITS = SheetLayout(
    "Limits",
    "line.limits",
    "What a station has only so much of, such as floor space. The amounts stand beside the "
    "tasks, in a column headed Limit and the id. Optional.",
    FIELDS["StationLimit"],
    label="Limit",
    since=2,
)
_PINS = SheetLayout(
    "Pins",
    "line.pins",
    "Tasks that you have placed yourself. The search arranges the rest. Optional.",
    FIELDS["Pin"],
    label="Pin",
    numbered=True,
    since=2,
)
_POSITIONS = SheetLayout(
    "Positions",
    "line.positions",
    "The places at a station from which several people work on one unit, such as left and right.",
    FIELDS["Position"],
    defines="position",
    rare=True,
    since=3,
)
_PRODUCT_OPTIONS = SheetLayout(
    "Product options",
    "product_options",
    "What only a part of the units get. A task names its option on the sheet Tasks.",
    FIELDS["ProductOption"],
    defines="option",
    rare=True,
    since=3,
)
_RULES = (
    _POSITIONS,
    SheetLayout(
        "Together", "line.together", "Tasks that share a station. Optional.", FIELDS["TaskGroup"]
    ),
    SheetLayout(
        "Apart", "line.apart", "Tasks that never share a station. Optional.", FIELDS["TaskGroup"]
    ),
    SheetLayout("Fixed", "line.fixed", "Tasks tied to a station. Optional.", FIELDS["FixedTask"]),
    SheetLayout(
        "Allowed",
        "line.allowed",
        "Tasks that may stand only at some stations. Optional.",
        FIELDS["AllowedStations"],
        since=2,
    ),
    LIMITS,
    SheetLayout(
        "Limit amounts",
        "tasks",
        "Amounts that have no place beside their task.",
        (one_id(KEY, "task"), Field(VALUE, "Amount", "What it uses of the limit.")),
        LIMITS,
        rare=True,
        since=2,
    ),
    SheetLayout(
        "Exclusive",
        "line.exclusive",
        "Resources of which a station holds only so many, such as one robot. Optional.",
        FIELDS["ResourceGroup"],
        rare=True,
        goes_with=_RESOURCES.sheet,
        since=2,
    ),
    _PINS,
    _chosen_processes("Pinned processes", "The processes that pinned tasks keep.", _PINS),
)

_MODULES = SheetLayout(
    "Modules",
    "family.modules",
    "The parts of the product. Each is one task of the line.",
    FIELDS["Module"],
    label="Module",
    defines="task",
)
_FAMILY = (
    _MODULES,
    SheetLayout(
        "Instances",
        "instances",
        "The ways to build each module. A variant has one instance of each module.",
        FIELDS["Instance"],
        _MODULES,
        defines="instance",
    ),
    _combinations("Prohibited", "family.prohibited", "What is never all in one variant. Optional."),
)
_COMPETITORS = SheetLayout(
    "Competitors", "competitors", "Rivals' products. Optional.", FIELDS["Competitor"]
)
_DEMANDS = (
    SheetLayout(
        "Demand",
        "demand",
        "The share of the market that wants an instance.",
        (
            one_id(KEY, "instance"),
            Field(VALUE, "Share", "The least share of the market, such as 20%.", Unit.FRACTION),
        ),
    ),
    SheetLayout(
        "Required variants",
        "required_variants",
        "Demands for variants that have all of some instances. Optional.",
        FIELDS["RequiredShare"],
    ),
)

# The tasks stand first, and an owner stands before the sheets that it owns.
LAYOUTS: dict[str, tuple[SheetLayout, ...]] = {
    "reconfiguration": (
        _TASKS,
        _PROCESSES,
        GENERATIONS,
        SheetLayout(
            "Generation tasks",
            "tasks",
            "The tasks of generations that list them in an order of their own.",
            (one_id(VALUE, "task"),),
            GENERATIONS,
            rare=True,
        ),
        _task_times(GENERATIONS),
        _SHIFT_PLANS,
        *_equipment(GENERATIONS),
        *_RULES,
    ),
    "design": (
        *_FAMILY,
        _COMPETITORS,
        _combinations("Required variants", "required_variants", "Variants that stay on offer."),
        *_RULES,
    ),
    "balance": (
        _TASKS,
        _PROCESSES,
        MODELS,
        _task_times(MODELS),
        _PRODUCT_OPTIONS,
        replace(_RESOURCES, since=2),
        *_existing_line(since=2),
        *_RULES,
    ),
    "portfolio": (*_FAMILY, *_DEMANDS, *_RULES),
    "coevolution": (
        *_FAMILY,
        _MARKET_GENERATIONS,
        replace(_COMPETITORS, owner=_MARKET_GENERATIONS),
        _SHIFT_PLANS,
        *_equipment(_MARKET_GENERATIONS),
        _combinations("Existing variants", "existing_variants", "The variants on offer today."),
        *_RULES,
    ),
}
