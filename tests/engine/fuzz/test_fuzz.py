"""The first seeds of `make fuzz`, without and with hours and money."""

import math
from dataclasses import replace

import pytest

from tests.engine.fuzz.claims import verdict, verdicts
from tests.engine.fuzz.samples import FIRST_WITH_MONEY, KINDS, Sample, sample
from tests.engine.support import COUNTED, case, request_of


@pytest.mark.parametrize(
    "seed", [*range(2 * len(KINDS)), *range(FIRST_WITH_MONEY, FIRST_WITH_MONEY + len(KINDS))]
)
def test_brute_force_contradicts_no_claim(seed):
    assert [each.fault for each in verdicts(seed, sample(seed))] == ["", ""]


@pytest.mark.parametrize(
    ("optimum", "fault"), [(7_000, "is optimal"), (8_000, "a plan has"), (math.inf, "a plan has")]
)
def test_a_wrong_optimum_is_noticed(optimum, fault):
    right = Sample(case("p_risk_weight"), 7_302)
    request = request_of(right.document, skip_baselines=True, **COUNTED)
    assert verdict(request, right).result == "proven"
    assert fault in verdict(request, replace(right, optimum=optimum)).fault
