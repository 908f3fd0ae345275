"""Product line design: a family's variants, the customers who choose among them, and solvers.

family, survey, price_points   the request as arrays
choice, demand                 the choice rules, and what a market buys
evaluate, warnings             a plan's figures and violations, and likely mistakes in a survey
favorites, greedy              a quick bound, candidate variants, and first families
anneal/, operators             local search and genetic operators
bounds/                        branch and bound, and its relaxations
formulation, model, slots      first choice in CP-SAT

A family, where it is no `Family`, is the set of variants on offer: an assortment.
"""
