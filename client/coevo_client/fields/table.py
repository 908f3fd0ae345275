"""The field table: for each message of a request, its fields in the order in which they are shown.

A message that is held once, such as `line` or `survey`, has its rows with its holder's. A list of
messages and a map have no row: each is a sheet, in `tables/workbooks/request_layout.py`.
"""

from dataclasses import replace

from coevo_client.fields.field import Field, Unit, id_list, one_id, own_id

_LIFECYCLES = ("reconfiguration", "coevolution")
_WITH_TASKS = ("reconfiguration", "balance")
_BALANCE = ("balance",)
_NO_LIMIT = "no limit"

# The formatter would give each argument a line.
# fmt: off

# Rows that several messages have.
_NAME = Field("name", "Name", "A label for people. Optional.", aliases="description")
_TIME = Field("seconds", "Time", unit=Unit.SECONDS, aliases="task time, duration")
_AFTER = Field("after", "Predecessors", refers="task", aliases="after, predecessor")
_DEVIATION = Field("stddev_seconds", "Deviation", "The standard deviation of its time.",
                   Unit.SECONDS, aliases="stddev, standard deviation", since=2)
_MOVE_COST = Field("move_cost", "Move cost", "Money for moving it to another station.",
                   empty="as in Settings", since=2, only=_LIFECYCLES)
_POSITIONS = Field("positions", "Positions", "Where it can be done, separated by semicolons.",
                   empty="any that is not automatic", refers="position", since=3, only=())
_WORKERS = Field("workers", "Workers", "How many positions it occupies at once.",
                 empty="1", since=3, only=())
_STATION = Field("station", "Station", "Its number, from 1. Where stations are inserted, today's.")
_PRODUCTION = Field("production_seconds", "Production time", "All the time the line runs.",
                    Unit.SECONDS_AS_HOURS, required=True)
_EFFICIENCY = Field("efficiency", "Efficiency",
                    "The part of the working time that makes good units (OEE), such as 85%.",
                    Unit.FRACTION, empty="100%", aliases="oee", since=3)
_WAGE = Field("wage_per_hour", "Wage per hour", "Money for one worker's hour.",
              required=True)
_MARKET_SIZE = Field("market_size", "Market size", "Units sold if every respondent buys.",
                     required=True)
_MAX_VARIANTS = Field("max_variants", "Most variants", "Most variants on offer.",
                      empty=_NO_LIMIT)
_ONE_PRICE = Field("family.one_price_per_product", "One price per product",
                   "yes: no two variants on offer differ in their price point alone.", since=3)
_CYCLE = Field("cycle_seconds", "Cycle time", unit=Unit.SECONDS)
_MAX_MOVES = Field("max_task_moves", "Most task moves", empty=_NO_LIMIT)

_PRICES = (
    Field("purchase_cost", "Purchase cost", "Money paid for one unit."),
    Field("salvage_value", "Salvage value", "Money received for one unit that is sold."),
)
_EQUIPMENT = (
    *_PRICES,
    Field("install_seconds", "Install time", "Work to add one unit to a station.",
          Unit.SECONDS_AS_HOURS),
    Field("remove_seconds", "Remove time", "Work to take one unit away.", Unit.SECONDS_AS_HOURS),
    Field("residual_value", "Residual value",
          "What one unit is worth when the last generation ends.", since=3),
)
_PRICE_OVERRIDE = tuple(
    replace(each, help="In this generation.", empty="its own") for each in _PRICES
)
_SURVEY = (
    Field("survey.choice.rule", "Choice rule", "first (choice), logit or rfc.",
          empty="first", since=2),
    Field("survey.choice.scale", "Choice scale", "What logit and rfc multiply utilities by.",
          empty="1", since=2),
    Field("survey.choice.attribute_noise", "Attribute noise", "A part-worth's deviation in rfc.",
          empty="1", since=2),
    Field("survey.choice.draws", "Choice draws", "A respondent in rfc.",
          empty="by the survey's size", since=2),
    Field("survey.choice.seed", "Choice seed", "Of those draws.", empty="0", since=2),
    Field("survey.forced_choice", "Forced choice", "yes: buying nothing is no option.", since=2),
)
_LINE = (
    Field("line.max_parallel_centers", "Most centers at a station",
          "The default is 1 for balance and portfolio, else no limit.",
          empty="default"),
    Field("line.max_centers", "Most centers in the line", empty=_NO_LIMIT),
    Field("line.max_stations", "Most stations", empty=_NO_LIMIT),
    Field("line.insert_stations", "Insert stations",
          "yes: stations may open and close anywhere. no: only at the line's end.",
          only=(*_LIFECYCLES, "balance")),
    Field("line.on_time_probability", "On-time probability",
          "The least chance that a station ends within the cycle, such as 95%.",
          Unit.FRACTION, empty="mean times", only=_WITH_TASKS),
    Field("line.max_model_overload", "Most model overload",
          "How far one model's load may pass a station's time, such as 10%.",
          Unit.FRACTION, empty=_NO_LIMIT, only=_BALANCE),
    Field("line.max_workers_per_station", "Most workers at a station",
          "Positions in use, automatic ones aside.", empty=_NO_LIMIT, since=3, only=_BALANCE),
)
_EXISTING_LINE = (
    Field("existing_line.volume", "Existing volume", "Units that today's line makes.",
          empty="0", only=_LIFECYCLES),
    Field("existing_line.production_seconds", "Existing production time",
          "The time in which it makes them.",
          Unit.SECONDS_AS_HOURS, empty="that of the first generation", only=_LIFECYCLES),
    Field("existing_line.headcount", "Existing headcount", "Its people, over all shifts.",
          empty="its centers with a task, times the first shift plan's shifts", only=_LIFECYCLES),
)


