"""Brute force over small requests, given as dictionaries. It shares no code with the engine."""

import itertools
import math
from collections import Counter
from fractions import Fraction


def ancestors(tasks):
    after = {task["id"]: set(task.get("after", ())) for task in tasks}
    for _ in tasks:
        after = {id_: ids.union(*(after[other] for other in ids)) for id_, ids in after.items()}
    return after


def needed(work):
    return max(0, math.ceil(work - 1e-9))


def lines(tasks, work, rules, most):
    """Every valid (station of each task, centers of each station) with up to `most` centers."""
    ids, before = list(work), ancestors(tasks)
    most = min(most, rules.get("max_centers", most))
    for length in range(1, min(most, rules.get("max_stations", most)) + 1):
        for places in itertools.product(range(length), repeat=len(ids)):
            at = dict(zip(ids, places, strict=True))
            if not obeys(at, before, rules):
                continue
            widest = min(most - length + 1, rules.get("max_parallel_centers", most))
            least = [needed(sum(work[t] for t in ids if at[t] == s)) for s in range(length)]
            for centers in itertools.product(*(range(max(1, n), widest + 1) for n in least)):
                if sum(centers) <= most:
                    yield at, centers, sum(least)


def obeys(at, before, rules):
    def places(group):
        return [at[task] for task in group["tasks"] if task in at]

    return (
        all(at[other] <= at[task] for task in at for other in before[task] if other in at)
        and all(len(set(places(group))) <= 1 for group in rules.get("together", ()))
        and all(len(set(places(g))) == len(places(g)) for g in rules.get("apart", ()))
        and all(
            at.get(f["task"], f["station"] - 1) == f["station"] - 1 for f in rules.get("fixed", ())
        )
    )


def equipment(at, centers, resources):
    held = {("center", station): units for station, units in enumerate(centers)}
    return held | {(r, at[task]): centers[at[task]] for task in at for r in resources[task]}


def existing_equipment(problem, resources):
    held = {}
    for number, station in enumerate(problem.get("existing_line", {}).get("stations", ())):
        kinds = [
            "center",
            *station.get("resources", ()),
            *(r for t in station["tasks"] for r in resources[t]),
        ]
        held |= {(kind, number): station["centers"] for kind in kinds}
    return held


def existing_rate(problem):
    line = problem.get("existing_line", {})
    return line.get("volume", 0) / line.get(
        "production_seconds", problem["generations"][0]["production_seconds"]
    )


def changeover_cost(problem, generation, old, new, rate):
    kinds = {"center": problem.get("center", {})} | {
        r["id"]: r for r in problem.get("resources", ())
    }
    prices = generation.get("resource_prices", {}) | {"center": generation.get("center_prices", {})}
    seconds, net = 0, Counter()
    for kind, station in old.keys() | new.keys():
        change = new.get((kind, station), 0) - old.get((kind, station), 0)
        seconds += abs(change) * kinds[kind].get(
            "install_seconds" if change > 0 else "remove_seconds", 0
        )
        net[kind] += change
    money = generation["wage_per_hour"] / 3600 * seconds
    for kind, change in net.items():
        money += change * (kinds[kind] | prices.get(kind, {})).get(
            "purchase_cost" if change > 0 else "salvage_value", 0
        )
    if (
        seconds > generation.get("max_downtime_seconds", math.inf)
        or money > generation.get("budget", math.inf) + 1e-6
    ):
        return math.inf
    return money + generation.get("lost_unit_cost", 0) * rate * seconds


def labor(problem, generation, centers, staffed):
    paid = sum(centers) if problem.get("staff_idle_centers") else staffed
    return generation["wage_per_hour"] / 3600 * generation["production_seconds"] * paid


def discounts(problem):
    years = [0, *itertools.accumulate(g.get("years", 1) for g in problem["generations"])]
    return [(1 + problem.get("discount_rate", 0)) ** -y for y in years[:-1]]


def reconfiguration(problem, most):
    """The least cost among lines of up to `most` centers; infinite if there is none."""
    resources = {task["id"]: task.get("resources", ()) for task in problem["tasks"]}
    states, rate = [(0.0, existing_equipment(problem, resources))], existing_rate(problem)
    for generation, discount in zip(problem["generations"], discounts(problem), strict=True):
        seconds = {t["id"]: t["seconds"] for t in problem["tasks"]} | generation.get(
            "task_seconds", {}
        )
        pace = generation["volume"] / generation["production_seconds"]
        work = {task: seconds[task] * pace for task in generation["tasks"]}
        reached = {}
        for at, centers, staffed in lines(problem["tasks"], work, problem.get("line", {}), most):
            key = frozenset(equipment(at, centers, resources).items())
            reached[key] = min(
                reached.get(key, math.inf), labor(problem, generation, centers, staffed)
            )
        states = [
            (
                min(
                    (
                        cost
                        + discount
                        * (wages + changeover_cost(problem, generation, old, dict(key), rate))
                        for cost, old in states
                    ),
                    default=math.inf,
                ),
                dict(key),
            )
            for key, wages in reached.items()
        ]
        rate = pace
    return min((cost for cost, _ in states), default=math.inf)


