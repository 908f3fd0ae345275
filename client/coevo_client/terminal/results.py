"""The answers of the server, as pages."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.terminal import costs, futures, line, market, schedule
from coevo_client.terminal.page import Column, Page
from coevo_client.viewmodel.alternative import TITLE, alternative_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.wording import Names, count, money, percent

# With more generations than this, only the first is shown in detail.
_MOST_DETAILED_IN_TURN = 8
_MOST_DETAILED_IN_TREE = 4
_COLORS = {pb.STATUS_OPTIMAL: "bold green", pb.STATUS_FEASIBLE: "bold"}


def show_response(
    page: Page,
    request: pb.SolveRequest,
    response: pb.SolveResponse,
    violations: Sequence[pb.Violation] = (),
) -> None:
    """The decision, the verdict with all that qualifies it, and then the plan."""
    plan = PlanView(request, response, violations)
    verdict = str(plan.verdict)
    color = _COLORS.get(response.status, "bold red")
    if request.title:
        page.line(request.title, "bold")
    if plan.decision:
        for label, statement in plan.decision.statements.items():
            page.line(f"{label}: {statement}.")
        page.line()
    page.line(verdict, color)
    page.bullets([*plan.broken_rules, *plan.conflicts], "red")
    for headline in plan.headlines:
        page.line(headline.text)
    if request.options.stream_log and response.method in wording.METHODS:
        ran = f"Method: {wording.METHODS[response.method]}, {response.solve_seconds:,.1f} s."
        page.line(f"{ran} {response.method_reason}".strip(), "dim")
    show_warnings(page, response.warnings)
    for assumption in response.assumptions:
        page.line(f"Assumption: {assumption}", "yellow")
    if pins := plan.pins:
        page.line("Pins:")
        page.bullets(pins)
    if plan.generations:
        _show_plan(page, plan)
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


def _show_plan(page: Page, plan: PlanView) -> None:
    first = plan.generations[0]
    match plan.request.WhichOneof("problem"):
        case "balance" | "portfolio":
            if plan.request.HasField("portfolio"):
                market.show_portfolio(page, first)
            page.heading("Line")
            line.show_line(page, first)
            schedule.show_schedules(page, first)
            line.show_model_loads(page, first)
            if first.figures.changes or first.follows_a_line:
                page.heading("From today's line")
                costs.show_changeover(page, first)
        case "design":
            page.heading("Family")
            market.show_sales(page, first)
            page.heading("Line")
            line.show_line(page, first)
            page.heading(f"Profit {money(first.paid_result, plan.request.currency)}")
            page.line(f"Margin {money(first.figures.costs.paid.margin)}", indent=2)
            costs.show_costs(page, first)
        case _:
            _show_generations(page, plan)


def _show_generations(page: Page, plan: PlanView) -> None:
    most = _MOST_DETAILED_IN_TREE if plan.has_branches else _MOST_DETAILED_IN_TURN
    detailed = page.full or len(plan.generations) <= most
    if plan.has_branches or not detailed:
        futures.show_tree(page, plan)
    for generation in plan.generations if detailed else plan.generations[:1]:
        _show_generation(page, generation, plan.earns)
    if not detailed:
        page.line()
        page.line("--full and --report show each later line with its work list.", "dim")
    _show_alternative(page, plan)
    line.show_automation(page, plan)
    if plan.response.cash_flow:
        costs.show_cash_flow(page, plan)
    elif not plan.has_branches:
        costs.show_totals(page, plan)
    costs.show_sensitivity(page, plan)


def _show_alternative(page: Page, plan: PlanView) -> None:
    alternative = alternative_of(plan)
    if alternative is None:
        return
    rows = alternative.rows
    page.heading(TITLE)
    page.table(
        Column("", [row.figure.label for row in rows], "left"),
        Column("This plan", [str(row.other) for row in rows]),
        Column("Alternative", [str(row.figure) for row in rows]),
    )
    page.line()
    line.show_line(page, alternative.first)
    costs.show_changeover(page, alternative.first)


def _show_generation(page: Page, generation: GenerationView, earning: bool) -> None:
    figures = generation.figures
    title = generation.title
    if generation.is_uncertain:
        title += f", after generation {figures.parent}, chance {percent(figures.probability)}"
    if earning:
        page.heading(title)
        market.show_sales(page, generation)
        page.line()
    else:
        page.heading(f"{title}: {count(figures.volume, 'unit')}")
    if figures.shift_plan and figures.stations:
        people = generation.indicators.people
        page.line(
            f"{generation.hours}; {people} {'person' if people.value == 1 else 'people'}", indent=2
        )
    line.show_line(page, generation)
    costs.show_costs(page, generation)
    costs.show_changeover(page, generation)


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