def _of_center(field: Field, holder: str) -> Field:
    return replace(field.below(holder), label=f"Center {field.label.lower()}")


# The settings of `reconfiguration` and `coevolution`.
_LIFECYCLE = (
    Field("discount_rate", "Discount rate", "A year, such as 10%.", Unit.FRACTION),
    Field("timing", "Timing",
          "mid-year: running money is spread over a generation. generation start: it is all paid "
          "on the first day.", empty="generation start"),
    Field("staff_idle_centers", "Staff idle centers", "yes: centers without load are paid too."),
    Field("keep_idle_resources", "Keep idle resources", "yes: a spare tool may stay where it is."),
    Field("task_move_cost", "Task move cost", "Money for each task that changes its station."),
    Field("hiring_cost", "Hiring cost", "Money for each person by whom the headcount rises."),
    Field("layoff_cost", "Layoff cost", "Money for each person by whom the headcount falls."),
    Field("risk_weight", "Risk weight",
          "Where futures branch: 0% plans for the expected total, 100% for the worst.",
          Unit.FRACTION),
    *(_of_center(each, "center") for each in _EQUIPMENT),
    Field("center.name", "Center name", "A label for people. Optional."),
    Field("center.id", "Center id", "A label for other systems. Optional."),
    Field("center.max_units", "Center units", "Use Most centers in the line.", only=()),
    *_EXISTING_LINE,
    *_LINE,
)
# A generation of either.
_GENERATION_ID = Field("id", "Id",
                       "A label for other systems, and for the column Follows. Optional.")
_GENERATION = (
    replace(_PRODUCTION, required=False, empty="that of a shift plan"),
    Field("years", "Years", "Its length.", empty="1"),
    Field("shift_plans", "Shift plans", "Those that it may work, separated by semicolons.",
          empty="all, unless it has a production time", refers="shift plan", since=3),
    _EFFICIENCY,
    _WAGE,
    Field("lost_unit_cost", "Lost unit cost", "Money for a unit lost in the changeover."),
    Field("max_downtime_seconds", "Longest downtime", "For the changeover into it.",
          Unit.SECONDS_AS_HOURS, empty=_NO_LIMIT),
    Field("budget", "Budget", "For equipment, rearrangement and task moves.",
          empty=_NO_LIMIT),
    Field("changeover_crews", "Crews", "They share the changeover's work.", empty="1", since=2),
    Field("shutdown_seconds", "Planned shutdown", "Only downtime beyond it loses production.",
          Unit.SECONDS_AS_HOURS, empty="0", since=2),
    replace(_MAX_MOVES, help="In that changeover.", since=2),
    Field("parent", "Follows", "The Id of an earlier generation, where futures branch.",
          empty="the one just before", aliases="parent", since=2),
    Field("probability", "Probability", "Its chance among those that follow the same generation.",
          Unit.FRACTION, empty="100%", since=2),
    *(replace(_of_center(each, "center_prices"), empty="as in Settings")
      for each in _PRICE_OVERRIDE),
)

