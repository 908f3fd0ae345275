# Two servers that share one job queue. See docs/operations.md.
x-server: &server
  build: .
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    database:
      condition: service_healthy
  environment:
    COEVO_DATABASE: postgresql://coevo@database/coevo
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    COEVO_TOKENS: ${COEVO_TOKENS:?set it to the tokens of the callers}
    # The ports are published on this machine's loopback only. Before you publish them further,
    # put COEVO_TLS_CERT and COEVO_TLS_KEY in place of this line.
    COEVO_INSECURE: "true"

services:
  server-1:
    <<: *server
    ports: ["127.0.0.1:50051:50051"]
  server-2:
    <<: *server
    ports: ["127.0.0.1:50061:50051"]
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: coevo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a long random text}
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "coevo"]
      interval: 2s
      retries: 30
    volumes: ["jobs:/var/lib/postgresql/data"]

volumes:
  jobs:
