"""How many random cases the slowest tests take."""

import math
import os

# `make fuzz` takes them all.
_SHARE = 1.0 if os.environ.get("COEVO_ALL_SEEDS") else 0.4


def seeds(count):
    return range(math.ceil(_SHARE * count))