# By the message's name in `coevo.v1`.
FIELDS: dict[str, tuple[Field, ...]] = {
    "SolveRequest": (
        Field("title", "Title", "A label for every output. Optional."),
        Field("currency", "Currency", "A label for all money, such as EUR. Optional."),
    ),
    "Reconfiguration": _LIFECYCLE,
    "Coevolution": (
        Field("variant_launch_cost", "Variant launch cost", "Money for each new variant."),
        _ONE_PRICE,
        *_LIFECYCLE,
    ),
    "Design": (
        _MARKET_SIZE,
        _MAX_VARIANTS,
        _ONE_PRICE,
        _PRODUCTION,
        _EFFICIENCY,
        Field("center_cost", "Center cost", "Money for one center over the family's life."),
        _WAGE,
        *_SURVEY,
        *_LINE,
    ),
    "Balance": (
        replace(_CYCLE, help="Give this to find the fewest centers.", empty="not given"),
        Field("centers", "Centers", "Or give this to find the shortest cycle.",
              empty="not given"),
        replace(_MAX_MOVES, help="Away from the existing line."),
        *_EXISTING_LINE,
        *_LINE,
    ),
    "Portfolio": (replace(_CYCLE, required=True), _MAX_VARIANTS, *_LINE,
                  replace(_ONE_PRICE, only=())),
    "Options": (
        Field("time_limit_seconds", "Time limit", "For the search.", Unit.SECONDS, empty="30"),
        Field("method", "Method", "auto, cp-sat, ga or dp.", empty="auto"),
        Field("seed", "Seed", "Of every random choice.", empty="0"),
        Field("workers", "Workers", "Most processor cores to use. 0: all.", empty="all"),
        Field("relative_gap", "Relative gap", "Stop this close to the bound, such as 1%.",
              Unit.FRACTION),
        Field("work_limit", "Work limit", "Counted work, which makes a run repeatable. Optional."),
        Field("skip_baselines", "Skip baselines", "yes: leave out the usual practice's plans."),
        Field("sensitivity", "Sensitivity",
              "yes: plan again with the wage, prices, volume and rate each 20% lower and higher.",
              only=_LIFECYCLES),
        Field("holdout_folds", "Holdout folds",
              "2 or more: also estimate the profit from respondents whom the search has not seen.",
              only=("design", "coevolution")),
        Field("stream_log", "Stream log", "yes: the server sends the engine's log.", only=()),
        Field("genetic.population_size", "Population size", "Of the genetic algorithm. Optional."),
        Field("genetic.crossover_rate", "Crossover rate", "From 0% to 100%.",
              Unit.FRACTION, empty="70%"),
        Field("genetic.mutation_rate", "Mutation rate", "From 0% to 100%.",
              Unit.FRACTION, empty="50%"),
    ),

    "Generation": (
        _GENERATION_ID,
        _NAME,
        Field("volume", "Volume", "Units to make.", required=True),
        *_GENERATION,
    ),
    "MarketGeneration": (
        _GENERATION_ID,
        _NAME,
        _MARKET_SIZE,
        _MAX_VARIANTS,
        Field("unavailable", "Unavailable",
              "Instances that cannot be offered, separated by semicolons.", refers="instance"),
        *_GENERATION,
        *_SURVEY,
    ),
    "PriceOverride": _PRICE_OVERRIDE,
    "ShiftPlan": (
        own_id("Shift plan"),
        _NAME,
        Field("shifts", "Shifts", "A whole number a day.", required=True, aliases="shifts per day"),
        Field("hours_per_shift", "Shift length", "Paid hours of one shift.",
              Unit.HOURS, required=True, aliases="hours per shift"),
        Field("days_per_year", "Days per year", "Working days.", required=True),
        Field("break_hours", "Breaks", "Paid hours of a shift in which the line stands.",
              Unit.HOURS, empty="0", aliases="break"),
        Field("wage_factor", "Wage factor",
              "The mean premium over its shifts: 1.08 is 8% on the wage.", empty="1"),
        Field("cost_per_year", "Cost per year", "Money for supervision, heating and the like.",
              empty="0"),
        Field("max_overtime_hours", "Most overtime", "For each shift.",
              Unit.HOURS, empty="0", aliases="max overtime"),
        Field("overtime_step_hours", "Overtime step", "Overtime is a whole number of these.",
              Unit.HOURS, empty="0.25"),
        Field("overtime_factor", "Overtime factor",
              "What an hour of overtime costs, in ordinary hours.", empty="1.5"),
    ),

    "Task": (
        own_id("Task", "id, task id"),
        _NAME,
        replace(_TIME, help="Time for one unit. Empty for a task that has rows on Processes."),
        replace(_AFTER, help="The tasks that must be done first, separated by semicolons."),
        id_list("resource", "The resources it needs"),
        replace(_DEVIATION, empty="0"),
        _MOVE_COST,
        Field("value_added", "Value added", "yes or no: whether its time adds value.",
              empty="not known", since=3, only=()),
        _POSITIONS,
        _WORKERS,
        Field("option", "Option", "Only units with this option need the task.",
              empty="every unit needs it", refers="option", since=3, only=()),
    ),
    "Process": (
        Field("id", "Process", "Its id, unique within the task.", required=True, aliases="id"),
        _NAME,
        replace(_TIME, help="Time for one unit.", required=True),
        id_list("resource", "The resources it needs beside the task's"),
        Field("unit_cost", "Unit cost", "Money for each unit made.", only=_LIFECYCLES),
        Field("automatic", "Automatic", "yes: its time needs no worker."),
        replace(_DEVIATION, empty="the task's"),
        replace(_POSITIONS, empty="the task's"),
        replace(_WORKERS, empty="the task's"),
    ),
    "Position": (
        own_id("Position"),
        _NAME,
        Field("automatic", "Automatic", "yes: a machine works there, not a worker."),
        Field("max_stations", "Most stations", "That may use it.", empty=_NO_LIMIT),
    ),
    "ProductOption": (
        own_id("Option"),
        _NAME,
        Field("take_rate", "Take rate", "The part of all units that have it, such as 30%.",
              Unit.FRACTION, required=True),
        Field("group", "Group", "A unit has at most one option of a group.", empty="its own"),
    ),
    "Equipment": (
        own_id("Resource"),
        _NAME,
        *(replace(each, only=_LIFECYCLES) for each in _EQUIPMENT),
        Field("max_units", "Most units", "On the whole line.", empty=_NO_LIMIT, since=2),
    ),
    "ProductModel": (
        own_id("Model"),
        _NAME,
        Field("share", "Share", "Its part of the volume.", Unit.FRACTION, required=True),
    ),
    "ExistingStation": (
        Field("centers", "Centers", "Its parallel centers, 1 or more."),
        id_list("task", "Its tasks"),
        id_list("resource", "Resources beyond those that its tasks need"),
        replace(_NAME, help="A label that it keeps, such as OP30. Optional.", aliases="", since=3),
    ),

    "TaskGroup": (id_list("task", "A group"),),
    "ResourceGroup": (
        id_list("resource", "A group"),
        Field("max", "Most", "Of them at one station.", empty="1", aliases="max", since=3),
    ),
    "FixedTask": (one_id("task", "task"), _STATION),
    "AllowedStations": (
        one_id("task", "task"),
        Field("stations", "Stations", "Their numbers, such as 1; 4-6."),
    ),
    "StationLimit": (
        own_id("Limit"),
        _NAME,
        Field("max", "Most", "What one station's tasks may sum to.", required=True, aliases="max"),
    ),
    "Pin": (
        Field("generation", "Generation", "Its number. 0: every one.",
              empty="every one", only=_LIFECYCLES),
        id_list("task", "The tasks that share the station"),
        _STATION,
        Field("new_station", "New station", "yes: a new one after that station.",
              only=(*_LIFECYCLES, "balance")),
        Field("whole_station", "Whole station", "yes: no other task may stand there."),
    ),

    "Module": (
        own_id("Module"),
        _NAME,
        replace(_AFTER, help="The modules that must be done first, separated by semicolons."),
        _MOVE_COST,
    ),
    "Instance": (
        own_id("Instance"),
        _NAME,
        replace(_TIME, help="Assembly time for one unit."),
        Field("price", "Price", "Money it adds to a variant's price."),
        Field("unit_cost", "Unit cost", "Money it adds to a variant's cost."),
        id_list("resource", "The resources it needs (only coevolution uses them)"),
        Field("development_cost", "Development cost", "Paid once (only in coevolution)."),
    ),
    "Combination": (id_list("instance", "Instances of different modules"),),
    "Competitor": (
        own_id("Competitor"),
        _NAME,
        id_list("instance", "The instances that describe it"),
        Field("price", "Price", empty="the sum of its instances' prices"),
    ),
    "RequiredShare": (
        id_list("instance", "At most one a module"),
        Field("share", "Share", "The least share of the market, such as 20%.", Unit.FRACTION),
    ),
    "Respondent": (
        Field("id", "Respondent", "Its id.", empty="the row's number"),
        _NAME,
        Field("weight", "Weight", "Its size relative to the others.", empty="1"),
        Field("outside_utility", "Outside utility", "The utility of buying nothing.", empty="0"),
        Field("price_sensitivity", "Price sensitivity", "Utility lost for 1 of money.", empty="1"),
    ),
}
