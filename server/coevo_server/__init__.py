"""The gRPC service of coevo-cp. Its interface is the `coevo-server` command, not these modules.

`cli` starts `serve`, which puts the folders together. Each imports only those below it:

    gateway/  the same calls as JSON over HTTP
    rpc/      the handlers of the calls, tokens, TLS and gRPC
    jobs/     durable jobs and their database
    solving/  queues, cores, and one search from its start to its answer
    workers/  the child processes, which alone import the engine
    common/   settings, errors and logs
"""

__all__: list[str] = []
