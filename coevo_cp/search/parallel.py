"""The threads on which searches run. No solver starts one of its own."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from coevo_cp.search.budget import Budget

T = TypeVar("T")

# So that a counted loop of rounds ends even if its jobs count no work.
_LEAST_WORK_A_ROUND = 1e-3


def in_parallel(jobs: Sequence[Callable[[Budget], T]], budget: Budget, seconds: float) -> list[T]:
    """Run each job on a thread, with a budget of `seconds` of its own.

    `budget` is charged the most that any job spends, so a counted run gives the same result
    whichever thread is faster.
    """
    budgets = [budget.beside(min(seconds, budget.left)) for _ in jobs]
    others = [in_background(job, own) for job, own in zip(jobs[1:], budgets[1:], strict=True)]
    try:
        first = jobs[0](budgets[0])
    finally:
        results = [other.result() for other in others]
    if budget.counted:
        budget.spend(max(_LEAST_WORK_A_ROUND, *(own.used for own in budgets)))
    return [first, *results]


def all_of(jobs: Sequence[Callable[[], T]], workers: int) -> list[T]:
    """The results of independent jobs, of which up to `workers` run at once."""
    if min(workers, len(jobs)) <= 1:
        return [job() for job in jobs]
    with ThreadPoolExecutor(workers) as threads:
        return list(threads.map(lambda job: job(), jobs))


def in_background(job: Callable[[Budget], T], budget: Budget) -> Future[T]:
    """Start a job on a thread of its own."""
    thread = ThreadPoolExecutor(1)
    future = thread.submit(job, budget)
    thread.shutdown(wait=False)
    return future
