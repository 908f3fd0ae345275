"""Random numbers for kernels: the same stream whether compiled or not, with no hidden state."""

from coevo_cp.arrays import Ints
from coevo_cp.search.compiled import inline_kernel


@inline_kernel
def below(stream: Ints, limit: int) -> int:
    """A number from 0 to limit - 1 by Marsaglia's xorshift. `stream` holds one number, not 0."""
    state = stream[0]
    state ^= state << 13
    state ^= (state >> 7) & 0x01FFFFFFFFFFFFFF
    state ^= state << 17
    stream[0] = state
    return int((((state >> 20) & 0x7FFFFFFF) * limit) >> 31)
