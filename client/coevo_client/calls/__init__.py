"""The way to a server, and the calls on it."""
