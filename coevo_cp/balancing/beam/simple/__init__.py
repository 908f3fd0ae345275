"""The beam for simple assembly line balancing (SALBP), where each task has one time.

It takes `Tasks` and a `Goal`, and gives a line or a proof that there is none. It prunes as SALOME
does (Scholl and Klein 1997): by maximal loads, Jackson's dominance rule, bin-packing bounds, and
heads and tails. Where the tasks have existing stations, it also counts those that move.
"""
