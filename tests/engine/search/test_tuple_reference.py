"""Named tuples that kernels get by reference read as they do in plain Python."""

from typing import Any, NamedTuple

import numpy as np

from coevo_cp.search import kernel_cache
from coevo_cp.search.compiled import Kernels, inner_kernel, kernel
from coevo_cp.search.tuple_reference import TupleReference


class Rows(NamedTuple):
    first: Any
    second: Any
    third: Any
    fourth: Any


class Pair(NamedTuple):
    scale: float
    table: Any


class Everything(NamedTuple):
    enabled: bool
    rows: Rows
    pair: Pair
    strided: Any
    count: int
    out: Any


@inner_kernel
def add_rows(rows, out):
    for i in range(len(rows.first)):
        rows.fourth[i] += rows.first[i] - rows.third[i]
        out[0] += rows.fourth[i] * rows.second[i]


@kernel
def combine(given):
    if given.enabled:
        add_rows(given.rows, given.out)
    return given.out[0] + given.pair.scale * given.pair.table[1, 2] + given.strided[given.count]


def everything(seed):
    rng = np.random.default_rng(seed)
    rows = Rows(*rng.integers(100, size=(4, 3 + seed)))
    pair = Pair(seed / 2, rng.integers(100, size=(2, 3 + seed)))
    return Everything(seed != 1, rows, pair, np.arange(30)[:: 2 + seed], seed, np.zeros(1))


def test_each_call_sees_its_own_tuple_and_changes_its_arrays(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: tmp_path)
    compiled = Kernels(__name__, [combine], lambda: None).compiled(combine)
    for seed in range(4):
        given = everything(seed)
        expected = everything(seed)
        assert compiled(given) == combine(expected)
        assert given.rows.fourth.tolist() == expected.rows.fourth.tolist()
    ((kind,),) = compiled.signatures
    assert isinstance(kind, TupleReference)
