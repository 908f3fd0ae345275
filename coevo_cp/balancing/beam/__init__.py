"""Station-oriented beam search for a serial line on integer times: "station filling" to users.

It solves SALBP-1 (fewest stations), SALBP-2 (shortest cycle) and the fewest moves from an existing
line, each as a series of feasibility problems (SALBP-F): do m stations of capacity c hold the
tasks? A beam adds one whole station at a time, as Hoffmann's heuristic (1963) does. Beams widen
until one finds a line, or ends without having dropped a node, which proves that there is none
(complete anytime beam search, Zhang 1998).

    search.py      the way in: `StationFilling`, on several threads
    bisection.py   one thread: which feasibility problem is next, and how wide its beam is
    searcher.py    what every beam shares: its memory, its slices of work, the line that it finds
    nodes.py       kernels: the loop over layers and nodes, and the memory of visited sets
    load.py        kernels: the steps of the depth-first enumeration of one station's loads
    simple/        the beam for tasks with one time each, with or without a limit on moves
    workers/       the beam that also chooses each station's worker or robot

A further beam is a `Searcher` and a kernel that expands one node.
"""
