"""Simulated annealing over lines of all generations: the local search of every genome."""
