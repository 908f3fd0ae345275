"""A new station is named after its neighbors."""

import pytest

from coevo import v1 as pb
from coevo_client.station_names import station_names


def names_of(today, *lines, parents=()):
    """Each line lists today's names, and labels such as N1 for new stations."""
    problem = pb.Reconfiguration(line={"insert_stations": True})
    labels = {name: str(number) for number, name in enumerate(today.split(","), 1) if name}
    for name in labels:
        problem.existing_line.stations.add(name=name)
    plan = pb.Plan()
    for number, line in enumerate(lines):
        problem.generations.add(id=f"g{number}", parent=parents[number] if parents else "")
        stations = [
            {"id": labels.get(x, x), "name": x if x in labels else ""} for x in line.split(",")
        ]
        plan.generations.add(stations=stations)
    found = station_names(pb.SolveRequest(reconfiguration=problem), plan)
    return [
        ",".join(names[each.id] for each in line.stations)
        for names, line in zip(found, plan.generations, strict=True)
    ]


@pytest.mark.parametrize(
    ("today", "line", "expected"),
    [
        ("OP10,OP20", "N1,OP10,N2,OP20,N3,N4", "OP5,OP10,OP15,OP20,OP30,OP40"),
        ("0010,0020", "0010,N1,N2,0020", "0010,0013,0016,0020"),
        ("1,2", "N1,1,N2,N3,2,N4", "0a,1,1a,1b,2,3"),
        ("Trim 1,Final 1", "Trim 1,N1,Final 1", "Trim 1,Trim 2,Final 1"),
        ("Frame,Paint", "N1,Frame,N2,Paint", "N1,Frame,Frame 2,Paint"),
        ("OP10,OP20,OP30", "OP10,N1,OP30", "OP10,OP19,OP30"),
        ("", "N1,N2", "10,20"),
    ],
)
def test_a_name_lies_between_its_neighbors_and_is_not_one_of_todays(today, line, expected):
    assert names_of(today, line) == [expected]


def test_a_name_lasts_and_each_future_names_its_own():
    lines = "A10,N1,A20", "A10,N2,N1,A20", "A10,N1,N2,A20"
    assert names_of("A10,A20", *lines, parents=["", "g0", "g0"]) == [
        "A10,A15,A20",
        "A10,A12,A15,A20",
        "A10,A15,A17,A20",
    ]


def test_a_line_without_names_keeps_its_labels():
    request = pb.SolveRequest(balance={"existing_line": {"stations": [{}]}})
    plan = pb.Plan(generations=[{"stations": [{}, {}]}])
    assert station_names(request, plan) == [{"1": "1", "2": "2"}]
