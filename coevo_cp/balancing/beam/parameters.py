"""The numbers that tune the beam search. None of them bears on what is proven."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BeamParameters:
    """Work is counted in steps of about 5 ns of compiled code."""

    memory: int = 500 * 2**20  # bytes, for the beams of all threads together
    round_seconds: float = 0.025  # between two exchanges of the threads' results
    work_a_second: float = 2e8  # turns work into the seconds of a work limit
    interpreted_work_a_second: float = 3e6
    work_a_slice: int = 600_000  # between two looks at the budget
    interpreted_work_a_slice: int = 3_000
    work_a_beam: int = 50_000  # for setting it up
    work_a_node: int = 2_000  # for enumerating its loads, on average
    widest_beam: int = 2**20
    width_growth: float = 1.5  # after each turn that leaves a gap
    step_growth: float = 4.0  # how much further into the gap the next target lies after a success
    turns_a_bound: int = 4  # one turn in so many also tries to raise the bound


PARAMETERS = BeamParameters()
