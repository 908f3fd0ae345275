"""The kernels of branch and price, as one group."""

from coevo_cp.lifecycle.branching import extension, paths
from coevo_cp.search.compiled import Kernels


def _exercise() -> None:
    from coevo_cp.lifecycle.branching.tree import exercise_kernels

    exercise_kernels()


KERNELS = Kernels(
    __name__,
    [paths.cost_to_end, paths.cost_through, extension.classify, extension.price, extension.extend],
    _exercise,
)
