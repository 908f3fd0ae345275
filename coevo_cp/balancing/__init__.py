"""The solver of a single line: the fewest centers (SALBP-1) or the shortest cycle (SALBP-2).

Both are generalized to parallel centers, processes, station rules and an existing line.

    steps.py        the table: which solver runs when, and for how long
    fewest.py       the way in for other problems: the fewest centers for a workload
    instance.py     what is to be balanced, with the two objectives as one interface
    evaluator.py    a line's figures, and the rules that it breaks
    search.py       what the steps share

The other modules are the steps' algorithms.
"""
