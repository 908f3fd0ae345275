"""Small random `reconfiguration` requests with chosen fields of the real plant, and plans.

The market's cases take their line's fields from FIELDS too, with modules for tasks.
"""

import random

from tests.engine.random_cases import equipment, generation_terms, maybe, precedence

TASKS = ["a", "b", "c"]
TIMES = [0, 2, 3, 4, 5, 6, 7.5, 11, 10 / 3]
MOST_CENTERS = 3


def plant(seed, *fields):
    """A running line of up to three centers, with each of `fields` in use.

    They are keys of FIELDS or MONEY_FIELDS.
    """
    rng = random.Random(f"{seed} {fields}")
    after = precedence(rng, TASKS)
    resources = ["r1"] if "idle" in fields and len(fields) > 1 else ["r1", "r2"]
    placed = [task for task in after if rng.random() < 0.8]
    cut = rng.randint(0, len(placed))
    problem = {
        "tasks": [
            {"id": id_, "seconds": rng.choice(TIMES), "after": after[id_]}
            | maybe(rng, 0.6, resources=[rng.choice(resources)])
            for id_ in TASKS
        ],
        "center": equipment(rng, 200),
        "resources": [{"id": id_} | equipment(rng, 100) for id_ in resources],
        "discount_rate": rng.choice([0, 0.1, 0.4]),
        "staff_idle_centers": rng.random() < 0.2,
        "line": {"max_centers": MOST_CENTERS}
        | maybe(rng, 0.7, max_parallel_centers=rng.randint(1, 2))
        | maybe(rng, 0.1, max_stations=2)
        | maybe(rng, 0.1, together=[{"tasks": rng.sample(TASKS, 2)}])
        | maybe(rng, 0.3, apart=[{"tasks": rng.sample(TASKS, 2)}])
        | maybe(rng, 0.1, fixed=[{"task": rng.choice(TASKS), "station": rng.randint(1, 2)}]),
        "existing_line": {
            "stations": [
                {"centers": rng.choice([1, 1, 2]), "tasks": tasks}
                | maybe(rng, 0.3, resources=[rng.choice(resources)])
                for tasks in (placed[:cut], placed[cut:])
            ],
            "volume": 3000,
        },
        "generations": [generation(rng) for _ in range(2)],
    }
    return with_fields(rng, problem, fields, FIELDS | MONEY_FIELDS)


def with_fields(rng, problem, fields, table):
    for name, add in table.items():
        if name in fields:
            add(rng, problem)
    return problem


def tasks_of(problem):
    return problem["tasks"] if "tasks" in problem else problem["family"]["modules"]


def task_ids(problem):
    return [task["id"] for task in tasks_of(problem)]


def generations_of(problem):
    """A `design` is its own one generation."""
    return problem.get("generations", [problem])


def mixed(seed):
    rng = random.Random(seed)
    return plant(seed, *sorted(rng.sample(sorted(FIELDS), rng.randint(2, 6))))


def mixed_with_money(seed):
    rng = random.Random(seed)
    money = rng.sample(sorted(MONEY_FIELDS), rng.randint(2, len(MONEY_FIELDS)))
    return plant(seed, *sorted(rng.sample(sorted(FIELDS), rng.randint(0, 3))), *sorted(money))


def drop_zero_limits(terms):
    """They would decide the case, and not the field under test."""
    for limit in ("budget", "max_downtime_seconds"):
        if terms.get(limit) == 0:
            del terms[limit]


def generation(rng, problem=None):
    terms = generation_terms(rng)
    drop_zero_limits(terms)
    tasks = rng.sample(TASKS, rng.choice([2, 3, 3]))
    return terms | {"tasks": tasks, "volume": rng.choice([2000, 3000, 3600, 4100])}


def tree(rng, problem, generation=generation):
    chance = rng.choice([0.2, 0.5, 0.7])
    first, second = problem["generations"][:2]
    first["id"] = "now"
    second |= {"id": "low", "probability": chance} | maybe(rng, 0.5, parent="now")
    problem["generations"] = [
        first,
        second,
        generation(rng, problem) | {"id": "high", "parent": "now", "probability": 1 - chance},
        *[generation(rng, problem) | maybe(rng, 0.5, parent="low")] * (rng.random() < 0.3),
    ]


def risk(rng, problem, generation=generation):
    tree(rng, problem, generation)
    problem["risk_weight"] = rng.choice([0.3, 0.8, 1])


def insert(rng, problem):
    problem["line"]["insert_stations"] = True
    problem["center"]["install_seconds"] = rng.choice([0, 60, 300])
    for resource in problem["resources"]:
        resource["install_seconds"] = rng.choice([300, 900])


