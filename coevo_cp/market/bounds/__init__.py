"""Upper bounds for assortment optimization, where the variants can be listed.

The problem: offer at most `max_variants` variants, so that the value sold is largest.

branch_and_bound    the search over which variants are on offer, and the entry to the others
lagrangian          a node's relaxation under first choice
assortments         a node's relaxation under logit
column_generation   the Lagrangian bound where the variants are too many to branch on
overestimation      the bound under logit where they are too many

`market.favorites` has the weaker bound that needs no list.
"""