def variants(family, unavailable=()):
    """In the order of the file."""
    options = [
        [i for i in module["instances"] if i["id"] not in unavailable]
        for module in family["modules"]
    ]
    return [
        variant
        for variant in itertools.product(*options)
        if not any(
            {i["id"] for i in variant} >= set(p["instances"]) for p in family.get("prohibited", ())
        )
    ]


def total(variant, name):
    return sum(Fraction(str(instance.get(name, 0))) for instance in variant)


def volumes(market, offered):
    """`offered` is in the order of the file."""
    survey, sold = market["survey"], [0.0] * len(offered)
    weights = sum(respondent.get("weight", 1) for respondent in survey["respondents"])
    for respondent in survey["respondents"]:
        worth = {
            c: Fraction(str(w))
            for c, w in zip(survey["columns"], respondent["part_worths"], strict=True)
        }
        sensitivity = Fraction(str(respondent.get("price_sensitivity", 1)))
        outside = max(
            [Fraction(str(respondent.get("outside_utility", 0)))]
            + [
                sum(worth.get(i, 0) for i in c["instances"]) - sensitivity * c["price"]
                for c in market.get("competitors", ())
            ]
        )
        ranked = [
            (
                sensitivity * total(v, "price") - sum(worth.get(i["id"], 0) for i in v),
                total(v, "price"),
                number,
            )
            for number, v in enumerate(offered)
        ]
        if ranked and -min(ranked)[0] >= outside:
            sold[min(ranked)[2]] += market["market_size"] * respondent.get("weight", 1) / weights
    return sold


def families(family, market, fewest):
    """Every family on offer, with its volume, its margin and each module's work."""
    every = variants(family, market.get("unavailable", ()))
    required = [set(variant["instances"]) for variant in market.get("required_variants", ())]
    for size in range(fewest, market.get("max_variants", len(every)) + 1):
        for offered in itertools.combinations(every, size):
            if all(any({i["id"] for i in v} >= ids for v in offered) for ids in required):
                sales = list(zip(offered, volumes(market, offered), strict=True))
                margin = sum(
                    units * float(total(v, "price") - total(v, "unit_cost")) for v, units in sales
                )
                work = {
                    module["id"]: sum(units * v[m].get("seconds", 0) for v, units in sales)
                    / market["production_seconds"]
                    for m, module in enumerate(family["modules"])
                }
                yield offered, sum(units for _, units in sales), margin, work


def design_options(problem):
    """(margin, profit) of every family; the profit is minus infinity where it has no line."""
    price = (
        problem.get("center_cost", 0)
        + problem["wage_per_hour"] / 3600 * problem["production_seconds"]
    )
    modules, rules = problem["family"]["modules"], problem.get("line", {})
    for _, volume, margin, work in families(problem["family"], problem, 0):
        sizes = (
            n
            for n in range(1, needed(sum(work.values())) + len(modules) + 3)
            if any(lines(modules, work, rules, n))
        )
        size = next(sizes, None) if volume else 0
        yield margin, -math.inf if size is None else margin - price * size


def coevolution(problem, most):
    """The most profit among lines of up to `most` centers; minus infinity if there is none."""
    modules = problem["family"]["modules"]

    def resources(offered):
        return {
            module["id"]: {r for v in offered for r in v[m].get("resources", ())}
            for m, module in enumerate(modules)
        }

    def names(offered):
        return frozenset(frozenset(i["id"] for i in variant) for variant in offered)

    by_id = {i["id"]: i for module in modules for i in module["instances"]}
    existing = [
        [by_id[id_] for id_ in v["instances"]] for v in problem.get("existing_variants", ())
    ]
    held = frozenset(existing_equipment(problem, resources(existing)).items())
    states = {
        (names(existing), frozenset().union(*names(existing)), held, existing_rate(problem)): 0.0
    }
    for generation, discount in zip(problem["generations"], discounts(problem), strict=True):
        reached = {}
        for offered, volume, margin, work in families(problem["family"], generation, 1):
            now, ways = names(offered), {}
            for at, centers, staffed in lines(modules, work, problem.get("line", {}), most):
                key = frozenset(equipment(at, centers, resources(offered)).items())
                ways[key] = min(
                    ways.get(key, math.inf), labor(problem, generation, centers, staffed)
                )
            for (before, known, old, rate), profit in states.items():
                gain = margin - problem.get("variant_launch_cost", 0) * len(now - before)
                gain -= sum(
                    by_id[i].get("development_cost", 0) for i in frozenset().union(*now) - known
                )
                for new, wages in ways.items():
                    net = (
                        gain
                        - wages
                        - changeover_cost(problem, generation, dict(old), dict(new), rate)
                    )
                    key = now, known.union(*now), new, volume / generation["production_seconds"]
                    reached[key] = max(reached.get(key, -math.inf), profit + discount * net)
        states = reached
    return max(states.values(), default=-math.inf)
