"""Names for the array types that the engine passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
# Integers of any width, for arrays so long that their memory matters.
Indices = NDArray[np.signedinteger[Any]]


def no_ints() -> Ints:
    """An empty array, as the default of a field."""
    return np.zeros(0, np.int64)
