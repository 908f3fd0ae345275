"""Prometheus metrics. Imported only by a server that serves them."""

from collections.abc import Iterator

import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from coevo import v1 as pb
from coevo_server.common.settings import Address, StartError
from coevo_server.rpc.jobs import JobCalls
from coevo_server.solving.dispatcher import Dispatcher

_BUCKETS = (0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 60, 300, 1800, 3600)
_CAUSES = ("died", "hung", "memory", "crashed")


class Metrics(Collector):
    """Counts calls as they end, and reads the other figures at each scrape."""

    def __init__(self, dispatcher: Dispatcher, jobs: JobCalls) -> None:
        self._dispatcher = dispatcher
        self._jobs = jobs
        self._calls = prometheus.Counter("coevo_calls", "Ended calls.", ["method", "code"])
        self._seconds = prometheus.Histogram(
            "coevo_call_seconds", "Duration of calls.", ["method"], buckets=_BUCKETS
        )
        prometheus.REGISTRY.register(self)

    def serve(self, address: Address) -> Address:
        """Start the HTTP server. Returns its address, with the port that it got."""
        try:
            server, _ = prometheus.start_http_server(address.port, address.host)
        except OSError as error:
            raise StartError(f"cannot listen on {address}: {error.strerror}") from None
        return Address(address.host, server.server_port)

    def observe(self, method: str, code: str, seconds: float) -> None:
        """Count a call that has ended."""
        self._calls.labels(method, code).inc()
        self._seconds.labels(method).observe(seconds)

    def collect(self) -> Iterator[Metric]:
        searches = self._dispatcher.searches
        yield GaugeMetricFamily(
            "coevo_solvers", "Searches that can run at a time.", searches.capacity
        )
        yield GaugeMetricFamily("coevo_searches_running", "Searches that run.", searches.in_use)
        yield GaugeMetricFamily(
            "coevo_searches_waiting", "Searches in the queue.", searches.waiting
        )
        failures = CounterMetricFamily("coevo_solver_failures", "Failed tasks.", labels=["cause"])
        for cause in _CAUSES:
            count = sum(pool.failures[cause] for pool in self._dispatcher.pools)
            failures.add_metric([cause], count)
        yield failures
        if self._jobs.backend is not None:
            housekeeper = self._jobs.backend.housekeeper
            yield GaugeMetricFamily(
                "coevo_database_up", "1 if it answers.", housekeeper.database_up
            )
            jobs = GaugeMetricFamily("coevo_jobs", "Jobs in the database.", labels=["state"])
            for name, state in pb.JobState.items()[1:]:
                label = name.removeprefix("JOB_STATE_").lower()
                jobs.add_metric([label], housekeeper.counts.get(state, 0))
            yield jobs
