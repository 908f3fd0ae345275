"""Requests with plans. The plans are made by rule and evaluated, so no test waits for a search."""

import math
import random
from graphlib import TopologicalSorter

from google.protobuf import json_format

import coevo_cp
from benchmarks import CASES
from coevo import v1 as pb
from coevo_client.answers import as_response

AWKWARD_NAMES = [
    "<script>console.error('ran')</script>",
    "Torque the left-hand rear suspension bracket to 45 Nm and mark it with a paint pen",
    "W" * 70,
    '"><img src=missing.png> {{ 7 * 7 }} &amp;',
    "組立ラインの最終検査と梱包作業の手順書",
    "Überprüfung Шайбы \u202ereversed\x00",
]


def case(name):
    return json_format.Parse((CASES / f"{name}.json").read_text(), pb.SolveRequest())


def problem_of(request):
    return getattr(request, request.WhichOneof("problem"))


def evaluated(request, plan):
    """The arguments of `render` for a plan, as the command line makes them."""
    result = coevo_cp.evaluate(request, plan)
    return request, as_response(result), list(result.violations)


def plan_by_rule(request, tasks_a_station=3, centers=(1, 2, 1, 3)):
    """Obeys precedence, ignores the load, and changes from each generation to the next."""
    problem = problem_of(request)
    plan = pb.Plan()
    modules = problem.family.modules if hasattr(problem, "family") else []
    after = {task.id: task.after for task in modules or problem.tasks}
    order = list(TopologicalSorter(after).static_order())
    for g, generation in enumerate(getattr(problem, "generations", [None])):
        present = set(getattr(generation, "tasks", order))
        tasks = [task for task in order if task in present]
        size = tasks_a_station + g % 2
        out = plan.generations.add()
        for n in range(math.ceil(len(tasks) / size)):
            here = tasks[n * size : (n + 1) * size]
            out.stations.add(centers=centers[(n + g) % len(centers)], tasks=here)
        for pick in (0, -1) if modules else ():
            instances = [module.instances[pick].id for module in modules]
            out.variants.add(instances=instances, share=0.4)
    return plan


def with_baselines(request, plan):
    request, response, violations = evaluated(request, plan)
    _, other, _ = evaluated(request, plan_by_rule(request, 2, centers=(4, 2)))
    gain = abs(other.objective - response.objective)
    for name in ("rebalance", "design_then_plan"):
        response.baselines.add(name=name, objective=other.objective, plan=other.plan, gain=gain)
    return request, response, violations


def with_awkward_names(message):
    """Gives every thing in a request a name that is long, or looks like markup."""
    for field, value in message.ListFields():
        if not field.message_type or field.message_type.GetOptions().map_entry:
            continue
        for position, item in enumerate(value if field.is_repeated else [value]):
            if hasattr(item, "name"):
                item.name = AWKWARD_NAMES[position % len(AWKWARD_NAMES)]
            with_awkward_names(item)
    return message


def random_graph(seed, size=40):
    """A request, some of its tasks in a valid order, and all that comes before each task."""
    rng = random.Random(seed)
    request = pb.SolveRequest()
    earlier = {}
    for task in map(str, range(size)):
        after = rng.sample(list(earlier), min(len(earlier), rng.randrange(4)))
        request.balance.tasks.add(id=task, after=after)
        earlier[task] = set(after).union(*(earlier[other] for other in after))
    return request, [task for task in earlier if rng.random() < 0.7], earlier
