"""Simulated annealing of a portfolio's variants, rates and line, with penalties for broken rules.

Takes an offer and a first temperature. Gives the offer at the end of the cooling, which may break
rules. The neighborhoods and the energy are the kernels of `moves`.
"""

from dataclasses import dataclass

import numpy as np

from coevo import v1 as pb
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.problems.portfolio import moves
from coevo_cp.problems.portfolio.demand import Demand, Mix, Offer
from coevo_cp.problems.portfolio.moves import Genes, Move, Scratch, Tables
from coevo_cp.search.annealing import Cooling
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.genetic import Rng

# Up to both of these, plain Python is quick enough.
_FEW_BLOCKS = 10
_FEW_VARIANTS = 32


@dataclass(frozen=True)
class Schedule:
    # The last temperature, as a part of the first.
    cooling: float = 0.03
    stages: int = 12
    # What a unit of a broken rule costs in F at the start, and how many times that at the end.
    penalty: tuple[float, float] = (0.8, 2.5)
    penalty_growth: float = 5.0
    # A step's counted time: a fixed part, and a part for each entry that pricing reads.
    step_seconds: float = 1.5e-7
    entry_seconds: float = 2e-9
    python_slowdown: float = 300.0


def kernels_for(demand: Demand) -> list[Kernels]:
    """A small family does well enough in plain Python, and so never waits for the compiler."""
    small = len(demand.routing.blocks) <= _FEW_BLOCKS and demand.family.count() <= _FEW_VARIANTS
    return [] if small else [KERNELS]


def tables_of(demand: Demand, stations: int) -> Tables:
    """The problem as the kernels read it, for a line of so many stations."""
    family = demand.family
    routing = demand.routing
    combinations = [*demand.needs, *family.prohibited]
    blocks = range(len(routing.blocks))
    members = np.array([instance for each in combinations for instance in each], np.int64)
    workload = demand.lightest_workload()
    permitted = np.ones((len(blocks), stations), np.bool_)
    for block, positions in routing.permitted.items():
        permitted[block] = [station in positions for station in range(stations)]
    amounts = [workload.by_block(d.amounts / d.room(1).clip(1e-100)) for d in workload.dimensions]
    amounts += [
        [len(set(block) & set(group)) for block in routing.blocks] for group in routing.apart
    ]
    arcs = [(other, block) for block in blocks for other in routing.block_before[block]]
    with_choice = np.flatnonzero([len(options) > 1 for options in family.options])
    weights = dict(moves.MOVE_WEIGHTS)
    if routing.rules.widest == 1:
        weights[Move.SHIFT_CENTER] = 0
    if not len(with_choice):
        weights[Move.CHANGE_INSTANCE] = 0
        weights[Move.TRADE_INSTANCES] = 0
    return Tables(
        work=demand.work,
        first_option=np.cumsum([0, *map(len, family.options)]),
        block_of=np.array([routing.block_of[module] for module in range(len(family.options))]),
        with_choice=with_choice,
        starts=np.cumsum([0, *map(len, combinations)]),
        members=members,
        module_of=np.array(family.module_of)[members],
        shares=demand.shares,
        demanded=demand.demanded,
        arcs=np.array(arcs, np.int64).reshape(-1, 2),
        permitted=permitted,
        amounts=np.array(amounts, np.float64).reshape(-1, len(blocks)),
        widest=routing.rules.widest,
        max_centers=routing.rules.max_centers,
        cumulative_weights=np.cumsum([weights[move] for move in Move]),
    )


def state_of(demand: Demand, offer: Offer, rng: Rng) -> tuple[Tables, Genes, Genes, Scratch]:
    """The first arguments of `moves.anneal`."""
    mix = offer.mix
    line = offer.line
    stations = len(line.centers)
    station = line.station[[block[0] for block in demand.routing.blocks]]
    genes = Genes(mix.variants.flatten(), mix.rates.copy(), station, line.centers.copy())
    times = np.zeros((stations, len(mix.rates)))
    random = rng.integers(1, 2**62, 1)
    scratch = Scratch(times, np.zeros(stations), random)
    return tables_of(demand, stations), genes, Genes._make(map(np.copy, genes)), scratch


def anneal(demand: Demand, offer: Offer, heat: float, rng: Rng, budget: Budget) -> Offer:
    """Cool down from `heat`, a difference in F. The result may break rules."""
    state = state_of(demand, offer, rng)
    tables, genes, _, _ = state
    schedule = Schedule()
    compiled = any(kernels.ready() for kernels in kernels_for(demand))
    run = KERNELS.compiled(moves.anneal) if compiled else moves.anneal
    entries = len(genes.picks) + len(genes.rates) * len(tables.members) + tables.amounts.size
    seconds = schedule.step_seconds + schedule.entry_seconds * entries
    if not compiled:
        seconds *= schedule.python_slowdown
    penalty = rng.uniform(*schedule.penalty)
    for stage in Cooling(heat, heat * schedule.cooling, slices=schedule.stages).stages(budget):
        weight = penalty * schedule.penalty_growth**stage.progress
        steps = max(1, int(stage.seconds / seconds))
        run(*state, steps, stage.temperature, weight)
    line = Line(stations_of_blocks(demand.routing, genes.station.tolist()), genes.centers)
    return Offer(Mix(genes.picks.reshape(len(genes.rates), -1), genes.rates), line)


def _exercise() -> None:
    module = pb.Module(id="module", instances=[pb.Instance(id="instance", seconds=1)])
    demand = Demand(pb.Portfolio(family=pb.Family(modules=[module]), cycle_seconds=1))
    first = np.zeros(1, np.int64)
    offer = Offer(Mix(first[None], np.ones(1)), Line(first, first + 1))
    KERNELS.compiled(moves.anneal)(*state_of(demand, offer, np.random.default_rng(0)), 1, 1.0, 1.0)


KERNELS = Kernels(__name__, [moves.anneal], _exercise)
