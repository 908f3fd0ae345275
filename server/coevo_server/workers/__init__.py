"""The child processes that run the engine, and the server's hold on them."""
