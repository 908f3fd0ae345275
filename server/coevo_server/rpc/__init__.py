"""The handlers, what surrounds each call (access, memory, log line), and their gRPC transport."""
