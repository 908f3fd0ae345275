"""Random numbers for kernels, by the 64-bit xorshift generator (Marsaglia 2003).

A stream is an array of one number, not 0. It gives the same draws whether compiled or not.
"""

from coevo_cp.arrays import Ints
from coevo_cp.search.compiled import inline_kernel

_UNIFORM_STEPS = 1 << 30


@inline_kernel
def below(stream: Ints, limit: int) -> int:
    """A whole number from 0 to limit - 1, or 0 if `limit` is 0."""
    state = stream[0]
    state ^= state << 13
    # The mask makes the shift of a signed number a logical one.
    state ^= (state >> 7) & 0x01FFFFFFFFFFFFFF
    state ^= state << 17
    stream[0] = state
    random_31_bits = (state >> 20) & 0x7FFFFFFF
    return int((random_31_bits * limit) >> 31)


@inline_kernel
def coin(stream: Ints) -> bool:
    """True half the time."""
    return below(stream, 2) == 1


@inline_kernel
def uniform(stream: Ints) -> float:
    """Above 0 and below 1."""
    return (below(stream, _UNIFORM_STEPS) + 0.5) / _UNIFORM_STEPS
