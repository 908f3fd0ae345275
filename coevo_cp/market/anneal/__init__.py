"""Simulated annealing over the variants of all generations, with an estimate of the line."""
