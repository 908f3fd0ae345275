"""Random numbers for kernels: the same stream whether compiled or not, with no hidden state."""

from coevo_cp.search.compiled import inline_kernel


@inline_kernel
def next_state(state: int) -> int:
    """Marsaglia's 64-bit xorshift. `state` must be a NumPy int64 other than 0."""
    state ^= state << 13
    state ^= (state >> 7) & 0x01FFFFFFFFFFFFFF
    return state ^ (state << 17)
