from coevo import v1 as pb
from tests.engine.support import EXAMPLES, assert_proves, case, faults_of, solve


def first_family(plan):
    return {tuple(variant.instances) for variant in plan.generations[0].variants}


def test_the_known_optimum_is_proven():
    response = solve(case("coevolve_small"), time_limit_seconds=120)
    assert_proves(response, 1_970_476.69)
    assert [b.name for b in response.baselines] == ["generation_by_generation", "design_then_plan"]


def test_looking_ahead_changes_the_first_family():
    response = solve(case("coevolution", EXAMPLES), work_limit=20)
    blind = response.baselines[0]
    assert blind.gain > 0
    assert first_family(blind.plan) != first_family(response.plan)


def test_without_downtime_the_line_stays_and_the_family_changes():
    response = solve(case("next_family", EXAMPLES))
    generation = response.plan.generations[0]
    assert response.status == pb.STATUS_OPTIMAL
    assert generation.downtime_seconds == 0
    assert not [
        c for c in generation.changes if c.subject in (pb.SUBJECT_CENTER, pb.SUBJECT_RESOURCE)
    ]
    assert any(variant.launched for variant in generation.variants)


def test_a_generation_needs_something_to_offer():
    document = case("coevolve_small")
    document["coevolution"]["generations"][1]["unavailable"] = ["M6.1", "M6.2"]
    assert list(faults_of(document)) == [("coevolution.generations[1].unavailable", "NO_VARIANT")]
