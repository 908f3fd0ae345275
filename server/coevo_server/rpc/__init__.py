"""The gRPC handlers, and what surrounds each call: access, memory, log line and status."""
