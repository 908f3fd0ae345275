"""Brute force for `design` and `coevolution`, from the contract's text. Lines are the plant's."""

import itertools
import math
from fractions import Fraction
from functools import cache

from tests.engine.oracle import needed, total, variants
from tests.engine.plant_optimum import every_line, undominated, ways_to_run
from tests.engine.plant_oracle import Plant, Station


def exact(number):
    return Fraction(str(number))


def volumes(market, offered):
    """`offered` is in the order of the file."""
    survey = market["survey"]
    sold = [0.0] * len(offered)
    choice = survey.get("choice", {})
    weights = [r.get("weight", 1) for r in survey["respondents"]]
    terms = [[c] for c in survey["columns"]]
    terms += [interaction["instances"] for interaction in survey.get("interactions", ())]
    products = [({i["id"] for i in v}, total(v, "price")) for v in offered]
    products += [(set(c["instances"]), exact(c["price"])) for c in market.get("competitors", ())]
    for respondent, weight in zip(survey["respondents"], weights, strict=True):
        worths = [*respondent["part_worths"], *respondent.get("interaction_worths", ())]
        utilities = [
            sum(exact(w) for term, w in zip(terms, worths, strict=True) if has.issuperset(term))
            - exact(respondent.get("price_sensitivity", 1)) * price
            for has, price in products
        ]
        if not survey.get("forced_choice"):
            utilities.append(exact(respondent.get("outside_utility", 0)))
        if choice.get("rule") == "CHOICE_RULE_LOGIT":
            pulls = [math.exp(choice.get("scale", 1) * utility) for utility in utilities]
        else:
            tied = [v for v in range(len(offered)) if utilities[v] == max(utilities)]
            bought = min(tied, key=lambda v: products[v][1], default=len(offered))
            pulls = [v == bought for v in range(len(utilities))]
        for v in range(len(offered)):
            sold[v] += market["market_size"] * weight / sum(weights) * pulls[v] / sum(pulls)
    return sold


def has_two_prices(offered):
    products = {tuple(i["id"] for i in v if not i["id"].startswith("m1.")) for v in offered}
    return len(products) < len(offered)


def families(family, market, fewest):
    every = variants(family, market.get("unavailable", ()))
    required = [set(variant["instances"]) for variant in market.get("required_variants", ())]
    for size in range(fewest, market.get("max_variants", len(every)) + 1):
        for offered in itertools.combinations(every, size):
            if family.get("one_price_per_product") and has_two_prices(offered):
                continue
            if all(any({i["id"] for i in v} >= ids for v in offered) for ids in required):
                yield offered


def margin_of(offered, sold):
    unit_margins = (float(total(v, "price") - total(v, "unit_cost")) for v in offered)
    return sum(units * margin for units, margin in zip(sold, unit_margins, strict=True))


def plant_for(problem, generations, offered, sold):
    """The plant in which every generation builds these sales."""
    tasks = [
        module
        | {
            "seconds": sum(n * v[m].get("seconds", 0) for v, n in zip(offered, sold, strict=True))
            / (sum(sold) or 1),
            "resources": {
                resource
                for instance in (
                    [v[m] for v in offered]
                    or module["instances"][:1] * (len(module["instances"]) == 1)
                )
                for resource in instance.get("resources", ())
            },
        }
        for m, module in enumerate(problem["family"]["modules"])
    ]
    made = {"tasks": [task["id"] for task in tasks], "volume": sum(sold)}
    return Plant(problem | {"tasks": tasks, "generations": [g | made for g in generations]})


def design_options(problem):
    """(margin, profit) of every family; the profit is minus infinity where it has no line."""
    labor = problem["wage_per_hour"] / 3600 * problem["production_seconds"]
    terms = {
        "production_seconds": problem["production_seconds"],
        "wage_per_hour": problem["wage_per_hour"],
        "efficiency": problem.get("efficiency", 1),
    }
    rules = problem.get("line", {})
    layouts = list(_layouts(plant_for(problem, [terms], [], [])))
    for offered in families(problem["family"], problem, 0):
        sold = volumes(problem, offered)
        plant = plant_for(problem, [terms], offered, sold)
        margin = margin_of(offered, sold)
        width = cache(lambda jobs, plant=plant: max(1, needed(plant.work(0, jobs))))
        sizes = [
            sum(widths)
            for widths in ([width(station.jobs) for station in layout] for layout in layouts)
            if max(widths) <= rules.get("max_parallel_centers", math.inf)
            and sum(widths) <= rules.get("max_centers", math.inf)
        ]
        size = min(sizes, default=None) if sum(sold) else 0
        price = problem.get("center_cost", 0) + labor
        yield margin, -math.inf if size is None else margin - price * size


