"""Runs the manual's shell commands in a folder, against the tests' own server."""

import os
import re
import shlex
import shutil
import subprocess
import urllib.request

import pytest

from tests.client.manual.pages import shows
from tests.client.support import start_command
from tests.server.harness import Server, certificate

# Counted work and a distant time limit, so that no result depends on the machine's speed.
WHOLE_SEARCH = ["--workers", "1", "--time-limit", "600"]
BRIEF_SEARCH = [*WHOLE_SEARCH, "--work-limit", "0.1", "--no-baselines"]
BAD_INPUT = 2


class Shell:
    """`ports` has the server's gRPC `address` and its `http` address."""

    def __init__(self, cli, folder, ports, monkeypatch):
        self.cli = cli
        self.folder = folder
        self.ports = ports
        self.monkeypatch = monkeypatch
        monkeypatch.setenv("XDG_STATE_HOME", str(folder))
        monkeypatch.setenv("no_proxy", "*")

    def run(self, command, quoted):
        """The command must succeed, and print what the page quotes for it."""
        local = command.replace("127.0.0.1:8080", self.ports["http"])
        local = re.sub(r"\S*127\.0\.0\.1:50051|HOST:PORT", self._our_address, local)
        printed = runner_of(command)(self, local, quoted)
        assert not quoted or shows(quoted, printed), f"{command}\n{printed}"

    def _our_address(self, found):
        name, equals, _ = found[0].rpartition("=")
        return name + equals + self.ports["address"]

    def client(self, command, quoted):
        """In this process, which is much quicker than starting one."""
        _, *words = words_of(command)
        target = words[-1] if ">" in words else None
        if target:
            words = words[:-2]
        stresses = words[0] == "evaluate" and "--demand-spread" in words
        if words[0] == "plan" or words[:2] == ["jobs", "submit"] or stresses:
            words += WHOLE_SEARCH if quoted else BRIEF_SEARCH
        result = self.cli(*words)
        expected = BAD_INPUT if quoted.startswith("Error:") else 0
        assert result.exit_code == expected, f"{command}\n{result.output}"
        if target:
            (self.folder / target).write_text(result.stdout, encoding="utf-8")
        return result.output if quoted else result.stdout

    def assign(self, command, quoted):
        name, value = command.removeprefix("export ").split("=", 1)
        if value.startswith("$("):
            value = self.client(value[2:-1], quoted).strip()
        self.monkeypatch.setenv(name, value)

    def workbench(self, command, _):
        with start_command(*words_of(command)[1:], "--no-browser", cwd=self.folder) as process:
            try:
                address = process.stdout.readline().strip()
                assert address, process.stderr.read()
                urllib.request.build_opener().open(f"{address}api/state").close()
            finally:
                process.terminate()

    def server(self, command, _):
        """With the command's flags, but on a free port of loopback."""
        certificate(self.folder, "server")
        (self.folder / "tokens").write_text("secret\n")
        _, *words = words_of(command)
        flags = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        flags |= {"listen": "127.0.0.1:0", "database": None}
        with Server(self.folder, **flags):
            pass

    def pipeline(self, command, _):
        if not all(map(shutil.which, ["curl", "jq"])):
            pytest.skip("needs curl and jq")
        bash = ["bash", "-eo", "pipefail", "-c", command]
        return subprocess.check_output(bash, cwd=self.folder, text=True)


RUNNERS = {
    r"coevo-client ui\b": Shell.workbench,
    r"coevo-client ": Shell.client,
    r"coevo-server\b": Shell.server,
    r"export \w+=[\w.:]+$|\w+=\$\(coevo-client ": Shell.assign,
    r"(curl|jq) ": Shell.pipeline,
}


def runner_of(command):
    return next((run for start, run in RUNNERS.items() if re.match(start, command)), None)


def words_of(command):
    return shlex.split(os.path.expandvars(command), comments=True)
