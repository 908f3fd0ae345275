"""Larger cases of the same kind, made from given ones."""

import random

from coevo import v1 as pb


def more_tasks(request: pb.SolveRequest, times: int) -> pb.SolveRequest:
    """Copies of all tasks and resources, each copy's first tasks after the last copy's last one."""
    larger = pb.SolveRequest()
    larger.CopyFrom(request)
    given, problem = request.reconfiguration, larger.reconfiguration
    problem.line.max_centers *= times
    for copy in range(1, times):
        for resource in given.resources:
            problem.resources.append(resource)
            problem.resources[-1].id += f"/{copy}"
        last = problem.tasks[-1].id
        for task in given.tasks:
            problem.tasks.add(
                id=f"{task.id}/{copy}",
                seconds=task.seconds,
                after=[f"{id_}/{copy}" for id_ in task.after] or [last],
                resources=[f"{id_}/{copy}" for id_ in task.resources],
            )
        for generation, original in zip(problem.generations, given.generations, strict=True):
            generation.tasks.extend(f"{id_}/{copy}" for id_ in original.tasks)
    return larger


def more_respondents(request: pb.SolveRequest, times: int) -> pb.SolveRequest:
    """Copies of all respondents, with their part-worths disturbed."""
    larger, rng = pb.SolveRequest(), random.Random(0)
    larger.CopyFrom(request)
    for copy in range(1, times):
        for respondent in request.design.survey.respondents:
            worths = [worth + rng.randint(-5, 5) for worth in respondent.part_worths]
            larger.design.survey.respondents.add(id=f"{respondent.id}/{copy}", part_worths=worths)
    return larger