def _layouts(plant):
    """The lines that obey the rules while nothing is made. Rules name stations up to the third."""
    tasks = list(plant.tasks)
    for places in itertools.product(range(len(tasks) + 2), repeat=len(tasks)):
        if all(place - 1 in places for place in places if place > 2):
            jobs = [
                [(t, "") for t, p in zip(tasks, places, strict=True) if p == s]
                for s in range(max(places) + 1)
            ]
            line = tuple(
                Station(str(n), 1, frozenset(j), frozenset()) for n, j in enumerate(jobs, 1)
            )
            if plant.line_fits(0, line):
                yield line


def design(problem):
    return max(profit for _, profit in design_options(problem))


def coevolution(problem, most, kept_plan=None):
    """The most profit among lines of up to `most` centers; minus infinity if there is none."""
    generations = problem["generations"]
    risk = problem.get("risk_weight", 0)
    by_id = {i["id"]: i for module in problem["family"]["modules"] for i in module["instances"]}
    today = [[by_id[i] for i in v["instances"]] for v in problem.get("existing_variants", ())]
    plant = plant_for(problem, generations, today, [0] * len(today))
    kept = kept_plan["generations"] if kept_plan else []
    named = {station["id"] for generation in kept for station in generation["stations"]}
    if any(plant.each(rule) for rule in ("fixed", "allowed", "pins")):
        named |= set(plant.existing_ids)
    if not plant.rules.get("insert_stations"):
        named = None

    def names(offered):
        return frozenset(frozenset(i["id"] for i in variant) for variant in offered)

    @cache
    def options(g):
        """Each family with its plant, and each line and headcount with its operating profit."""
        found = []
        for offered in families(problem["family"], generations[g], 1):
            sold = volumes(generations[g], offered)
            own = plant_for(problem, generations, offered, sold)
            lines = every_line(own, g, most, named)
            if g < len(kept):
                same = names(offered) == {frozenset(v["instances"]) for v in kept[g]["variants"]}
                lines = own.lines_of(kept_plan)[g : g + same]
            margin = margin_of(offered, sold) * own.running_factor(g)
            gains = [
                (line, people, margin - cost)
                for line in lines
                for people, cost in ways_to_run(own, g, line, kept_plan)
            ]
            found.append((names(offered), own, gains))
        return found

    @cache
    def changeover(before, g, old, new):
        """In the plant of the family before, since it is that one's production which stops."""
        return before.changeover_cost(g, old, new)

    @cache
    def after(g, before, offered, known, line, people):
        """The undominated pairs of expected and worst loss of all that follows generation g."""
        pairs = [(0.0, -math.inf if plant.children(g) else 0.0)]
        for child in plant.children(g):
            own = []
            for now, its_plant, gains in options(child):
                new = frozenset().union(*now) - known
                renewal = problem.get("variant_launch_cost", 0) * len(now - offered)
                renewal += sum(by_id[i].get("development_cost", 0) for i in new)
                for next_line, crew, gain in gains:
                    loss = renewal - gain + changeover(before, child, line, next_line)
                    loss += plant.people_cost(people, crew)
                    if loss < math.inf:
                        loss *= plant.discount(child)
                        rest = after(child, its_plant, now, known | new, next_line, crew)
                        own += [(loss + mean, loss + worst) for mean, worst in rest]
            chance = generations[child].get("probability", 1)
            own = undominated(own)
            pairs = undominated([(a + chance * c, max(b, d)) for a, b in pairs for c, d in own])
        return pairs

    line = tuple(
        s if named is None or s.id in named else s._replace(id=None) for s in plant.existing
    )
    known = frozenset().union(*names(today))
    ends = after(-1, plant, names(today), known, line, plant.headcount(-1, line))
    return -min((mean + risk * (worst - mean) for mean, worst in ends), default=math.inf)
