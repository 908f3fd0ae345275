"""A plan without its figures: what the user edits, and what Evaluate reads."""

from coevo import v1 as pb
from coevo_client.messages import copy_of, station_label


def decisions_of(plan: pb.Plan) -> pb.Plan:
    """Only idle resources are listed: the others follow their tasks."""
    decisions = pb.Plan()
    for generation in plan.generations:
        line = decisions.generations.add(
            shift_plan=generation.shift_plan, overtime_hours=generation.overtime_hours
        )
        for number, station in enumerate(generation.stations, 1):
            line.stations.add(
                id=station_label(station, number),
                centers=station.centers,
                tasks=station.tasks,
                processes=station.processes,
                resources=station.idle_resources,
                schedule=_schedule_of(station),
            )
        for variant in generation.variants:
            line.variants.add(instances=variant.instances, share=variant.share)
    return decisions


def in_order_of(decisions: pb.Plan, evaluated: pb.Plan) -> pb.Plan:
    """With the order and the schedule that the evaluator gave each station, as the page shows."""
    ordered = copy_of(decisions)
    for line, figures in zip(ordered.generations, evaluated.generations, strict=False):
        for station, given in zip(line.stations, figures.stations, strict=False):
            if sorted(station.tasks) == sorted(given.tasks):
                station.tasks[:] = given.tasks
                del station.schedule[:]
                station.schedule.extend(_schedule_of(given))
    return ordered


def _schedule_of(station: pb.Station) -> list[pb.ScheduledTask]:
    return [pb.ScheduledTask(task=x.task, positions=x.positions) for x in station.schedule]


def same_decisions(one: pb.Plan, other: pb.Plan) -> bool:
    """Whether two plans differ at most in their figures and in the order of a station's tasks."""
    return _normalized(one) == _normalized(other)


def _normalized(plan: pb.Plan) -> pb.Plan:
    decisions = decisions_of(plan)
    for line in decisions.generations:
        for station in line.stations:
            station.tasks.sort()
            # Only each position's own sequence counts, and not how the list interleaves them.
            steps = [(position, x.task) for x in station.schedule for position in x.positions]
            del station.schedule[:]
            for position, task in sorted(steps, key=lambda step: step[0]):
                station.schedule.add(task=task, positions=[position])
    return decisions
