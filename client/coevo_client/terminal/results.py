"""The answers of the server, as pages."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.futures import has_branches
from coevo_client.terminal import costs, futures, line, market
from coevo_client.terminal.page import Page
from coevo_client.wording import Names, count, money, percent

# With more generations than this, only the first is shown in detail.
_MOST_DETAILED_IN_TURN, _MOST_DETAILED_IN_TREE = 8, 4
_COLORS = {pb.STATUS_OPTIMAL: "bold green", pb.STATUS_FEASIBLE: "bold"}


def show_response(
    page: Page,
    request: pb.SolveRequest,
    response: pb.SolveResponse,
    violations: Sequence[pb.Violation] = (),
) -> None:
    verdict = wording.verdict(request, response, violations)
    color = _COLORS.get(response.status, "bold red")
    page.line(verdict, color)
    page.bullets(wording.rule_sentences(request, [*violations, *response.conflicts]), "red")
    for headline in () if violations else wording.headlines(request, response):
        page.line(headline)
    if response.method in wording.METHODS:
        ran = f"Method: {wording.METHODS[response.method]}, {response.solve_seconds:,.1f} s."
        page.line(f"{ran} {response.method_reason}".strip(), "dim")
    show_warnings(page, response.warnings)
    for assumption in response.assumptions:
        page.line(f"Assumption: {assumption}", "yellow")
    if pins := wording.pin_sentences(request, response):
        page.line("Pins:")
        page.bullets(pins)
    if response.plan.generations:
        _show_plan(page, request, response.plan)
    if page.has_scrolled:
        page.line()
        warnings = f" See {count(len(response.warnings), 'warning')} above."
        page.line(verdict + (warnings if response.warnings else ""), color)


def show_warnings(page: Page, warnings: Sequence[str]) -> None:
    if len(warnings) == 1:
        page.line(f"Warning: {warnings[0]}", "yellow")
    elif warnings:
        page.line("Warnings:", "yellow")
        page.bullets(warnings, "yellow")


def _show_plan(page: Page, request: pb.SolveRequest, plan: pb.Plan) -> None:
    names, first = Names(request), plan.generations[0]
    match request.WhichOneof("problem"):
        case "balance" | "portfolio":
            if request.HasField("portfolio"):
                market.show_portfolio(page, first, names, request.portfolio.demand)
            page.heading("Line")
            line.show_line(page, request, first, names)
            line.show_model_loads(page, first, names)
            if first.changes or request.balance.existing_line.stations:
                page.heading("From today's line")
                costs.show_changeover(page, request, first, 1, names)
        case "design":
            page.heading("Family")
            market.show_sales(page, request, first, 1, names)
            page.heading("Line")
            line.show_line(page, request, first, names)
            paid = first.costs.paid
            page.heading(f"Profit {money(paid.margin - paid.total)}")
            page.line(f"Margin {money(paid.margin)}", indent=2)
            costs.show_costs(page, first.costs)
        case _:
            _show_generations(page, request, plan, names)


def _show_generations(page: Page, request: pb.SolveRequest, plan: pb.Plan, names: Names) -> None:
    earning, branching = wording.earns(request), has_branches(plan.generations)
    most = _MOST_DETAILED_IN_TREE if branching else _MOST_DETAILED_IN_TURN
    detailed = page.full or len(plan.generations) <= most
    if branching or not detailed:
        futures.show_tree(page, plan, names, earning)
    for position, generation in enumerate(
        plan.generations if detailed else plan.generations[:1], 1
    ):
        _show_generation(page, request, generation, position, names)
    if not detailed:
        page.line()
        page.line("--full and --report show each later line with its work list.", "dim")
    line.show_automation(page, plan, names)
    if not branching:
        costs.show_totals(page, plan, names, earning)


def _show_generation(
    page: Page, request: pb.SolveRequest, generation: pb.GenerationPlan, position: int, names: Names
) -> None:
    title = names.generation(position)
    if has_branches([generation]):
        title += f", after generation {generation.parent}, chance {percent(generation.probability)}"
    if wording.earns(request):
        page.heading(title)
        market.show_sales(page, request, generation, position, names)
        page.line()
    else:
        page.heading(f"{title}: {count(generation.volume, 'unit')}")
    line.show_line(page, request, generation, names)
    costs.show_costs(page, generation.costs)
    costs.show_changeover(page, request, generation, position, names)


def show_configurations(
    page: Page, request: pb.SolveRequest, generation: int, answer: pb.ListConfigurationsResponse
) -> None:
    names = Names(request)
    page.line(
        f"{names.generation(generation)} needs {count(answer.min_centers, 'center')}. "
        f"With at most {answer.max_centers:,} it has {count(answer.layout_count, 'layout')} "
        f"and {count(answer.configuration_count, 'configuration')}.",
        "bold",
    )
    if answer.configurations:
        page.line("Each station is shown as centers[tasks].", "dim")
    for position, configuration in enumerate(answer.configurations, 1):
        stations = [
            f"{station.centers}[{', '.join(map(names.task, station.tasks))}]"
            for station in configuration.stations
        ]
        page.line(f"{position:>5}  {' > '.join(stations)}")
    if 0 < len(answer.configurations) < answer.configuration_count:
        rest = answer.configuration_count - len(answer.configurations)
        page.line(f"... and {rest:,} more (--limit N lists N)", "dim", indent=2)
