"""Branch and price for programs so small that every family of every generation can be listed.

`branch_and_price` is the algorithm, `master` its restricted master problem, `pricing` its pricing
problem over the tree, and `families` that of one generation. `search` makes it a step.
"""
