"""The request in a few figures, shown while there is no line to show."""

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import existing_stations, has_family, problem_of, tasks_of
from coevo_client.wording import seconds
from coevo_client.workbench.views.parts import Json, facts


def overview_view(request: pb.SolveRequest) -> Json:
    problem = problem_of(request)
    tasks = tasks_of(request)
    counts = {
        "Modules" if has_family(request) else "Tasks": len(tasks),
        "Precedence links": sum(len(task.after) for task in tasks),
        "Generations": len(getattr(problem, "generations", ())),
        "Models": len(getattr(problem, "models", ())),
        "Resources": len(getattr(problem, "resources", ())),
        "Stations today": existing_stations(request),
        "Centers": getattr(problem, "centers", 0),
    }
    shown = {label: wording.number(value) for label, value in counts.items() if value}
    if takt := getattr(problem, "cycle_seconds", 0):
        shown["Takt"] = seconds(takt)
    return {"facts": facts(shown)}
