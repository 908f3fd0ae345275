"""One line on its own: the fewest centers for a workload, and the choice among equal lines.

The compiled local search for one line is `coevo_cp.lifecycle.anneal.one_line`.
"""
