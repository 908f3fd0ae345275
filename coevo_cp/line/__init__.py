"""One line, for every problem: its rules, evaluator, constructions, bounds and CP-SAT rules.

The search for the best single line is `coevo_cp.balancing`.
"""
