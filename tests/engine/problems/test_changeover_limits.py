import time

import coevo_cp
from coevo import v1 as pb


def test_twenty_thousand_unknown_predecessors_are_reported_with_little_work():
    tasks = [
        pb.Task(
            id=f"Fasten bracket {i:05} to frame",
            seconds=1,
            after=[f"fasten braket {i:05} to frame"],
        )
        for i in range(20_000)
    ]
    started = time.thread_time()
    found = coevo_cp.validate(pb.SolveRequest(balance={"tasks": tasks, "cycle_seconds": 9})).faults
    # Processor time, which the machine's load does not change.
    assert time.thread_time() - started < 8
    assert len(found) == 20_000
    assert found[7].message.endswith("did you mean 'Fasten bracket 00007 to frame'?")
