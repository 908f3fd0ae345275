"""The neighborhoods: the changes that are tried on the variant in focus.

To add one, write a kernel that fills in the proposal, give it a `Move` and a weight, and call it
in `propose`. Selling, costing and undoing are the same for all moves.
"""

from enum import IntEnum, auto

from coevo_cp.arrays import Ints
from coevo_cp.market.anneal.state import Slots
from coevo_cp.market.anneal.tables import Catalog
from coevo_cp.search.compiled import inline_kernel
from coevo_cp.search.xorshift import below


class Move(IntEnum):
    CHANGE_INSTANCE = auto()
    CHANGE_TWO_INSTANCES = auto()
    CHANGE_THREE_INSTANCES = auto()
    # Imitate a variant that some respondent likes, any slot's, or this slot's of any generation.
    TAKE_FAVORITE = auto()
    IMITATE_OTHER = auto()
    CARRY_OVER = auto()
    WITHDRAW = auto()


# How often each move is tried, relative to the others.
MOVE_WEIGHTS = {
    Move.CHANGE_INSTANCE: 54,
    Move.CHANGE_TWO_INSTANCES: 26,
    Move.CHANGE_THREE_INSTANCES: 4,
    Move.TAKE_FAVORITE: 4,
    Move.IMITATE_OTHER: 4,
    Move.CARRY_OVER: 4,
    Move.WITHDRAW: 4,
}


@inline_kernel
def change_instance(catalog: Catalog, variant: Ints, proposal: Ints, random: Ints) -> None:
    """One module gets another of its instances."""
    module = below(random, len(variant))
    first = catalog.first_option[module]
    count = catalog.option_count[module]
    shift = 1 + below(random, count - 1)
    proposal[module] = first + (variant[module] - first + shift) % count


@inline_kernel
def imitate(catalog: Catalog, model: Ints, proposal: Ints, random: Ints) -> None:
    """The variant becomes the model or, half of the time, differs from it in one instance."""
    for module in range(len(model)):
        proposal[module] = model[module]
    if below(random, 2):
        change_instance(catalog, model, proposal, random)


@inline_kernel
def propose(
    move: int, catalog: Catalog, slots: Slots, g: int, slot: int, proposal: Ints, random: Ints
) -> bool:
    """Start from the slot's variant in generation `g`. Returns whether the result is on offer."""
    for module in range(len(proposal)):
        proposal[module] = -1
    generations, count = slots.offered.shape
    if move == Move.TAKE_FAVORITE:
        imitate(catalog, catalog.favorites[below(random, len(catalog.favorites))], proposal, random)
    elif move == Move.IMITATE_OTHER:
        other = slots.variants[below(random, generations), below(random, count)]
        imitate(catalog, other, proposal, random)
    elif move == Move.CARRY_OVER:
        imitate(catalog, slots.variants[below(random, generations), slot], proposal, random)
    elif move != Move.WITHDRAW:
        changes = 1
        if move == Move.CHANGE_TWO_INSTANCES:
            changes = 2
        elif move == Move.CHANGE_THREE_INSTANCES:
            changes = 3
        for _ in range(changes):
            change_instance(catalog, slots.variants[g, slot], proposal, random)
    return move != Move.WITHDRAW
