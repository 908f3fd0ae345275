"""The kernel cache, on a small package of kernels that each test installs for itself."""

import os
import shutil
import subprocess
import sys

import pytest

from coevo_cp.search import kernel_cache, processor

LAYOUT = """
from typing import NamedTuple
class Station(NamedTuple):
    load: int
    idle: int
WEIGHT = 10
BONUS = 0
"""
KERNELS = """
import layout
from layout import WEIGHT, Station
from coevo_cp.search.compiled import Kernels, inline_kernel, kernel

@inline_kernel
def weighted(station: Station, share: int):
    return WEIGHT * station.load * share + layout.BONUS

@kernel
def cost(station):
    return weighted(station, 1)

def exercise():
    print(KERNELS.compiled(cost)(Station(load=3, idle=4)))

KERNELS = Kernels(__name__, [cost], exercise)
"""
RUN = """
from line.costs import KERNELS, cost
print(KERNELS.cached())
KERNELS.compile()
print(len(KERNELS.compiled(cost).stats.cache_misses))
"""
# File modes do not bind root, so writing is refused inside the process.
READ_ONLY = """
import errno, os, sys
def refuse_writing(event, arguments):
    if event == "os.mkdir" or event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        raise OSError(errno.EROFS, "Read-only file system")
sys.addaudithook(refuse_writing)
"""


def start(package, cache, prelude=""):
    environment = os.environ | {"COEVO_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", prelude + RUN]
    return subprocess.Popen(command, cwd=package, env=environment, stdout=subprocess.PIPE)


def outcome(process):
    """Whether the cache was complete, the kernel's result, and how often it was compiled."""
    cached, result, compilations = process.communicate()[0].split()
    return cached == b"True", int(result), int(compilations)


@pytest.fixture(scope="module")
def first_install(tmp_path_factory):
    root = tmp_path_factory.mktemp("first")
    (root / "package/line").mkdir(parents=True)
    (root / "package/layout.py").write_text(LAYOUT)
    (root / "package/line/costs.py").write_text(KERNELS)
    rivals = [start(root / "package", root / "cache") for _ in range(2)]
    return root, [outcome(rival) for rival in rivals]


@pytest.fixture
def install(first_install, tmp_path):
    """The same package in another place and with other dates, and a copy of the filled cache."""
    shutil.copytree(first_install[0], tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    return tmp_path / "package", tmp_path / "cache"


def test_two_processes_at_once_compile_once(first_install):
    assert sorted(each[1:] for each in first_install[1]) == [(30, 0), (30, 1)]


def test_a_speculating_process_compiles_what_the_compiler_would_and_no_entry(install, tmp_path):
    variables = {"COEVO_CACHE_DIR": str(tmp_path / "empty"), "PYTHONPATH": str(install[0])}
    command = [sys.executable, "-m", "coevo_cp.search.compiler", "line.costs", "--speculate"]
    with subprocess.Popen(command, env=os.environ | variables, stdin=subprocess.PIPE) as process:
        assert process.wait() == 0
    (expected,) = install[1].glob("weighted-*")
    assert [file.name for file in (tmp_path / "empty").iterdir()] == [expected.name]


def test_another_installation_reuses_the_cache(install):
    assert outcome(start(*install)) == (True, 30, 0)


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("WEIGHT = 10", "WEIGHT = 11", 33),
        ("BONUS = 0", "BONUS = 5", 35),
        ("load: int\n    idle: int", "idle: int\n    load: int", 30),
    ],
)
def test_a_change_in_a_module_without_kernels_recompiles(install, old, new, result):
    (install[0] / "layout.py").write_text(LAYOUT.replace(old, new))
    assert outcome(start(*install))[1:] == (result, 1)


def test_damaged_files_cost_one_compilation(install):
    (entry,) = install[1].glob("cost-*")
    (callee,) = install[1].glob("weighted-*")
    garbled = bytearray(entry.read_bytes())
    garbled[len(garbled) // 2] ^= 0xFF
    entry.write_bytes(garbled)
    callee.write_bytes(callee.read_bytes()[:100])
    assert outcome(start(*install)) == (False, 30, 1)
    assert outcome(start(*install)) == (True, 30, 0)


def test_a_complete_cache_needs_no_writable_folder(install):
    assert outcome(start(*install, READ_ONLY)) == (True, 30, 0)


def test_an_empty_cache_without_a_writable_folder_says_what_to_set(install, capfd):
    package, cache = install
    shutil.rmtree(cache)
    assert start(package, cache, READ_ONLY).communicate()[0].split() == [b"False"]
    assert "set COEVO_CACHE_DIR" in capfd.readouterr().err


def test_without_a_home_the_cache_is_not_put_in_the_working_folder(tmp_path, monkeypatch):
    for name in ("COEVO_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    monkeypatch.chdir(tmp_path)
    assert kernel_cache.cache_root.__wrapped__().is_absolute()
    assert not list(tmp_path.iterdir())


def test_a_tilde_in_the_cache_folder_is_the_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("COEVO_CACHE_DIR", "~/kernels")
    assert kernel_cache.cache_root.__wrapped__() == tmp_path / "kernels"


V3 = "pni ssse3 fma cx16 sse4_1 sse4_2 movbe popcnt xsave avx f16c lahf_lm abm bmi1 avx2 bmi2"


@pytest.mark.parametrize(
    ("variables", "flags", "shared_key"),
    [
        ({"COEVO_PORTABLE_KERNELS": "1"}, V3, "x86-64-v3"),
        ({"COEVO_PORTABLE_KERNELS": "1"}, V3.replace(" fma", ""), "generic"),
        ({"COEVO_PORTABLE_KERNELS": "1", "NUMBA_CPU_NAME": "generic"}, V3, "generic"),
        # numba adds this processor's features to a name.
        ({"NUMBA_CPU_NAME": "x86-64-v3"}, V3, None),
        ({}, V3, None),
    ],
)
def test_only_portable_kernels_serve_another_processor(monkeypatch, variables, flags, shared_key):
    monkeypatch.setattr(os, "environ", variables)
    keys = set()
    for host in (flags, f"{flags} sha_ni"):
        monkeypatch.setattr(processor, "_host_flags", lambda host=host: host)
        keys.add(processor.processor_key())
    assert keys == {shared_key} if shared_key else len(keys) == 2
