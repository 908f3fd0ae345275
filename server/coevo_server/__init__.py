"""The gRPC service of coevo-cp. Its interface is the `coevo-server` command, not these modules."""

__all__: list[str] = []
