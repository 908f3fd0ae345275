"""Lower bounds on a life cycle's cost, for lines of any length.

1. `counting`: a linear relaxation over counts of stations. It is the `aggregate` model with the
   rows of `packing` and `sharing` for each generation.
2. `partitioning`: for a line with too many closed sets for `lifecycle.branching`. Its columns are
   single stations, which `stations` finds by solving a `knapsack`. `primal_dual` solves its master.

Money is stated once, in `aggregate`. The others, and `lifecycle.branching`, see it only as reduced
costs, so a new cost of equipment or labor goes there. What a generation's work needs is stated from
one `Workload`: roughly in `packing`, and by station in `stations`. See docs/proofs.md.
"""
