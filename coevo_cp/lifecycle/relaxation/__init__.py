"""Lower bounds on a life cycle's cost, and proofs for lines with few precedence-closed sets.

Three methods, each of which starts from the dual values of the one before:

1. `counting`: a linear relaxation over counts of stations, for lines of any length. It is the
   `aggregate` model with the rows of `packing` and `sharing` for each generation.
2. `column_generation`: a Lagrangian relaxation of the same model, in which each generation's
   counts are those of a whole line: a shortest path in `paths`.
3. `state_space`: dynamic programming over all generations' paths together, on the reduced costs
   that are left. `arcs` are its decisions and `states` its states.

For a line with too many closed sets, `partitioning` takes their place. Its columns are single
stations, which `stations` finds by solving a `knapsack`, and `primal_dual` solves its master.

Money is stated once, in `aggregate`. The others see it only as reduced costs, so a new cost of
equipment or labor goes there. What a generation's work needs is stated from one `Workload`: roughly
in `packing`, by station in `stations`, and exactly in `paths`. docs/proofs.md has the arguments.
"""
