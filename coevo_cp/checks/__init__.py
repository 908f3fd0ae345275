"""Validation: every fault of a request, each with its field path and value."""
