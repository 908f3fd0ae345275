"""The child processes that run the engine, and the server's side of them.

`main`, `tasks` and `compiling` run in a child. `pool`, `worker`, `memory` and `spawn` run in the
server. Both sides use `frames` and `request_size`.
"""
