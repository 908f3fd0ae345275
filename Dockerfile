# Any glibc image with Python 3.11 or later as `python3`, and its venv module.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PATH=/opt/coevo/venv/bin:$PATH \
    COEVO_CACHE_DIR=/opt/coevo/cache \
    COEVO_PORTABLE_KERNELS=1
COPY requirements.lock /src/
# The libraries' own tests take 80 MB.
RUN python3 -m venv /opt/coevo/venv \
    && pip install --no-cache-dir --no-compile --no-deps --only-binary :all: -r /src/requirements.lock \
    && find /opt/coevo/venv/lib -type d -name tests -prune -exec rm -r {} +
COPY pyproject.toml README.md /src/
COPY proto /src/proto
COPY coevo_cp /src/coevo_cp
COPY server /src/server
COPY client /src/client
COPY examples /src/examples
# Two sets of kernels: for x86-64-v3, and for processors and virtual machines without it.
RUN pip install --no-cache-dir --no-compile --no-deps /src \
    && pip check \
    && pip uninstall --yes pip setuptools \
    && python -m compileall -q -j 0 /opt/coevo/venv/lib \
    && coevo-server --precompile \
    && NUMBA_CPU_NAME=generic coevo-server --precompile \
    && mkdir -p /var/lib/coevo

FROM ${BASE_IMAGE}
COPY --from=build /opt/coevo/venv /opt/coevo/venv
COPY --from=build --chown=10001:10001 /opt/coevo/cache /opt/coevo/cache
COPY --from=build --chown=10001:10001 /var/lib/coevo /var/lib/coevo
ENV PATH=/opt/coevo/venv/bin:$PATH \
    COEVO_CACHE_DIR=/opt/coevo/cache \
    COEVO_PORTABLE_KERNELS=1 \
    COEVO_LISTEN=0.0.0.0:50051 \
    COEVO_HEALTH_LISTEN=127.0.0.1:50052 \
    COEVO_DATABASE=/var/lib/coevo/jobs.sqlite
USER 10001:10001
VOLUME /var/lib/coevo
EXPOSE 50051
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s CMD ["coevo-server", "--check-health"]
ENTRYPOINT ["coevo-server"]
