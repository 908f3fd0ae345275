"""The edits of the variants on offer. Each names a variant by its place on view, from 1."""

from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import Literal

from pydantic import NonNegativeFloat, PositiveInt

from coevo import v1 as pb
from coevo_client.errors import refusal
from coevo_client.messages import problem_of
from coevo_client.workbench.editing import Edit, EditedLine

# The rate of a variant that is added to a portfolio, where a rate must be above 0.
_FIRST_RATE = 0.01


class AddVariant(Edit):
    """It starts as the nearest to an offered variant that is neither offered nor prohibited."""

    step = "adding a variant"
    kind: Literal["add_variant"]

    def apply(self, line: EditedLine) -> None:
        family = _family(line)
        offered = [set(each.instances) for each in line.plan.variants]
        prohibited = [set(each.instances) for each in family.prohibited]
        unoffered = [each for each in _candidates(line) if set(each) not in offered]
        if not unoffered:
            raise refusal("Every variant of this family is on offer.")
        instances = min(unoffered, key=lambda each: any(p.issubset(each) for p in prohibited))
        line.plan.variants.add(instances=instances, share=_FIRST_RATE)
        if not line.plan.stations:
            order = TopologicalSorter({each.id: each.after for each in family.modules})
            line.plan.stations.add(id=line.fresh_id, centers=1, tasks=order.static_order())


class RemoveVariant(Edit):
    step = "removing a variant"
    kind: Literal["remove_variant"]
    variant: PositiveInt

    def apply(self, line: EditedLine) -> None:
        if variant := _find(line, self.variant):
            line.plan.variants.remove(variant)


class ChangeVariant(Edit):
    """The instance takes the place of its module's other instances."""

    step = "changing a variant"
    kind: Literal["change_variant"]
    variant: PositiveInt
    instance: str

    def apply(self, line: EditedLine) -> None:
        choices = [[each.id for each in module.instances] for module in _family(line).modules]
        alternatives = next((each for each in choices if self.instance in each), None)
        if alternatives is None:
            raise refusal(f"The family has no instance {self.instance!r}.")
        if variant := _find(line, self.variant):
            variant.instances[:] = [
                self.instance if x in alternatives else x for x in variant.instances
            ]


class ChangeRate(Edit):
    step = "changing a rate"
    kind: Literal["change_rate"]
    variant: PositiveInt
    share: NonNegativeFloat

    def apply(self, line: EditedLine) -> None:
        if not line.request.HasField("portfolio"):
            raise refusal("Only a portfolio sets its rates. Elsewhere the customers choose.")
        if variant := _find(line, self.variant):
            variant.share = self.share


VariantEdit = AddVariant | RemoveVariant | ChangeVariant | ChangeRate


def _family(line: EditedLine) -> pb.Family:
    family: pb.Family | None = getattr(problem_of(line.request), "family", None)
    if family is None:
        raise refusal("This problem has no variants.")
    return family


def _find(line: EditedLine, number: int) -> pb.Variant | None:
    """None in a later generation that does not offer this variant."""
    if number > len(line.displayed.variants):
        raise refusal(f"The plan has no variant {number}.")
    wanted = line.displayed.variants[number - 1]
    if len(line.plan.variants) >= number and line.plan.variants[number - 1] == wanted:
        return line.plan.variants[number - 1]
    return next((each for each in line.plan.variants if each.instances == wanted.instances), None)


def _candidates(line: EditedLine) -> Iterator[list[str]]:
    """Each variant on view, and those that differ from it in one module."""
    modules = _family(line).modules
    firsts = [module.instances[0].id for module in modules]
    for start in [list(each.instances) for each in line.displayed.variants] or [firsts]:
        yield start
        for module in modules:
            alternatives = [each.id for each in module.instances]
            yield from (
                [other if x in alternatives else x for x in start] for other in alternatives
            )
