"""The name of the job database, and what stays in its file."""

import pytest

from coevo import v1 as pb
from coevo_server.common.settings import (
    StartError,
)
from coevo_server.jobs.database import open_database
from tests.server.harness import Server, quick_request


@pytest.mark.parametrize(
    "typo",
    [
        "postgres:/erp:hunter2@db/jobs",
        "postgresql//erp:hunter2@db/jobs",
        "postgresql:erp:hunter2@db",
        "postgresql/erp:hunter2@db/jobs",
        "erp:hunter2@db:5432/jobs",
        "host=db password=hunter2",
        "postgresql//db/jobs",
        "sqlite:/jobs.sqlite",
    ],
)
def test_a_mistyped_database_does_not_become_a_file(typo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(StartError, match="--database must be") as raised:
        open_database(typo)
    assert "hunter2" not in str(raised.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["postgres/jobs.db", "me@plant/jobs.db", "sqlite:///~/jobs.db"])
def test_a_database_file_may_have_an_odd_name_or_lie_in_the_home(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    open_database(name).engine.dispose()
    assert (tmp_path / name.removeprefix("sqlite:///~/")).is_file()


def test_a_deleted_job_leaves_no_text_and_a_stop_empties_the_write_ahead_log(tmp_path):
    def stored():
        return b"".join(file.read_bytes() for file in tmp_path.glob("jobs.sqlite*"))

    with Server(tmp_path, database="jobs.sqlite") as server:
        request = quick_request()
        request.reconfiguration.tasks[0].name = "confidential"
        job = server.finished(server.submit(request, "confidential"))
        assert b"confidential" in stored()
        server.stub.DeleteJob(pb.DeleteJobRequest(id=job.id))
        assert b"confidential" not in stored()
        server.finished(server.submit(quick_request(), "the last job"))
        server.process.terminate()
        assert server.process.wait(30) == 0
    assert b"the last job" in (tmp_path / "jobs.sqlite").read_bytes()