def idle(rng, problem):
    problem["keep_idle_resources"] = True
    problem["resources"][0] |= {"remove_seconds": rng.choice([30, 600])}


def move_cost(rng, problem):
    problem["task_move_cost"] = rng.choice([0, 40, 700])
    rng.choice(tasks_of(problem))["move_cost"] = rng.choice([0, 15, 2000])


def each_generation(**choices):
    def add(rng, problem):
        for terms in problem["generations"]:
            terms |= maybe(rng, 0.7, **{name: rng.choice(v) for name, v in choices.items()})

    return add


def processes(rng, problem):
    resources = [resource["id"] for resource in problem["resources"]]
    for task in rng.sample(problem["tasks"], 2):
        if task.pop("seconds", None) is not None:
            task["processes"] = [
                {"id": id_, "seconds": rng.choice(TIMES[1:])}
                | maybe(rng, 0.6, resources=[rng.choice(resources)])
                for id_ in ("hand", "tool")
            ]
    for station in problem["existing_line"]["stations"]:
        station["processes"] = {
            task["id"]: "tool"
            for task in problem["tasks"]
            if task["id"] in station["tasks"] and "processes" in task and rng.random() < 0.3
        }


def each_process(**choices):
    def add(rng, problem):
        if not any("processes" in task for task in problem["tasks"]):
            processes(rng, problem)
        for process in (p for task in problem["tasks"] for p in task.get("processes", ())):
            process |= maybe(rng, 0.5, **{name: rng.choice(v) for name, v in choices.items()})

    return add


def exclusive(rng, problem):
    problem["line"]["exclusive"] = [{"resources": [r["id"] for r in problem["resources"]]}]


def two_of_three(rng, problem):
    """An exclusive group whose `max` is 2. It is not in FIELDS, since it adds a resource."""
    while len(problem["resources"]) < 3:
        id_ = f"r{len(problem['resources']) + 1}"
        problem["resources"].append({"id": id_} | equipment(rng, 100))
    ids = [resource["id"] for resource in problem["resources"]]
    for task, id_ in zip(problem["tasks"], ids, strict=True):
        task["resources"] = sorted({id_, *task.get("resources", ())})
    problem["line"].setdefault("exclusive", []).append({"resources": ids, "max": 2})
    return problem


def max_units(rng, problem):
    rng.choice(problem["resources"])["max_units"] = rng.choice([1, 1, 2])


def allowed(rng, problem):
    numbers = [1, 2] if problem["line"].get("insert_stations") else [1, 2, 3]
    problem["line"]["allowed"] = [
        {"task": task, "stations": sorted(rng.sample(numbers, rng.choice([1, 2, 2])))}
        for task in rng.sample(task_ids(problem), rng.randint(1, 2))
    ]


def limits(rng, problem):
    ids = task_ids(problem)
    users = rng.sample(ids, rng.randint(2, len(ids)))
    amounts = {task: rng.choice([0.1, 0.2, 0.3]) for task in users}
    problem["line"]["limits"] = [{"id": "space", "max": rng.choice([0.3, 0.4]), "tasks": amounts}]


def on_time(rng, problem):
    problem["line"]["on_time_probability"] = rng.choice([0.5, 0.8, 0.95])
    for task in problem["tasks"]:
        for holder in (task, *task.get("processes", ())):
            holder |= maybe(rng, 0.7, stddev_seconds=rng.choice([0, 1, 2.5]))


def pins(rng, problem):
    present = [set(terms.get("tasks", task_ids(problem))) for terms in generations_of(problem)]
    number = rng.randint(0, len(present))
    everywhere = set.intersection(*present)
    if not everywhere:
        number = number or 1
    tasks = sorted(present[number - 1] if number else everywhere)
    tasks = rng.sample(tasks, min(len(tasks), rng.choice([1, 1, 2])))
    pin = {"generation": number, "tasks": tasks, "station": rng.randint(1, 2)}
    pin |= maybe(rng, 0.3, whole_station=True)
    if problem["line"].get("insert_stations"):
        pin |= maybe(rng, 0.5, new_station=True, station=rng.randint(0, 2))
    pin["processes"] = {
        task["id"]: rng.choice(["hand", "tool"])
        for task in tasks_of(problem)
        if task["id"] in tasks and "processes" in task and rng.random() < 0.7
    }
    problem["line"]["pins"] = [pin]


