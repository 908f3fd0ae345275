"""Small random requests in which every option turns up, as dictionaries."""

import random


def maybe(rng, chance, **fields):
    return fields if rng.random() < chance else {}


def precedence(rng, ids):
    """In an order of their own, so that the file is not already sorted."""
    order = rng.sample(ids, len(ids))
    return {
        id_: [other for other in order[:i] if rng.random() < 0.4] for i, id_ in enumerate(order)
    }


def line_rules(rng, ids, max_centers):
    return (
        ({"max_centers": max_centers} if max_centers else {})
        | maybe(rng, 0.6, max_parallel_centers=rng.randint(1, 3))
        | maybe(rng, 0.25, max_stations=rng.randint(1, 3))
        | maybe(rng, 0.2, together=[{"tasks": rng.sample(ids, 2)}])
        | maybe(rng, 0.25, apart=[{"tasks": rng.sample(ids, 2)}])
        | maybe(rng, 0.2, fixed=[{"task": rng.choice(ids), "station": rng.randint(1, 2)}])
    )


def equipment(rng, price):
    purchase = rng.choice([0, 1, 2, 3, 5]) * price
    return {
        "purchase_cost": purchase,
        "salvage_value": rng.choice([0, 0.3, 1]) * purchase,
        "install_seconds": rng.choice([0, 60, 300, 100 / 3]),
        "remove_seconds": rng.choice([0, 30, 120]),
    }


def generation_terms(rng):
    return (
        {
            "production_seconds": 36_000,
            "wage_per_hour": rng.choice([0, 20, 45, 90]),
            "lost_unit_cost": rng.choice([0, 2, 40]),
        }
        | maybe(rng, 0.7, years=rng.choice([0.5, 2]))
        | maybe(rng, 0.15, max_downtime_seconds=rng.choice([0, 200, 700]))
        | maybe(rng, 0.15, budget=rng.choice([0, 600, 2500]))
        | maybe(
            rng, 0.2, center_prices={"purchase_cost": rng.choice([200, 1500]), "salvage_value": 150}
        )
        | maybe(
            rng,
            0.2,
            resource_prices={"r1": {"purchase_cost": rng.choice([50, 900]), "salvage_value": 20}},
        )
    )


def lifecycle(rng, ids, max_centers):
    placed = rng.sample(ids, len(ids) - 1)
    stations = [
        {"centers": rng.randint(1, 2), "tasks": tasks} | maybe(rng, 0.3, resources=["r2"])
        for tasks in (placed[:1], placed[1:])
    ]
    return {
        "center": equipment(rng, 200),
        "resources": [{"id": id_} | equipment(rng, 100) for id_ in ("r1", "r2")],
        "discount_rate": rng.choice([0, 0.1, 0.4]),
        "staff_idle_centers": rng.random() < 0.3,
        "line": line_rules(rng, ids, max_centers),
    } | maybe(rng, 0.4, existing_line={"stations": stations} | maybe(rng, 0.7, volume=3000))


def reconfiguration(seed, max_centers=3):
    rng = random.Random(seed)
    ids = ["a", "b", "c", "d"]
    after = precedence(rng, ids)
    times = [0, 2, 3, 4, 5, 6, 7.5, 11, 10 / 3]
    return lifecycle(rng, ids, max_centers) | {
        "tasks": [
            {
                "id": id_,
                "seconds": rng.choice(times),
                "after": after[id_],
                "resources": rng.sample(["r1", "r2"], rng.randint(0, 2)),
            }
            for id_ in ids
        ],
        "generations": [
            generation_terms(rng)
            | {
                "tasks": rng.sample(ids, rng.randint(2, 4)),
                "volume": rng.choice([2000, 3000, 3600, 4100]),
            }
            | maybe(rng, 0.3, task_seconds={rng.choice(ids): rng.choice(times)})
            for _ in range(rng.randint(1, 3))
        ],
    }


def family(rng, sizes):
    """Few distinct numbers, so that utilities and prices tie often."""
    ids = [f"m{m}" for m in range(len(sizes))]
    after = precedence(rng, ids)
    modules = [
        {
            "id": id_,
            "after": after[id_],
            "instances": [
                {
                    "id": f"{id_}.{i}",
                    "seconds": rng.choice([0, 3, 5, 8, 12.5]),
                    "price": rng.choice([1, 2, 2, 3]),
                    "unit_cost": rng.choice([0, 0.5, 1]),
                }
                for i in range(size)
            ],
        }
        for id_, size in zip(ids, sizes, strict=True)
    ]
    return {"modules": modules} | maybe(rng, 0.3, prohibited=[{"instances": ["m0.1", "m1.1"]}])


def market(rng, modules, respondents):
    columns = [i["id"] for module in modules for i in module["instances"] if rng.random() < 0.9]
    rival = {
        "id": "rival",
        "instances": [module["instances"][0]["id"] for module in modules],
        "price": 7,
    }
    rows = [
        {"id": f"p{row}", "part_worths": [rng.choice([0, 1, 2, 3, 4, 4.1]) for _ in columns]}
        | maybe(rng, 0.3, weight=rng.choice([0.5, 2, 1 / 3]))
        | maybe(rng, 0.3, outside_utility=rng.choice([-2, 1, 0.1]))
        | maybe(rng, 0.3, price_sensitivity=rng.choice([0, 0.5, 2]))
        for row in range(respondents)
    ]
    survey = {"columns": columns, "respondents": rows}
    return {"survey": survey, "market_size": rng.choice([2000, 3600, 6000])} | maybe(
        rng, 0.2, competitors=[rival]
    )


def design(seed):
    rng = random.Random(seed)
    chosen = family(rng, rng.choice([(2, 2, 1), (2, 3, 1), (2, 2, 1, 1)]))
    ids = [module["id"] for module in chosen["modules"]]
    required = {"instances": [module["instances"][0]["id"] for module in chosen["modules"]]}
    return (
        {
            "family": chosen,
            "production_seconds": 36_000,
            "center_cost": rng.choice([0, 1500, 4000]),
            "wage_per_hour": rng.choice([0, 45]),
        }
        | market(rng, chosen["modules"], 6)
        | {"line": line_rules(rng, ids, rng.choice([None, None, 2, 4]))}
        | maybe(rng, 0.7, max_variants=rng.randint(1, 3))
        | maybe(rng, 0.2, required_variants=[required])
    )


def coevolution(seed, max_centers=2):
    rng = random.Random(seed)
    chosen = family(rng, (2, 2))
    for instance in (i for module in chosen["modules"] for i in module["instances"]):
        instance |= maybe(rng, 0.5, resources=[rng.choice(["r1", "r2"])])
        instance |= maybe(rng, 0.5, development_cost=rng.choice([300, 2000]))
    problem = lifecycle(rng, ["m0", "m1"], max_centers)
    if "existing_line" in problem:
        problem["existing_variants"] = [{"instances": ["m0.0", rng.choice(["m1.0", "m1.1"])]}]
    return problem | {
        "family": chosen,
        "variant_launch_cost": rng.choice([0, 400, 1500]),
        "generations": [
            generation_terms(rng)
            | market(rng, chosen["modules"], 4)
            | {"max_variants": rng.randint(1, 2)}
            | maybe(rng, 0.3, unavailable=[rng.choice(["m0.1", "m1.1"])])
            for _ in range(2)
        ],
    }
