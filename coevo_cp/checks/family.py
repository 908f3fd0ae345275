"""Checks of a product family and of references to its instances."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_MONEY, MAX_SECONDS, Faults
from coevo_cp.checks.line import check_precedence
from coevo_cp.market.family import Family, Undecided
from coevo_cp.wording import listing

# Prices are compared exactly, in millionths.
MAX_PRICE = 1e11


@dataclass(frozen=True)
class FamilyIds:
    """What other checks need of a family. `family` is set if it has no faults."""

    modules: Collection[str]
    module_of: dict[str, str]
    with_choice: list[str]
    family: Family | None

    def check_combination(
        self, instances: Iterable[str], faults: Faults, whole: bool = False
    ) -> bool:
        """Check that the instances are of different modules. `whole`: they name a variant."""
        instances = list(instances)
        if not faults.references("instances", instances, self.module_of, "instance", once=True):
            return False
        before = len(faults.found)
        taken: dict[str, str] = {}
        for place, instance in faults.each("instances", instances):
            module = self.module_of[instance]
            other = taken.setdefault(module, instance)
            if other != instance:
                place.add(
                    "SAME_MODULE",
                    f"{other!r} and {instance!r} are both instances of {module!r}",
                    instance,
                )
        lacking = [module for module in self.with_choice if module not in taken] if whole else []
        if lacking:
            faults.at("instances").add("MISSING", f"needs an instance of {listing(lacking)}")
        return len(faults.found) == before

    def check_variants(self, plan: pb.Plan, faults: Faults) -> None:
        """Check that the plan's variants name known instances."""
        for generation_place, generation in faults.each("generations", plan.generations):
            for place, variant in generation_place.each("variants", generation.variants):
                place.references("instances", variant.instances, self.module_of, "instance")


def ids_of(message: pb.Family, family: Family | None = None) -> FamilyIds:
    """The ids of a family, which may have faults."""
    modules = message.modules
    return FamilyIds(
        {module.id for module in modules},
        {instance.id: module.id for module in modules for instance in module.instances},
        [module.id for module in modules if len(module.instances) > 1],
        family,
    )


def check_family(message: pb.Family, faults: Faults) -> FamilyIds:
    """Check modules, instances and prohibitions. Returns what other checks need of them."""
    before = len(faults.found)
    check_precedence("modules", message.modules, "module", faults)
    seen: dict[str, str] = {}
    for module_place, module in faults.each("modules", message.modules):
        module_place.not_empty("instances", module.instances)
        module_place.ids("instances", module.instances, seen)
        for place, instance in module_place.each("instances", module.instances):
            place.number(instance, "seconds", MAX_SECONDS)
            place.number(instance, "price", MAX_PRICE)
            place.number(instance, "unit_cost", MAX_PRICE)
            place.number(instance, "development_cost", MAX_MONEY)
    ids = ids_of(message)
    for place, combination in faults.each("prohibited", message.prohibited):
        place.not_empty("instances", combination.instances)
        ids.check_combination(combination.instances, place)
    if len(faults.found) > before:
        return ids
    family = Family(message)
    if leaves_no_variant(family):
        faults.at("prohibited").add("NO_VARIANT", "the prohibitions leave no variant at all")
        return ids
    return ids_of(message, family)


def leaves_no_variant(family: Family, unavailable: Collection[int] = ()) -> bool:
    """Whether it is certain that the prohibitions rule out every variant."""
    with suppress(Undecided):
        return next(family.variants(family.choices(unavailable)), None) is None
    return False
