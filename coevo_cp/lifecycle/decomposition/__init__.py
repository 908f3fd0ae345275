"""A Lagrangian bound: generations are solved exactly, one by one, at prices for holding equipment.

A changeover's cost is at least any linear function of the change whose slope lies between what a
unit costs to add and what shedding it brings. With such slopes the life cycle falls apart into one
shortest path a generation. Column generation finds the best slopes.
"""
