import pytest

from coevo_client.viewmodel.precedence import Precedence
from tests.client.report.samples import random_graph


@pytest.mark.parametrize("seed", range(20))
def test_links_pass_through_absent_tasks_and_none_is_implied(seed):
    request, present, earlier = random_graph(seed)
    direct = Precedence(request).among(present)
    assert set(direct) == set(present)
    for task in present:
        before = earlier[task] & set(present)
        assert set(direct[task]) == before.difference(*(earlier[other] for other in before))
