"""Prometheus metrics. Imported only by a server that serves them."""

from collections.abc import Iterator

import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from coevo import v1 as pb
from coevo_server.engine import Engine
from coevo_server.jobs.service import Jobs
from coevo_server.settings import Address, StartError

_BUCKETS = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 60, 300, 1800, 3600)
_CAUSES = ("died", "hung", "memory", "crashed")


class Metrics(Collector):
    def __init__(self, engine: Engine, jobs: Jobs) -> None:
        self._engine, self._jobs = engine, jobs
        self._calls = prometheus.Counter("coevo_calls", "Ended calls.", ["method", "code"])
        self._seconds = prometheus.Histogram(
            "coevo_call_seconds", "Duration of calls.", ["method"], buckets=_BUCKETS
        )
        prometheus.REGISTRY.register(self)

    def serve(self, address: Address) -> Address:
        try:
            server, _ = prometheus.start_http_server(address.port, address.host)
        except OSError as error:
            raise StartError(f"cannot listen on {address}: {error.strerror}") from None
        return Address(address.host, server.server_port)

    def observe(self, method: str, code: str, seconds: float) -> None:
        self._calls.labels(method, code).inc()
        self._seconds.labels(method).observe(seconds)

    def collect(self) -> Iterator[Metric]:
        engine, gate = self._engine, self._engine.searches
        yield GaugeMetricFamily("coevo_solvers", "Searches that can run at a time.", gate.places)
        yield GaugeMetricFamily("coevo_searches_running", "Searches that run.", gate.taken)
        yield GaugeMetricFamily("coevo_searches_waiting", "Searches in the queue.", gate.waiting)
        failures = CounterMetricFamily("coevo_solver_failures", "Failed tasks.", labels=["cause"])
        for cause in _CAUSES:
            failures.add_metric([cause], sum(p.failures[cause] for p in engine.pools))
        yield failures
        if self._jobs.backend is not None:
            keeper = self._jobs.backend.keeper
            yield GaugeMetricFamily("coevo_database_up", "1 if it answers.", keeper.database_up)
            jobs = GaugeMetricFamily("coevo_jobs", "Jobs in the database.", labels=["state"])
            for name, state in pb.JobState.items()[1:]:
                label = name.removeprefix("JOB_STATE_").lower()
                jobs.add_metric([label], keeper.counts.get(state, 0))
            yield jobs
