import math

import pytest

from tests.engine.support import assert_finds, solve

QUICK = {"workers": 1, "skip_baselines": True, "time_limit_seconds": 300}


def assert_genetic_search_finds(document, optimum, **options):
    """Most searches need only a few children, so runs of growing work go on until one succeeds."""
    for seed, work in enumerate((0.05, 0.2, 0.4, 0.8, 3)):
        response = solve(
            document, method="METHOD_GENETIC", work_limit=work, seed=seed, **QUICK, **options
        )
        assert not response.HasField("bound") or response.bound >= optimum - 1e-6
        if math.isinf(optimum) or response.objective == pytest.approx(optimum, abs=0.006):
            break
    assert_finds(response, optimum)
