"""Generations as a scenario tree. A plain forecast is a tree without branches."""

from collections.abc import Iterable

from coevo import v1 as pb
from coevo_client.messages import has_generations, problem_of

AnyGeneration = pb.Generation | pb.MarketGeneration | pb.GenerationPlan


def has_branches(generations: Iterable[AnyGeneration]) -> bool:
    """Whether some generation, of a request or of a plan, is not certain to come."""
    return any(
        0 < each.probability < 1 - 1e-9 or (each.parent and _is_ruled_out(each))
        for each in generations
    )


def _is_ruled_out(generation: AnyGeneration) -> bool:
    stated = isinstance(generation, pb.GenerationPlan) or generation.HasField("probability")
    return stated and not generation.probability


def chances(plan: pb.Plan) -> list[float]:
    """Each generation's chance of coming at all."""
    branching = has_branches(plan.generations)
    return [each.probability if branching else 1.0 for each in plan.generations]


def parents_of(request: pb.SolveRequest) -> dict[int, int]:
    """Each generation's number to that of the one it follows, or to 0."""
    if not has_generations(request):
        return {1: 0}
    generations = list(enumerate(problem_of(request).generations, 1))
    numbers = {each.id: number for number, each in generations if each.id}
    return {number: numbers.get(each.parent, number - 1) for number, each in generations}


def periods_of(request: pb.SolveRequest) -> list[tuple[float, float]]:
    """Each generation's start and end, in years from the first one's start."""
    periods: list[tuple[float, float]] = []
    generations = problem_of(request).generations
    for generation, parent in zip(generations, parents_of(request).values(), strict=True):
        start = periods[parent - 1][1] if parent else 0.0
        years = generation.years if generation.HasField("years") else 1.0
        periods.append((start, start + years))
    return periods


def with_descendants(request: pb.SolveRequest, generation: int) -> list[int]:
    """The numbers of a generation and of all that come after it in some future."""
    subtree = [generation]
    for number, parent in parents_of(request).items():
        if parent in subtree:
            subtree.append(number)
    return subtree
