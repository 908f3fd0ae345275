"""A response as the terminal shows it."""

import re

import pytest

from benchmarks import CASES
from coevo import v1 as pb
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_response

FAMILY = {
    "modules": [
        {"id": "base", "instances": [{"id": "b"}]},
        {"id": "arm", "instances": [{"id": "a1", "name": "Padded"}, {"id": "a2", "name": "Bare"}]},
    ]
}
ONE_STATION = [{"centers": 1, "staffed_centers": 1, "tasks": ["base", "arm"]}]


@pytest.fixture
def shown(capsys):
    def show(request, *generations, full=False, **response):
        plan = {"generations": generations}
        answer = pb.SolveResponse(status=pb.STATUS_FEASIBLE, objective=1, plan=plan, **response)
        show_response(Page(full), pb.SolveRequest(**request), answer)
        return re.sub(r" +", " ", capsys.readouterr().out)

    return show


def test_the_thesis_plan_shows_its_line_changes_and_costs(cli):
    files = CASES / "plan_thesis_2.json", CASES / "plan_thesis_2.printed_plan.json"
    text = re.sub(r" +", " ", cli("evaluate", *files).stdout)
    assert text.startswith("Spend now: 65,550.00. The line then has 6 centers at 6 stations.")
    assert "Valid plan: net present cost 12,824,668.64." in text
    assert "6 centers at 6 stations, takt 10 s" in text
    assert "- Install 1 center at each of stations 1-6" in text
    assert re.search(r"Total [\d,. ]+ 12,824,668.64\n", text)


def test_names_stay_text(shown, cli, write):
    name = "[red]x[/red] :smile: \x1b[2J\x9b\u202e"
    request = {"balance": {"tasks": [{"id": "A", "name": name}]}}
    text = shown(request, {"stations": [{"centers": 1, "tasks": ["A"]}]}, warnings=[name])
    assert text.count(r"[red]x[/red] :smile: \x1b[2J\x9b\u202e") == 2
    errors = cli("validate", write("in.json", {name: name})).stderr
    assert r"[red]x[/red] :smile: \x1b[2J" in errors
    assert not set(text + errors) & set("\x1b\x9b\u202e")


def test_a_large_plan_is_cut_short_unless_asked_for_in_full(shown):
    stations = [{"centers": 1, "tasks": [f"T{i}_{j}" for j in range(20)]} for i in range(50)]
    short = shown({"balance": {}}, {"stations": stations})
    assert "and 25 more (--full shows all)" in short
    assert "T0_10 and 9 more" in short
    full = shown({"balance": {}}, {"stations": stations}, full=True)
    assert len(set(re.findall(r"T\d+_\d+", full))) == 1000


def test_a_model_that_overloads_a_station_is_marked(shown):
    loads = [{"model": "a", "load_seconds": 10}, {"model": "b", "load_seconds": 11}]
    generation = {"stations": [{"centers": 2, "model_loads": loads}], "cycle_seconds": 5}
    text = shown({"balance": {"models": [{"id": "b", "name": "Deluxe"}]}}, generation)
    assert "Station Available a Deluxe\n" in text
    assert " 1 10 10 * 11\n" in text


def test_a_design_shows_its_variants_and_who_buys_nothing(shown):
    request = {"design": {"family": FAMILY, "survey": {"respondents": [{"name": "Schools"}]}}}
    variant = {"instances": ["b", "a1"], "share": 0.75, "volume": 1500, "price": 9, "margin": 3000}
    market = {"no_purchase_share": 0.25, "non_buyers": ["1"]}
    text = shown(request, {"stations": ONE_STATION, "variants": [variant], "market": market})
    assert " 1 Padded 75% 1,500 9.00 3,000.00\n" in text
    assert "Buying nothing: 25% of the market, 1 respondent: Schools" in text
    assert "Nothing is offered." in shown(request, {})


def test_a_portfolio_shows_rates_supply_and_terms(shown):
    figures = {
        "oversupply": 0.3,
        "utilization": 0.5,
        "station_evenness": 0.6,
        "supply": {"a1": 0.8},
    }
    generation = {"variants": [{"instances": ["b", "a1"], "share": 0.8}], "portfolio": figures}
    text = shown({"portfolio": {"family": FAMILY, "demand": {"a1": 0.5}}}, generation)
    assert " 1 Padded 0.8 " in text
    assert "Oversupply 0.3\n" in text
    assert " Padded 0.5 0.8\n" in text
    assert "utilization 0.5, evenness of stations 0.6" in text


def test_coevolution_tells_each_generations_story(shown):
    changes = [
        {"action": pb.ACTION_RETIRE, "subject": pb.SUBJECT_VARIANT, "instances": ["b", "a2"]},
        {"action": pb.ACTION_DEVELOP, "subject": pb.SUBJECT_INSTANCE, "id": "a1", "cost": 70},
    ]
    money = {"paid": {"margin": 100, "total": 70}, "discounted": {"margin": 50, "total": 35}}
    first = {"variants": [{"instances": ["b", "a2"]}]}
    second = {"variants": [{"instances": ["b", "a1"], "launched": True}], "changes": changes}
    request = {"coevolution": {"family": FAMILY, "generations": [{}, {"name": "Facelift"}]}}
    before, after = shown(request, first, second | {"costs": money}).split("Generation 2", 1)
    assert " 1 Bare kept " in before
    for part in (" 1 Padded launched ", "Retired:\n - Bare\n", "Developed: Padded (70.00)"):
        assert part in after
    assert "Generation 2 (Facelift) 100.00 70.00 15.00\n" in after


def test_a_narrow_terminal_loses_no_figure_and_no_word(shown, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    variant = {"instances": ["b", "a1"], "volume": 1e6, "price": 1234, "margin": 1.5e9}
    text = shown({"design": {"family": FAMILY}}, {"variants": [variant]})
    assert " 1 Padded 0% 1,000,000 1,234.00 1,500,000,000.00\n" in text
