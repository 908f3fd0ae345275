"""The least cost of a small `reconfiguration` request, by going through every line."""

import itertools
import math
from functools import cache

from tests.engine.plant_oracle import Plant, Station, subsets


def optimum(problem, most, kept_plan=None, without=None):
    """Among lines of up to `most` centers that use no process `without`. Infinite if none."""
    plant = Plant(problem)
    kept = plant.lines_of(kept_plan) if kept_plan else []
    named = {s.id for line in kept for s in line}
    if any(plant.each(rule) for rule in ("fixed", "allowed", "pins")):
        named |= set(plant.existing_ids)
    if not plant.rules.get("insert_stations"):
        named = None
    choices = [
        kept[g : g + 1] or every_line(plant, g, most, named) for g in range(len(plant.generations))
    ]
    choices = [
        [
            (line, people, operating)
            for line in lines
            if all(way != without for s in line for _, way in s.jobs)
            for people, operating in ways_to_run(plant, g, line, kept_plan)
        ]
        for g, lines in enumerate(choices)
    ]
    risk = problem.get("risk_weight", 0)

    @cache
    def after(g, line, people):
        """The undominated pairs of expected and worst cost of all that follows generation g."""
        pairs = [(0.0, -math.inf if plant.children(g) else 0.0)]
        for child in plant.children(g):
            chance = plant.generations[child].get("probability", 1)
            discount = plant.discount(child)
            own = []
            for new, crew, operating in choices[child]:
                change = plant.changeover_cost(child, line, new) + plant.people_cost(people, crew)
                cost = discount * (operating + change)
                if cost < math.inf:
                    own += [(cost + mean, cost + worst) for mean, worst in after(child, new, crew)]
            own = undominated(own)
            pairs = undominated([(a + chance * c, max(b, d)) for a, b in pairs for c, d in own])
        return pairs

    existing = tuple(
        s if named is None or s.id in named else s._replace(id=None) for s in plant.existing
    )
    return min(
        (e + risk * (w - e) for e, w in after(-1, existing, plant.headcount(-1, existing))),
        default=math.inf,
    )


def ways_to_run(plant, g, line, kept_plan=None):
    """The least operating cost for each headcount that matters."""
    kept_hours = plant.choices_of(kept_plan) if kept_plan else []
    counts_people = plant.problem.get("hiring_cost") or plant.problem.get("layoff_cost")
    least = {}
    for hours in kept_hours[g : g + 1] or plant.choices(g):
        if plant.line_fits(g, line, hours):
            people = plant.headcount(g, line, hours) if counts_people else 0
            cost = plant.operating_cost(g, line, hours)
            least[people] = min(cost, least.get(people, math.inf))
    return least.items()


def undominated(pairs):
    kept = []
    for expected, worst in sorted(pairs):
        if not kept or worst < kept[-1][1]:
            kept.append((expected, worst))
    return kept


def every_line(plant, g, most, named):
    """`named`: the ids that matter, or None where a station's id is its number."""
    tasks = plant.generations[g]["tasks"]
    spare = set(plant.kinds) - {"center"} if plant.problem.get("keep_idle_resources") else set()
    most = min(most, plant.rules.get("max_centers", most))
    longest = plant.longest_choice(g)

    def stations(left, room):
        for here in subsets(left):
            if any(plant.before[task] & (left - here) for task in here):
                continue
            ways = ([(task, process) for process in plant.processes(task)] for task in sorted(here))
            for jobs in itertools.product(*ways):
                needs = plant.needs(jobs)
                for idle, centers in itertools.product(subsets(spare - needs), range(1, room + 1)):
                    station = Station(None, centers, frozenset(jobs), needs | idle)
                    if plant.station_fits(g, station, longest):
                        yield station

    def rows(left, room):
        if not left:
            yield ()
        for station in stations(left, room) if room else ():
            for rest in rows(left - station.tasks, room - station.centers):
                yield (station, *rest)

    for row in rows(frozenset(tasks), most):
        for ids in identities(plant, len(row), named):
            yield tuple(station._replace(id=id_) for station, id_ in zip(row, ids, strict=True))


def identities(plant, length, named):
    """Existing stations stand where they stood, so even a reopened one keeps its order."""
    if named is None:
        yield tuple(str(number) for number in range(1, length + 1))
        return
    for ids in itertools.product([None, *sorted(named)], repeat=length):
        given = [id_ for id_ in ids if id_]
        existing = [id_ for id_ in given if id_ in plant.existing_ids]
        if len(set(given)) == len(given) and existing == sorted(existing):
            yield ids
