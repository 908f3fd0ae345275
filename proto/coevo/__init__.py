"""The coevo-cp contract. The messages are in `coevo.v1`."""