# In the order in which they are added: later ones look at what earlier ones made.
FIELDS = {
    "tree": tree,
    "risk": risk,
    "insert": insert,
    "idle": idle,
    "move_cost": move_cost,
    "max_moves": each_generation(max_task_moves=[0, 1]),
    "crews": each_generation(changeover_crews=[2, 3], max_downtime_seconds=[200, 400, 9000]),
    "shutdown": each_generation(shutdown_seconds=[100, 400], lost_unit_cost=[40]),
    "processes": processes,
    "automatic": each_process(automatic=[True]),
    "unit_cost": each_process(unit_cost=[0.02, 0.3]),
    "exclusive": exclusive,
    "max_units": max_units,
    "allowed": allowed,
    "limits": limits,
    "on_time": on_time,
    "pins": pins,
}


def shift_plans(rng, problem):
    """One shift has about the seconds that the generations had, and two have twice as many."""
    days = problem["generations"][0]["production_seconds"] / 3600 / 8
    usual = {"hours_per_shift": 8, "days_per_year": days, "break_hours": rng.choice([0, 0.5, 2])}
    overtime = {"max_overtime_hours": rng.choice([2, 4]), "overtime_step_hours": 2}
    one = usual | {"id": "one", "shifts": 1} | overtime | maybe(rng, 0.5, overtime_factor=1.1)
    two = usual | {"id": "two", "shifts": 2, "cost_per_year": rng.choice([0, 20, 300])}
    two |= maybe(rng, 0.5, wage_factor=rng.choice([0.9, 1.2]))
    problem["shift_plans"] = rng.choice([[one], [one, two], [one, two], [two, one]])
    for g, terms in enumerate(problem["generations"]):
        if g == 0 or rng.random() < 0.8:
            del terms["production_seconds"]
            terms["years"] = rng.choice([1, 1, 1.5])
            terms |= maybe(rng, 0.2, shift_plans=[rng.choice(problem["shift_plans"])["id"]])


def hiring(rng, problem):
    problem["hiring_cost"] = rng.choice([0, 60, 900])
    problem["layoff_cost"] = rng.choice([25, 300, 2000])
    if "existing_line" in problem:
        problem["existing_line"] |= maybe(rng, 0.3, headcount=rng.randint(0, 5))


def mid_year(rng, problem):
    problem |= {"timing": "TIMING_MID_YEAR", "discount_rate": rng.choice([0.1, 0.4])}
    for terms in problem["generations"]:
        if "production_seconds" in terms:
            terms["years"] = rng.choice([0, 0.25, 1, 2.5])


def residual(rng, problem):
    for item in (problem["center"], *problem["resources"]):
        overrides = [
            terms.get("resource_prices", {}).get(item["id"], {})
            if "id" in item
            else terms.get("center_prices", {})
            for terms in problem["generations"]
        ]
        usual = item.get("purchase_cost", 0)
        cheapest = min(usual, *(each.get("purchase_cost", usual) for each in overrides))
        item["residual_value"] = cheapest * rng.choice([0.3, 0.9, 1])


# They are added after FIELDS, and drawn apart from them.
MONEY_FIELDS = {
    "shift_plans": shift_plans,
    "efficiency": each_generation(efficiency=[0.7, 0.9, 1]),
    "hiring": hiring,
    "mid_year": mid_year,
    "residual": residual,
}


def some_plan(rng, problem):
    """A readable plan that obeys precedence, and often the other rules."""
    tasks = {task["id"]: task for task in problem["tasks"]}
    order = []
    while len(order) < len(tasks):
        order += [t for t in tasks if t not in order and set(tasks[t]["after"]) <= set(order)]
    generations = []
    for terms in problem["generations"]:
        widths = rng.choice([[1], [2], [1, 1], [1, 1], [1, 2], [2, 1], [1, 1, 1], [1, 1, 1]])
        floor = ["head", "1", "middle", "2", "tail"]
        ids = sorted(rng.sample(floor, len(widths)), key=floor.index)
        stations = [
            {"id": id_, "centers": width, "tasks": [], "processes": {}}
            | maybe(rng, 0.2, resources=["r1"])
            for id_, width in zip(ids, widths, strict=True)
        ]
        present = [task for task in order if task in terms["tasks"]]
        places = sorted(rng.randrange(len(widths)) for _ in present)
        for task, place in zip(present, places, strict=True):
            stations[place]["tasks"].append(task)
            if "processes" in tasks[task]:
                stations[place]["processes"] |= maybe(rng, 0.5, **{task: "tool"})
        if not problem["line"].get("insert_stations"):
            stations = [{k: v for k, v in station.items() if k != "id"} for station in stations]
        generations.append({"stations": stations})
    return {"generations": generations}
