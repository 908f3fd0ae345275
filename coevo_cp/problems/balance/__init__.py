"""Line balancing: the fewest centers for a cycle time, or the shortest cycle for some centers."""

from coevo_cp.problems.balance.problem import Balance

PROBLEM = Balance
