"""Generates a client from a server's OpenAPI document, and plans and fetches a job with it.

The generator is installed into a temporary folder, since it needs an older typer than the product.
"""

import json
import os
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
GENERATOR = "openapi-python-client==0.29.1"
SETTINGS = {
    "post_hooks": [],
    # It knows no streams, and hands their lines over as a file.
    "content_type_overrides": {"application/x-ndjson": "application/octet-stream"},
}
TOKEN = "check"
PROGRAM = """
import json, sys
from generated import AuthenticatedClient, models
from generated.api.planning import get_job, solve, submit_job, watch_job

client = AuthenticatedClient(sys.argv[1], token=sys.argv[2], timeout=None)
request = models.SolveRequest.from_dict(json.load(sys.stdin))
response = solve.sync(client=client, body=request)
assert response.status == models.Status.STATUS_OPTIMAL, response
assert response.plan.generations[0].stations[0].tasks

job = submit_job.sync(client=client, body=models.SubmitJobRequest(request=request)).job
lines = watch_job.sync(client=client, body=models.WatchJobRequest(id=job.id)).payload.readlines()
assert models.WatchJobResponse.from_dict(json.loads(lines[-1])).job.state == "JOB_STATE_DONE"
fetched = get_job.sync(client=client, body=models.GetJobRequest(id=job.id, include_request=True))
assert fetched.job.create_time == job.create_time and job.create_time.year > 2000
assert fetched.request.balance.tasks[0].id == request.balance.tasks[0].id

refused = solve.sync(client=client, body=models.SolveRequest())
assert refused.error.faults[0].code == "MISSING", refused
"""


def generate_and_call(folder: Path, url: str) -> None:
    """Any warning of the generator counts as a failure."""
    environment = {**os.environ, "PYTHONPATH": str(folder / "tools"), "no_proxy": "*"}

    def python(*arguments: str, given: bytes = b"") -> None:
        command = [sys.executable, *arguments]
        subprocess.run(command, input=given, cwd=folder, env=environment, check=True)

    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    direct.addheaders = [("Authorization", f"Bearer {TOKEN}")]
    with direct.open(f"{url}/openapi.json") as document:
        (folder / "openapi.json").write_bytes(document.read())
    (folder / "settings.json").write_text(json.dumps(SETTINGS))
    flags = "--path=openapi.json --config=settings.json --meta=none --output-path=generated"
    python("-m", "openapi_python_client", "generate", "--fail-on-warning", *flags.split())
    python("-c", PROGRAM, url, TOKEN, given=(ROOT / "examples/balance.json").read_bytes())


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        install = ["install", "--quiet", "--no-compile", "--no-warn-conflicts", GENERATOR]
        subprocess.run(
            [sys.executable, "-m", "pip", *install, f"--target={folder / 'tools'}"], check=True
        )
        flags = ["--listen=127.0.0.1:0", "--http-listen=127.0.0.1:0", "--database=jobs.sqlite"]
        with subprocess.Popen(
            [sys.executable, "-m", "coevo_server", *flags],
            cwd=folder,
            env={**os.environ, "COEVO_TOKENS": TOKEN},
            stderr=subprocess.PIPE,
        ) as server:
            try:
                events = map(json.loads, server.stderr)
                listening = next(each for each in events if each["event"] == "listening")
                generate_and_call(folder, f"http://{listening['http']}")
            finally:
                server.terminate()
    print("A client generated from the OpenAPI document plans and fetches a job.")


if __name__ == "__main__":
    main()
