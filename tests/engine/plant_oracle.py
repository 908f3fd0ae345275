"""Brute force for small `reconfiguration` requests, given as dictionaries.

It follows the contract's text and shares no code with the engine. A line is a tuple of Stations.
"""

import itertools
import math
from collections import Counter
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

from tests.engine.oracle import ancestors, needed


class Station(NamedTuple):
    # None: a station that no rule names. The search tries every identity for it.
    id: str | None
    centers: int
    # Pairs of a task and its process, which is "" for a task without processes.
    jobs: frozenset
    resources: frozenset

    @property
    def tasks(self):
        return {task for task, _ in self.jobs}


NO_STATION = Station(None, 0, frozenset(), frozenset())


class Hours(NamedTuple):
    shifts: int
    seconds: float
    # For one staffed center, and for the shift plan itself.
    labor: float
    overhead: float


class Plant:
    def __init__(self, problem):
        self.problem = problem
        self.rules = problem.get("line", {})
        self.generations = problem["generations"]
        self.tasks = {task["id"]: task for task in problem["tasks"]}
        self.before = ancestors(problem["tasks"])
        self.kinds = {"center": problem.get("center", {})}
        self.kinds |= {resource["id"]: resource for resource in problem.get("resources", ())}
        ids = [generation.get("id") for generation in self.generations]
        self.parents = [
            ids.index(generation["parent"]) if "parent" in generation else g - 1
            for g, generation in enumerate(self.generations)
        ]
        stations = problem.get("existing_line", {}).get("stations", ())
        self.existing = tuple(self.station(s, str(n), True) for n, s in enumerate(stations, 1))
        self.existing_ids = [station.id for station in self.existing]
        self.refit = cache(self.refit)
        self.units = cache(self.units)
        self.hours = cache(self.hours)
        self.changeover_cost = cache(self.changeover_cost)

    def shift_plans(self, g):
        generation = self.generations[g]
        plans = {plan["id"]: plan for plan in self.problem.get("shift_plans", ())}
        ids = [] if "production_seconds" in generation else generation.get("shift_plans", plans)
        return {id_: plans[id_] for id_ in ids}

    def choices(self, g):
        """Every allowed pair of a shift plan and overtime. The first is the plain one."""
        found = []
        for id_, plan in self.shift_plans(g).items():
            step = plan.get("overtime_step_hours", 0.25)
            steps = int(plan.get("max_overtime_hours", 0) / step + 1e-9)
            found += [(id_, n * step) for n in range(steps + 1)]
        return found or [("", 0)]

    def choices_of(self, plan):
        return [
            (given.get("shift_plan") or self.choices(g)[0][0], given.get("overtime_hours", 0))
            for g, given in enumerate(plan["generations"])
        ]

    def hours(self, g, choice=None):
        """By default, the plain ones."""
        generation = self.generations[g]
        id_, overtime = choice or self.choices(g)[0]
        if not id_:
            seconds = generation["production_seconds"]
            return Hours(1, seconds, generation["wage_per_hour"] / 3600 * seconds, 0)
        plan = self.shift_plans(g)[id_]
        years = generation.get("years", 1)
        n = years * plan["days_per_year"] * plan["shifts"]
        paid = plan["hours_per_shift"] + plan.get("overtime_factor", 1.5) * overtime
        return Hours(
            plan["shifts"],
            3600 * n * (plan["hours_per_shift"] - plan.get("break_hours", 0) + overtime),
            generation["wage_per_hour"] * plan.get("wage_factor", 1) * n * paid,
            years * plan.get("cost_per_year", 0),
        )

    def longest_choice(self, g):
        return max(self.choices(g), key=lambda choice: self.hours(g, choice).seconds)

    def processes(self, task):
        return {p["id"]: p for p in self.tasks[task].get("processes", ())} or {"": {}}

    def needs(self, jobs):
        return frozenset(
            resource
            for task, process in jobs
            for holder in (self.tasks[task], self.processes(task)[process])
            for resource in holder.get("resources", ())
        )

    def station(self, given, id_, reads_resources):
        chosen = given.get("processes", {})
        jobs = frozenset(
            (task, chosen.get(task, next(iter(self.processes(task)))))
            for task in given.get("tasks", ())
        )
        listed = given.get("resources", ()) if reads_resources else ()
        return Station(id_, given["centers"], jobs, self.needs(jobs).union(listed))

    def lines_of(self, plan):
        """A plan, as a dictionary with snake_case names."""
        inserts = self.rules.get("insert_stations")
        idle = self.problem.get("keep_idle_resources")
        return [
            tuple(
                self.station(given, given["id"] if inserts else str(number), idle)
                for number, given in enumerate(generation["stations"], 1)
            )
            for generation in plan["generations"]
        ]

    def work(self, g, jobs, choice=None):
        """The centers that these jobs keep busy, with the margin for ending on time."""
        generation = self.generations[g]
        mean = 0.0
        variance = 0.0
        for id_, process in jobs:
            task = self.tasks[id_]
            way = self.processes(id_)[process]
            usual = way["seconds"] if process else task.get("seconds", 0)
            mean += generation.get("task_seconds", {}).get(id_, usual)
            variance += way.get("stddev_seconds", task.get("stddev_seconds", 0)) ** 2
        z = NormalDist().inv_cdf(self.rules.get("on_time_probability", 0.5))
        seconds = generation.get("efficiency", 1) * self.hours(g, choice).seconds
        return (mean + z * math.sqrt(variance)) * (generation["volume"] / seconds)

    def rate(self, g):
        source = self.generations[g] if g >= 0 else self.problem.get("existing_line", {})
        seconds = source.get("production_seconds", self.hours(max(g, 0)).seconds)
        return source.get("volume", 0) / seconds

    def station_fits(self, g, station, choice=None):
        rules = self.rules
        tasks = station.tasks
        return (
            max(1, needed(self.work(g, station.jobs, choice))) <= station.centers
            and station.centers <= rules.get("max_parallel_centers", math.inf)
            and all(len(tasks.intersection(a["tasks"])) <= 1 for a in rules.get("apart", ()))
            and all(
                len(station.resources & {*e["resources"]}) <= e.get("max", 1)
                for e in self.each("exclusive")
            )
            and all(
                sum(limit["tasks"].get(task, 0) for task in tasks) <= limit["max"] + 1e-9
                for limit in self.each("limits")
            )
        )

    def each(self, rule):
        return self.rules.get(rule, ())

    def line_fits(self, g, line, choice=None):
        at = {task: place for place, station in enumerate(line) for task in station.tasks}
        placed = sorted(task for station in line for task in station.tasks)
        allowed = [(a["task"], a["stations"]) for a in self.each("allowed")]
        allowed += [(fixed["task"], [fixed["station"]]) for fixed in self.each("fixed")]
        units = self.units(line)
        return (
            placed == sorted(self.generations[g]["tasks"])
            and len(line) <= self.rules.get("max_stations", math.inf)
            and units["center"] <= self.rules.get("max_centers", math.inf)
            and all(n <= self.kinds[kind].get("max_units", n) for kind, n in units.items())
            and all(at[other] <= at[t] for t in at for other in self.before[t] if other in at)
            and all(len({at[t] for t in x["tasks"] if t in at}) < 2 for x in self.each("together"))
            and all(line[at[t]].id in map(str, numbers) for t, numbers in allowed if t in at)
            and all(self.keeps_pin(g, line, at, pin) for pin in self.each("pins"))
            and all(self.station_fits(g, station, choice) for station in line)
        )

    def keeps_pin(self, g, line, at, pin):
        tasks = {task for task in pin["tasks"] if task in at}
        if pin.get("generation", 0) not in (0, g + 1) or not tasks:
            return True
        place = at[min(tasks)]
        number = pin.get("station", 0)
        station = line[place]
        ways = pin.get("processes", {})
        if pin.get("new_station"):
            stands = station.id not in self.existing_ids and all(
                (int(other.id) <= number) == (there < place)
                for there, other in enumerate(line)
                if other.id in self.existing_ids
            )
        else:
            stands = station.id == str(number)
        return (
            stands
            and (station.tasks == tasks if pin.get("whole_station") else station.tasks >= tasks)
            and all(ways.get(task, process) == process for task, process in station.jobs)
        )

    def units(self, line):
        units = Counter()
        for station in line:
            units.update(dict.fromkeys(["center", *station.resources], station.centers))
        return units

    def staffed(self, g, line, choice=None):
        if self.problem.get("staff_idle_centers"):
            return sum(station.centers for station in line)
        manual = (
            [job for job in station.jobs if not self.processes(job[0])[job[1]].get("automatic")]
            for station in line
        )
        return sum(needed(self.work(g, jobs, choice)) for jobs in manual)

    def headcount(self, g, line, choice=None):
        if g >= 0:
            return self.staffed(g, line, choice) * self.hours(g, choice).shifts
        working = sum(station.centers for station in self.existing if station.jobs)
        today = self.problem.get("existing_line", {})
        return today.get("headcount", working * self.hours(0).shifts)

    def people_cost(self, before, after):
        name = "hiring_cost" if after > before else "layoff_cost"
        return abs(after - before) * self.problem.get(name, 0)

    def operating_cost(self, g, line, choice=None):
        """Running money less the residual value, as worth on the generation's first day."""
        generation = self.generations[g]
        hours = self.hours(g, choice)
        ways = [self.processes(task)[process] for s in line for task, process in s.jobs]
        cost = self.staffed(g, line, choice) * hours.labor + hours.overhead
        cost += generation["volume"] * sum(way.get("unit_cost", 0) for way in ways)
        held = {} if self.children(g) else self.units(line)
        left = sum(n * self.kinds[kind].get("residual_value", 0) for kind, n in held.items())
        growth = 1 + self.problem.get("discount_rate", 0)
        return cost * self.running_factor(g) - left / growth ** generation.get("years", 1)

    def start(self, g):
        return sum(self.generations[above].get("years", 1) for above in self.path(g)[:-1])

    def running_factor(self, g):
        years = self.generations[g].get("years", 1)
        if self.problem.get("timing") != "TIMING_MID_YEAR" or not years:
            return 1
        start = self.start(g)
        growth = 1 + self.problem.get("discount_rate", 0)
        factor = 0
        for year in range(math.ceil(start + years)):
            low = max(year, start)
            high = min(year + 1, start + years)
            factor += max(0, high - low) / years * growth ** (start - (low + high) / 2)
        return factor

    def refit(self, old, new):
        """The seconds of work that turn one station into another, and the tasks that stay."""
        had = self.units((old,))
        has = self.units((new,))
        seconds = 0.0
        for kind, equipment in self.kinds.items():
            change = has[kind] - had[kind]
            name = "install_seconds" if change > 0 else "remove_seconds"
            seconds += abs(change) * equipment.get(name, 0)
        return seconds, old.tasks & new.tasks

    def changeover_cost(self, g, old, new):
        """The least over the identities of unnamed stations. Infinite if it breaks a limit."""
        generation = self.generations[g]
        had = self.units(old)
        has = self.units(new)
        prices = {"center": generation.get("center_prices", {})}
        prices |= generation.get("resource_prices", {})
        equipment = 0.0
        for kind, usual in self.kinds.items():
            change = has[kind] - had[kind]
            name = "purchase_cost" if change > 0 else "salvage_value"
            equipment += change * (usual | prices.get(kind, {})).get(name, 0)
        common = {t for s in old for t in s.tasks} & {t for s in new for t in s.tasks}
        usual = self.problem.get("task_move_cost", 0)
        best = math.inf
        for pairs in pairings(tuple(s.id for s in old), tuple(s.id for s in new)):
            work = 0.0
            moved = common
            for i, j in pairs:
                seconds, staying = self.refit((*old, NO_STATION)[i], (*new, NO_STATION)[j])
                work = work + seconds
                moved = moved - staying
            downtime = work / generation.get("changeover_crews", 1)
            paid = equipment + work * generation["wage_per_hour"] / 3600
            paid += sum(self.tasks[task].get("move_cost", usual) for task in moved)
            if (
                downtime <= generation.get("max_downtime_seconds", math.inf) + 1e-9
                and paid <= generation.get("budget", math.inf) + 1e-6
                and len(moved) <= generation.get("max_task_moves", math.inf)
            ):
                stopped = max(0, downtime - generation.get("shutdown_seconds", 0))
                lost = generation.get("lost_unit_cost", 0) * self.rate(self.parents[g]) * stopped
                best = min(best, paid + lost)
        return best

    def path(self, g):
        return [*self.path(self.parents[g]), g] if g >= 0 else []

    def children(self, g):
        return [child for child, parent in enumerate(self.parents) if parent == g]

    def discount(self, g):
        return (1 + self.problem.get("discount_rate", 0)) ** -self.start(g)

    def futures(self):
        """The generations and the probability of each path from the root to a leaf."""
        paths = [self.path(g) for g in range(len(self.generations)) if not self.children(g)]
        return [(p, math.prod(self.generations[g].get("probability", 1) for g in p)) for p in paths]

    def totals(self, lines, choices=None):
        """Each future's net present cost. Infinite where a rule is broken."""
        choices = choices or [self.choices(g)[0] for g in range(len(lines))]
        people = {g: self.headcount(g, line, choices[g]) for g, line in enumerate(lines)}
        people[-1] = self.headcount(-1, self.existing)
        costs = []
        for g, (line, choice) in enumerate(zip(lines, choices, strict=True)):
            old = lines[self.parents[g]] if g else self.existing
            cost = self.operating_cost(g, line, choice) + self.changeover_cost(g, old, line)
            cost += self.people_cost(people[self.parents[g]], people[g])
            is_valid = choice in self.choices(g) and self.line_fits(g, line, choice)
            costs.append(self.discount(g) * cost if is_valid else math.inf)
        return [sum(costs[g] for g in path) for path, _ in self.futures()]

    def objective(self, lines, choices=None):
        totals = self.totals(lines, choices)
        if math.inf in totals:
            return math.inf
        expected = sum(p * total for (_, p), total in zip(self.futures(), totals, strict=True))
        return expected + self.problem.get("risk_weight", 0) * (max(totals) - expected)


