version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
    - COMMENTS
  # Solve, SolveStream and Validate all take a SolveRequest, so that one file serves all three.
  ignore_only:
    RPC_REQUEST_RESPONSE_UNIQUE:
      - proto/coevo/v1/service.proto
    RPC_REQUEST_STANDARD_NAME:
      - proto/coevo/v1/service.proto
breaking:
  use:
    - FILE
