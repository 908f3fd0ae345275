import pytest

from coevo_cp.problems.portfolio import demand


@pytest.fixture(params=["listed", "unlisted"])
def listing(request, monkeypatch):
    """`unlisted` treats the tiny family as one with millions of variants."""
    if request.param == "unlisted":
        monkeypatch.setattr(demand, "_MOST_LISTED", 0)