@cache
def pairings(old, new):
    """Every way in which stations of one line are those of the next, as pairs of places.

    -1 is no station. Equal ids are one station, and stations that two lines share keep their order.
    """
    if not old and not new:
        return [()]
    found = set()
    if old and (old[-1] is None or old[-1] not in new):
        found |= {(*rest, (len(old) - 1, -1)) for rest in pairings(old[:-1], new)}
    if new and (new[-1] is None or new[-1] not in old):
        found |= {(*rest, (-1, len(new) - 1)) for rest in pairings(old, new[:-1])}
    if old and new and old[-1] == new[-1]:
        found |= {(*rest, (len(old) - 1, len(new) - 1)) for rest in pairings(old[:-1], new[:-1])}
    return sorted({tuple(sorted(pairs)) for pairs in found})


def subsets(items):
    return [
        frozenset(chosen)
        for size in range(len(items) + 1)
        for chosen in itertools.combinations(sorted(items), size)
    ]


def path_alone(problem, path):
    """The plain forecast of one future."""
    generations = [
        {k: v for k, v in problem["generations"][g].items() if k not in ("parent", "probability")}
        for g in path
    ]
    pins = [
        pin | {"generation": path.index(g - 1) + 1 if (g := pin.get("generation")) else 0}
        for pin in problem.get("line", {}).get("pins", ())
        if pin.get("generation", 0) - 1 in (-1, *path)
    ]
    return problem | {"generations": generations, "line": problem.get("line", {}) | {"pins": pins}}
