"""The client library of coevo-cp."""
