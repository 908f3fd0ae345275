"""A product family as arrays, and the variants that it allows."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.market.choice import millionths
from coevo_cp.wording import in_generation, listing

# One instance of each module. Instances are numbered through the family in the file's order, so
# comparing two variants tells whose instances come first.
Variant = tuple[int, ...]
Variants = tuple[Variant, ...]
# The variants on offer in each generation.
Families = tuple[Variants, ...]

# The backtracking gives up after so many steps without an allowed variant.
_MOST_STEPS = 200_000


class Undecided(Exception):
    """The prohibitions are too tangled to be searched through here."""


class Family:
    """Modules and their instances. `options` are each module's instances, by number."""

    def __init__(self, message: pb.Family) -> None:
        instances = [instance for module in message.modules for instance in module.instances]
        self.module_ids = [module.id for module in message.modules]
        self.ids = [instance.id for instance in instances]
        self.index = {id_: i for i, id_ in enumerate(self.ids)}
        self.options = [[self.index[x.id] for x in module.instances] for module in message.modules]
        self.module_of = [m for m, options in enumerate(self.options) for _ in options]
        # The modules with a choice (the first, where none has one), and the others' instances.
        self.flexible = [m for m, options in enumerate(self.options) if len(options) > 1] or [0]
        self.common = [o[0] for m, o in enumerate(self.options) if m not in self.flexible]
        self.seconds = np.array([instance.seconds for instance in instances])
        self.price = np.array([instance.price for instance in instances])
        self.exact_price: list[int] = millionths(self.price).tolist()
        self.unit_cost = np.array([instance.unit_cost for instance in instances])
        self.margin: Floats = self.price - self.unit_cost
        self.one_price_per_product = message.one_price_per_product
        self.prohibited = [
            sorted(self.index[id_] for id_ in c.instances) for c in message.prohibited
        ]

    def names(self, instances: Iterable[int]) -> list[str]:
        return [self.ids[instance] for instance in instances]

    def label(self, variant: Variant) -> str:
        """A variant by the instances that set it apart."""
        own = [i for i in variant if len(self.options[self.module_of[i]]) > 1]
        return f"the variant with {listing(self.names(own))}" if own else "the only variant"

    def completed(self, ids: Iterable[str]) -> Variant:
        """The given instances, with those of the modules that have no alternative."""
        single = {options[0] for options in self.options if len(options) == 1}
        return tuple(sorted(single.union(self.index[id_] for id_ in ids)))

    def table(self, variants: Sequence[Variant] | Ints) -> Ints:
        """Instances by variant and module."""
        return np.asarray(variants, np.int64).reshape(-1, len(self.options))

    def having(self, table: Ints, instances: Sequence[int]) -> Bools:
        """Which of a table's variants have all these instances."""
        modules = [self.module_of[instance] for instance in instances]
        return np.asarray((table[:, modules] == instances).all(axis=1))

    def tie_rank(self, variant: Variant) -> tuple[int, Variant]:
        """At equal utility the cheaper variant wins, then the one whose instances come first."""
        return sum(self.exact_price[instance] for instance in variant), variant

    def is_variant(self, instances: Variant) -> bool:
        """Whether there is exactly one instance of each module."""
        return [self.module_of[i] for i in instances] == list(range(len(self.options)))

    def allows(self, variant: Variant) -> bool:
        """Whether the variant has no prohibited combination."""
        return not any(map(set(variant).issuperset, self.prohibited))

    def choices(self, unavailable: Collection[int] = ()) -> list[list[int]]:
        """Each module's instances, without the unavailable ones."""
        return [[i for i in options if i not in unavailable] for options in self.options]

    def count(self, unavailable: Collection[int] = ()) -> int:
        """The number of variants, prohibited ones included."""
        return math.prod(map(len, self.choices(unavailable)))

    def variants(self, choices: Sequence[Sequence[int]]) -> Iterator[Variant]:
        """The allowed variants by backtracking, in the order of each module's `choices`.

        Raises Undecided after a long search without one.
        """
        ending_in: dict[int, list[list[int]]] = {}
        for combination in self.prohibited:
            ending_in.setdefault(combination[-1], []).append(combination[:-1])
        chosen: list[int] = []
        stack = [iter(choices[0])] if all(choices) else []
        steps = 0
        while stack:
            steps += 1
            if steps > _MOST_STEPS:
                raise Undecided
            del chosen[len(stack) - 1 :]
            instance = next(stack[-1], None)
            if instance is None:
                stack.pop()
            elif not any(
                all(chosen[self.module_of[i]] == i for i in rest)
                for rest in ending_in.get(instance, ())
            ):
                chosen.append(instance)
                if len(chosen) < len(choices):
                    stack.append(iter(choices[len(chosen)]))
                else:
                    steps = 0
                    yield tuple(chosen)

    def listing(self, choices: Sequence[Sequence[int]]) -> Ints:
        """The table of all allowed variants, in the order in which they win ties."""
        numbers = np.arange(math.prod(map(len, choices)))
        table = np.zeros((len(numbers), len(choices)), np.int64)
        for module, options in reversed(list(enumerate(choices))):
            numbers, places = np.divmod(numbers, len(options))
            table[:, module] = np.array(options)[places]
        allowed = np.ones(len(table), bool)
        for combination in self.prohibited:
            allowed &= ~self.having(table, combination)
        prices = np.array(self.exact_price)[table[allowed]].sum(axis=1)
        return table[np.flatnonzero(allowed)[np.argsort(prices, kind="stable")]]

    def nearest(self, choices: Sequence[Sequence[int]]) -> Variant | None:
        """The first allowed variant, where each module's `choices` are in order of preference."""
        try:
            return next(self.variants(choices), None)
        except Undecided:
            return None

    def describe(self, variant: Variant) -> pb.Variant:
        """A variant's own figures, without those of its sales."""
        instances = list(variant)
        return pb.Variant(
            instances=self.names(variant),
            price=math.fsum(self.price[instances]),
            unit_cost=math.fsum(self.unit_cost[instances]),
            seconds=math.fsum(self.seconds[instances]),
        )

    def read_variants(
        self, given: Sequence[pb.Variant], generation: int = 0
    ) -> tuple[dict[Variant, pb.Variant], list[pb.Violation]]:
        """The distinct, whole variants of a plan, and the family's rules that they break."""
        variants: dict[Variant, pb.Variant] = {}
        broken = []
        for number, message in enumerate(given, 1):
            variant = self.completed(message.instances)
            if not self.is_variant(variant):
                modules = [self.module_of[i] for i in variant]
                wrong = [id_ for m, id_ in enumerate(self.module_ids) if modules.count(m) != 1]
                text = f"variant {number} needs exactly one instance of {listing(wrong)}"
                broken.append(("VARIANT_INCOMPLETE", text))
            elif variant in variants:
                broken.append(("VARIANT_REPEATED", f"variant {number} repeats an earlier one"))
            else:
                variants[variant] = message
                for combination in filter(set(variant).issuperset, self.prohibited):
                    names = listing(self.names(combination))
                    broken.append(("PROHIBITED", f"variant {number} has the prohibited {names}"))
        when = in_generation(generation)
        return variants, [
            pb.Violation(code=c, message=text + when, generation=generation) for c, text in broken
        ]


def without_module(variant: Variant, module: int | None) -> Variant:
    """The variant's instances of all other modules."""
    return variant if module is None else variant[:module] + variant[module + 1 :]


def differing_only_in(variants: Iterable[Variant], module: int | None) -> list[list[Variant]]:
    """The groups of two or more distinct variants that are alike in all other modules."""
    groups: dict[Variant, list[Variant]] = {}
    for variant in dict.fromkeys(variants):
        groups.setdefault(without_module(variant, module), []).append(variant)
    return [group for group in groups.values() if len(group) > 1]


def too_many_variants(offered: int, limit: int, generation: int = 0) -> list[pb.Violation]:
    """The violation of `max_variants`, if any."""
    if offered <= limit:
        return []
    text = f"{offered} variants are on offer{in_generation(generation)}, above the limit of {limit}"
    return [pb.Violation(code="MAX_VARIANTS", message=text, generation=generation)]
