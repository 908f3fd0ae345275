"""The search for a line with positions: two-sided lines, crews and cobots.

It is a station-oriented beam search on the loop of `beam/`. A node's children are the maximal
schedules of one more station, for each set of positions that the station may use. A beam that
ends without having dropped a node proves that there is no line.

    solve.py        the steps that `balancing/steps.py` lists
    problem.py      the line in integers: each task's ways, the supplies, the places of stations
    bounds.py       bin-packing bounds with a price for each position, and earliest stations
    construct.py    a first line by list scheduling, without compiled code
    genome.py       the genetic algorithm, whose children are completed by beams
    searcher.py     sets up one beam, with `priorities.py` and `places.py`
    expand.py       kernels: a node's places and sets of positions
    schedules.py    kernels: one station's schedules
    children.py     kernels: a schedule's bounds and priority as a node
"""
