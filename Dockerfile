# Any glibc image with Python 3.11 or later as `python3`, and its venv module.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
# Compiled for a generic processor, so that the cache holds on every machine that runs the image.
ENV COEVO_CACHE_DIR=/opt/coevo/cache \
    NUMBA_CPU_NAME=generic
COPY requirements.lock /src/
RUN python3 -m venv /opt/coevo/venv \
    && /opt/coevo/venv/bin/pip install --no-cache-dir --no-deps --only-binary :all: -r /src/requirements.lock
COPY pyproject.toml README.md /src/
COPY proto /src/proto
COPY coevo_cp /src/coevo_cp
COPY server /src/server
COPY client /src/client
COPY examples /src/examples
RUN /opt/coevo/venv/bin/pip install --no-cache-dir --no-deps /src \
    && /opt/coevo/venv/bin/pip check \
    && /opt/coevo/venv/bin/coevo-server --precompile \
    && mkdir -p /var/lib/coevo

FROM ${BASE_IMAGE}
COPY --from=build /opt/coevo/venv /opt/coevo/venv
COPY --from=build --chown=10001:10001 /opt/coevo/cache /opt/coevo/cache
COPY --from=build --chown=10001:10001 /var/lib/coevo /var/lib/coevo
ENV PATH=/opt/coevo/venv/bin:$PATH \
    COEVO_CACHE_DIR=/opt/coevo/cache \
    NUMBA_CPU_NAME=generic \
    COEVO_LISTEN=0.0.0.0:50051 \
    COEVO_HEALTH_LISTEN=127.0.0.1:50052 \
    COEVO_DATABASE=/var/lib/coevo/jobs.sqlite
USER 10001:10001
VOLUME /var/lib/coevo
EXPOSE 50051
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["coevo-server", "--check-health"]
ENTRYPOINT ["coevo-server"]
