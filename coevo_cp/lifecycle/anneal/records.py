"""NumPy structured arrays, which read the same in kernels and in plain Python.

A kernel can change only what is in an array, so a lone record is an array of one: `state.step[0]`.
"""

from collections.abc import Iterable
from dataclasses import astuple, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Record = Any
Indices = NDArray[np.int32]

INDEX = np.int32
AMOUNT = np.float64
FLAG = np.bool_


def layout(**types: Any) -> np.dtype[Any]:
    """The type of a record with these fields."""
    return np.dtype(list(types.items()), align=True)


def record_of(parameters: Any) -> Records:
    """A parameter class's numbers, as an array of one record."""
    types = {field.name: AMOUNT for field in fields(parameters)}
    return np.array([astuple(parameters)], layout(**types))


class PackedLists:
    """Many short lists in one array, as in the compressed sparse row format."""

    def __init__(self) -> None:
        self.entries: list[Any] = []

    def add(self, lists: Iterable[Iterable[Any]]) -> tuple[Indices, Indices]:
        """Returns where each list starts and where it ends."""
        ends = [len(self.entries)]
        for entries in lists:
            self.entries += entries
            ends.append(len(self.entries))
        return np.array(ends[:-1], INDEX), np.array(ends[1:], INDEX)
