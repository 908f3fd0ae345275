"""Station filling: the fewest stations or the shortest cycle of a serial line, on integer times.

`search.Filling` is the way in. It asks, again and again, whether some number of stations of some
capacity can hold the tasks. Each answer comes from a beam search that fills one whole station after
another, from either end of the line. A beam that never had to drop anything is a proof.
"""
