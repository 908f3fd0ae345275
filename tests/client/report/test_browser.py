import pytest

from coevo_client.report import render
from tests.client import plants
from tests.client.report.browser import measure
from tests.client.report.samples import (
    AWKWARD_NAMES,
    case,
    plan_by_rule,
    with_awkward_names,
    with_baselines,
)

CLEAN = {"overlaps": [], "clipped": [], "requests": [], "console": []}


def awkward(name):
    request = with_awkward_names(case(name))
    return render(*with_baselines(request, plan_by_rule(request)))


def long_line():
    """Too many stations for labeled bars, and too many centers for a square each."""
    request = case("plan_100x6")
    del request.reconfiguration.generations[2:]
    return render(*with_baselines(request, plan_by_rule(request, 1, centers=(1, 12, 2500))))


def real_plants():
    for request, response in (
        plants.running_line(),
        plants.automated_line(),
        plants.skilled_workers(),
        plants.two_sided_line(),
        plants.line_with_options(),
        plants.forked_future(steps=1),
        plants.forked_future(steps=4),
    ):
        yield render(with_awkward_names(request), response)


def full_capital_request():
    """Every part of the first page, with more years and longer texts than it has room for."""
    request, response = plants.business_case(years=7)
    request.title = " ".join(AWKWARD_NAMES)
    request.currency = "thousand <b>EUR</b>"
    response.warnings.append("Read this.")
    for term in "rearrangement", "task_moves", "layoffs", "launch":
        setattr(response.plan.generations[0].costs.paid, term, 5)
    for term in "lost_production", "residual_value":
        setattr(response.cash_flow[0], term, 12_345_678)
    return render(with_awkward_names(request), response)


def main_part(page):
    return page[page.index("<main>") : page.index("</body>")]


def test_reports_have_no_overlap_no_clipping_no_console_message_and_no_request(tmp_path):
    names = ["plan_100x6", "design_chair", "balance_mixed", "portfolio_chair", "coevolve_chair"]
    first, *others = [*map(awkward, names), long_line(), *real_plants(), full_capital_request()]
    # The reports share their head, so one start of the browser measures them all.
    page = first.replace("</body>", "".join(map(main_part, others)) + "</body>")
    found = measure(page, tmp_path)
    assert found.pop("labels") > 5000
    assert found == CLEAN


@pytest.fixture
def spoiled():
    spoilers = (
        '<svg viewBox="0 0 960 40"><text x="9" y="20">under</text><text x="20" y="24">over</text>'
        '<text x="950" y="20">cut off</text></svg><img src="missing.png">'
    )
    return awkward("plan_9x3").replace("</main>", f"{spoilers}</main>")


def test_the_measurement_notices_each_kind_of_fault(spoiled, tmp_path):
    found = measure(spoiled, tmp_path)
    assert found["overlaps"] == [["under", "over"]]
    assert found["clipped"] == ["cut off"]
    assert found["requests"]
    assert any("missing.png" in line for line in found["console"])
