"""Algorithms on precedence graphs. A graph is each task's list of direct predecessors."""

import heapq
from collections.abc import Sequence

from coevo import v1 as pb

Graph = list[list[int]]
TaskMessages = Sequence[pb.Task | pb.Module]


def predecessors_of(items: TaskMessages) -> Graph:
    """Unknown ids are left out: validation reports them."""
    index = {item.id: i for i, item in reversed(list(enumerate(items)))}
    return [sorted({index[id_] for id_ in item.after if id_ in index}) for item in items]


def reverse(graph: Graph) -> Graph:
    """Each task's direct successors."""
    successors: Graph = [[] for _ in graph]
    for task, predecessors in enumerate(graph):
        for predecessor in predecessors:
            successors[predecessor].append(task)
    return successors


def topological_order(graph: Graph, priority: Sequence[int] = ()) -> list[int]:
    """Kahn's algorithm. The lowest `priority` goes first, and by default the file's order."""
    priority = priority or range(len(graph))
    successors = reverse(graph)
    waiting = [len(predecessors) for predecessors in graph]
    ready = sorted((priority[task], task) for task, number in enumerate(waiting) if not number)
    order = []
    while ready:
        _, task = heapq.heappop(ready)
        order.append(task)
        for successor in successors[task]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, (priority[successor], successor))
    return order


def components(graph: Graph) -> list[list[int]]:
    """The strongly connected components, predecessors first (Kosaraju)."""
    successors = reverse(graph)
    finished = []
    seen = [False] * len(graph)
    for root in reversed(range(len(graph))):
        stack = [] if seen[root] else [(root, iter(successors[root]))]
        seen[root] = True
        while stack:
            task = next((other for other in stack[-1][1] if not seen[other]), None)
            if task is None:
                finished.append(stack.pop()[0])
            else:
                seen[task] = True
                stack.append((task, iter(successors[task])))
    found = []
    for root in reversed(finished):
        members = [root] if seen[root] else []
        seen[root] = False
        for member in members:
            for other in graph[member]:
                if seen[other]:
                    seen[other] = False
                    members.append(other)
        if members:
            found.append(sorted(members))
    return found


def find_cycles(graph: Graph) -> list[list[int]]:
    """One cycle, in the order of work, of each strongly connected component that has any."""
    if len(topological_order(graph)) == len(graph):
        return []
    cycles = []
    for members in components(graph):
        task = members[0]
        inside = set(members)
        if len(members) == 1 and task not in graph[task]:
            continue
        walked: dict[int, int] = {}
        while task not in walked:
            walked[task] = len(walked)
            task = next(other for other in graph[task] if other in inside)
        cycles.append([task, *reversed(list(walked)[walked[task] + 1 :])])
    return cycles
