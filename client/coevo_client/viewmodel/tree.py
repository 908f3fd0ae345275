"""A plan's generations as the rows of a tree. A plain forecast is a tree without branches."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from coevo_client.viewmodel.generation import GenerationView

_ROOT = 0


class Position(NamedTuple):
    """Where a generation stands in its tree."""

    number: int
    depth: int
    # For each fork above it: whether further branches of that fork follow.
    forks: tuple[bool, ...]
    starts_branch: bool


class Branch(NamedTuple):
    generation: GenerationView
    position: Position
    chance: float
    # The expected total of the futures that pass through it, from today on.
    total: float
    is_leaf: bool


def branches(
    generations: Sequence[GenerationView], chances: Sequence[float], branching: bool
) -> list[Branch]:
    """Every generation in preorder: each directly before those that follow it."""
    children: dict[int, list[int]] = {number: [] for number in range(len(generations) + 1)}
    so_far = {_ROOT: 0.0}
    for each in generations:
        names_parent = branching and each.figures.parent < each.number
        parent = each.figures.parent if names_parent else each.number - 1
        children[parent].append(each.number)
        so_far[each.number] = so_far[parent] + each.present_result
    totals = _expected_totals(children, dict(enumerate(chances, 1)), so_far)
    return [
        Branch(
            generation=generations[position.number - 1],
            position=position,
            chance=chances[position.number - 1],
            total=totals[position.number],
            is_leaf=not children[position.number],
        )
        for position in _preorder(children)
    ]


def _expected_totals(
    children: Mapping[int, list[int]], chances: Mapping[int, float], so_far: Mapping[int, float]
) -> dict[int, float]:
    """Backward induction. Below a generation that has no chance, all futures count alike."""
    totals: dict[int, float] = {}
    for number in sorted(chances, reverse=True):
        weights = {child: chances[child] if chances[number] else 1.0 for child in children[number]}
        if whole := sum(weights.values()):
            totals[number] = math.fsum(weights[child] * totals[child] for child in weights) / whole
        else:
            totals[number] = so_far[number]
    return totals


def _preorder(children: Mapping[int, list[int]]) -> Iterator[Position]:
    stack = [Position(_ROOT, depth=0, forks=(), starts_branch=False)]
    while stack:
        position = stack.pop()
        if position.number != _ROOT:
            yield position
        following = children[position.number]
        is_fork = len(following) > 1
        for child in reversed(following):
            forks = (*position.forks, child != following[-1]) if is_fork else position.forks
            stack.append(Position(child, position.depth + 1, forks, is_fork))
