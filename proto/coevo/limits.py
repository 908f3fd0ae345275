"""Limits that the engine, the server and the client have to agree on."""

MAX_GENERATIONS = 1_000
