"""Simulated annealing of a life cycle's lines (Kirkpatrick, Gelatt and Vecchi 1983).

It takes lines that obey precedence and `together`, and gives the cheapest valid lines it meets.
Those two rules hold after every step. All others may be broken, at an adaptive penalty.

Callers use annealer.py, repair.py (a first plan under tight limits) or one_line.py. The kernels
read the problem from tables.py, which tabulate.py and generations.py fill, and change the plan in
state.py, which encoding.py converts. The tuning is in parameters.py.

One step (steps.py) goes through these files:

    sampling.py                      draw a task, a target station and a span of generations
    task_moves.py, station_moves.py  the neighborhoods: a move requests its changes
    hours_moves.py                   the neighborhood of shift plans and overtime
    delta_filter.py                  reject it on an estimate of its delta; most steps end here
    edits.py                         apply it, and restore precedence
    delta.py, idle.py                delta evaluation: update equipment, people, moves, violations
    cost.py, energy.py               price it: the objective, then smoothing and penalties
    undo_log.py                      commit it or roll it back
"""
