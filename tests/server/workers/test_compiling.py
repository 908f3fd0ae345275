"""Servers whose kernel cache lacks something."""

import contextlib
import shutil

import pytest
from filelock import FileLock

from coevo import v1 as pb
from coevo_client import Client, example_files, read_request
from coevo_cp.engine import kernels_for
from coevo_cp.search.kernel_cache import cache_root
from tests.server.harness import QUICK_OPTIMUM, Server, case, quick_request, wait_until


def large(seconds=0.5):
    return case("plan_100x6", time_limit_seconds=seconds)


@pytest.fixture
def unfinished_cache(tmp_path):
    """As an interrupted compiler leaves it: quick to complete, so that the tests are."""
    leave_out = shutil.ignore_patterns("*.manifest", "*.lock", "*.tmp")
    return shutil.copytree(cache_root(), tmp_path / "cache", ignore=leave_out)


def solve_privately(cache, monkeypatch, request, timeout=None):
    monkeypatch.delenv("COEVO_SERVER", raising=False)
    monkeypatch.setenv("COEVO_CACHE_DIR", str(cache))
    with Client() as client:
        events = list(client.solve_stream(request, timeout=timeout))
    compiling = [e.progress for e in events if e.progress.HasField("compiled_fraction")]
    return events, [progress.compiled_fraction for progress in compiling]


def test_a_private_server_compiles_what_is_needed_before_the_time_limit_starts(
    unfinished_cache, monkeypatch
):
    events, fractions = solve_privately(unfinished_cache, monkeypatch, large())
    assert fractions == sorted(fractions) and fractions[0] < fractions[-1] == 1
    first_plan = next(i for i, event in enumerate(events) if event.HasField("improved"))
    assert not any(event.progress.HasField("compiled_fraction") for event in events[first_plan:])
    assert not any("compiling" in warning for warning in events[-1].result.warnings)
    assert len(list(unfinished_cache.glob("*.manifest"))) == len(kernels_for(large()))
    assert solve_privately(unfinished_cache, monkeypatch, large(0.1))[1] == []


def test_a_deadline_is_kept_with_an_empty_cache(tmp_path, monkeypatch):
    events, fractions = solve_privately(tmp_path, monkeypatch, large(600), timeout=5)
    assert (fractions, events[-1].result.stop_reason) == ([], pb.STOP_REASON_TIME_LIMIT)


def test_a_small_problem_does_not_wait_for_the_compiler(tmp_path, monkeypatch):
    events, fractions = solve_privately(tmp_path, monkeypatch, quick_request())
    assert (fractions, events[-1].result.objective) == ([], QUICK_OPTIMUM)


@pytest.mark.parametrize("name", ["gen_data", "balance", "design", "portfolio"])
def test_the_starter_examples_need_no_compiler(name):
    assert kernels_for(read_request(example_files.find(name))) == []


def test_a_shared_server_is_healthy_only_once_it_has_compiled(unfinished_cache, tmp_path):
    locks = [FileLock(unfinished_cache / lock.name) for lock in cache_root().glob("*.lock")]
    with contextlib.ExitStack() as other_compilers:
        for lock in locks:
            other_compilers.enter_context(lock)
        with Server(tmp_path, COEVO_CACHE_DIR=unfinished_cache) as server:
            assert not server.stub.Validate(quick_request()).faults
            assert server.health() == "NOT_SERVING"
            other_compilers.close()
            wait_until(lambda: server.health() == "SERVING", 300)
            assert server.events("compiled")
