"""Simulated annealing over the variants of all generations, with a surrogate for the line's cost.

Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) for product line design. It takes markets,
starting families and an estimate of the line, and gives families. The line is balanced afterwards.

A family is a row of slots, each with one variant. A round puts one slot in focus and caches what
the respondents would buy without it, so that a move on that slot is evaluated incrementally.

annealer    the Python driver: tuning, cooling, and families to and from slots
steps       the kernels' loop: propose, sell, cost, and accept or undo
moves       the neighborhoods
sales       the choice rules, evaluated incrementally
costs       the surrogate cost of the line and of a change of variants
tables, estimates, state    the arrays that the kernels read and write
"""
