"""Queues searches and checks, shares out the cores, and keeps the best plan of each search."""
