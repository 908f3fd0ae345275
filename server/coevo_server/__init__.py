"""The gRPC service of coevo-cp."""
