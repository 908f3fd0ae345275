"""Costs as stacked bars, the plan beside its baselines."""

from collections.abc import Sequence
from dataclasses import dataclass

from coevo_client.report import text
from coevo_client.report.plots.canvas import FONT, WIDTH, Canvas, abbreviated, ticks
from coevo_client.viewmodel.costs import CostTable, PlanCosts
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.wording import money

_LEFT = 330
_HEAD = 24
_ROW = 21


@dataclass(frozen=True)
class _Bar:
    name: str
    parts: dict[str, float]
    result: float


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float
    right: float

    def x(self, value: float) -> float:
        return _LEFT + (self.right - _LEFT) * (value - self.low) / (self.high - self.low or 1)


def draw(costs: CostTable, generations: Sequence[GenerationView] = ()) -> list[Canvas]:
    """A group of bars for each of `generations`; without them, one group for the whole plan."""
    groups = {
        each.title: [_bar(costs, plan, each.number) for plan in costs.plans] for each in generations
    } or {"": [_bar(costs, plan, 0) for plan in costs.plans]}
    bars = [bar for group in groups.values() for bar in group]
    scale = _Scale(
        low=min(sum(min(0, part) for part in bar.parts.values()) for bar in bars),
        high=max(sum(max(0, part) for part in bar.parts.values()) for bar in bars),
        right=WIDTH - 30 - min(300, max(text.width(money(bar.result), FONT) for bar in bars)),
    )
    pieces = [_group(costs, title, group, scale) for title, group in groups.items()]
    axis = Canvas("Scale", 20)
    for value in ticks(scale.low, scale.high):
        axis.text("muted middle", scale.x(value), 10, abbreviated(value))
    return [*pieces, axis]


def _bar(costs: CostTable, plan: PlanCosts, generation: int) -> _Bar:
    if generation:
        terms = plan.generations[generation - 1]
        parts = {term: getattr(terms, term) for term in costs.terms}
        result = costs.result(terms)
    else:
        parts = {term: plan.total(term) for term in costs.terms}
        result = costs.expected(plan)
    return _Bar(plan.name, {"profit": result, **parts} if costs.earns else parts, result)


def _group(costs: CostTable, title: str, bars: list[_Bar], scale: _Scale) -> Canvas:
    head, row_height = (_HEAD, _ROW) if title else (4, _ROW + 8)
    height = head + row_height * len(bars) + 2
    canvas = Canvas(f"{costs.result_name}: {title or 'the whole plan'}", height)
    for value in ticks(scale.low, scale.high):
        canvas.line("grid" if value else "axis", scale.x(value), 0, scale.x(value), height)
    canvas.text("muted", 0, head - 9, text.shorten(title, _LEFT - 10, FONT))
    for row, bar in enumerate(bars):
        top = head + row_height * row
        style = "" if row else "strong"
        middle = top + row_height / 2
        canvas.text(style, 12 if title else 0, middle, text.shorten(bar.name, _LEFT - 14, FONT))
        canvas.text(f"end {style}", WIDTH - 1, middle, money(bar.result))
        ends = {True: 0.0, False: 0.0}  # What is below zero grows to the left.
        for term, amount in bar.parts.items():
            start = ends[amount > 0]
            ends[amount > 0] += amount
            left, right = sorted([scale.x(start), scale.x(start + amount)])
            if amount:
                tooltip = f"{costs.terms.get(term, costs.result_name)}: {money(amount)}"
                canvas.box(term, left, top + 3, right - left, row_height - 6, tooltip)
    return canvas
