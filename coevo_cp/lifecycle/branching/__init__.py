"""Branch and price for life cycles whose tasks have few precedence-closed sets.

It gives plans and bounds, and knows which station is which. docs/proofs.md has the arguments.

    tree.py        best-first search: it branches on hours, workers and dear equipment
    columns.py     a node's Lagrangian bound, by column generation
    master.py        its restricted master problem, which states all money through `aggregate`
    pricing.py       each generation's cheapest line; paths.py has the kernels
    labeling.py    a node's plans and a higher bound, by dynamic programming over all generations
    options.py       the stations that a label can add; extension.py has the kernels
    stages.py        what a changeover costs above the prices, and what tells labels apart
    trail.py         the way back from a complete label to its lines
    totals.py        the sums over a line whose cost the prices leave out

All share `places`, the order of stations on the floor, and `stations`, the network of a generation.
"""
