"""A plan without its figures: what the user edits, and what Evaluate reads."""

from coevo import v1 as pb
from coevo_client.messages import station_label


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
            )
        for variant in generation.variants:
            line.variants.add(instances=variant.instances, share=variant.share)
    return decisions


def same_decisions(one: pb.Plan, other: pb.Plan) -> bool:
    """Whether two plans differ at most in their figures and in the order of a station's tasks."""
    return _normalized(one) == _normalized(other)


def _normalized(plan: pb.Plan) -> pb.Plan:
    decisions = decisions_of(plan)
    for line in decisions.generations:
        for station in line.stations:
            station.tasks.sort()
    return decisions
