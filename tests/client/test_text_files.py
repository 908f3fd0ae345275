import os
import stat

import pytest

from coevo_client import InvalidInput
from coevo_client.files.atomic import check_writable, write_atomically
from coevo_client.files.text import decode, encoding_notes

TEXT = "task;time\r\nGehäuse fügen;1,5 €\r\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text_and_only_a_guess_is_noted(encoding):
    data = TEXT.encode(encoding)
    assert decode(data, "f") == TEXT
    assert len(encoding_notes(data, "f")) == (encoding == "cp1252")


def test_a_stray_byte_leaves_the_other_letters_alone():
    data = "für\nGehäuse ".encode() + b"caf\xe9"
    assert decode(data, "f") == "für\nGehäuse café"
    assert "f, line 2" in encoding_notes(data, "f")[0]


@pytest.mark.parametrize(
    ("data", "code"),
    [(b"\x89PNG\x00\x00\x00\x0dIHDR\x01", "NOT_TEXT"), (b"\xff\xfea", "BAD_ENCODING")],
)
def test_what_is_not_text_is_refused(data, code):
    with pytest.raises(InvalidInput) as raised:
        decode(data, "f")
    assert [(fault.field, fault.code) for fault in raised.value.faults] == [("f", code)]


def test_a_failed_write_leaves_the_old_file_and_no_draft(write, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = write("plan.json", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_atomically(path, b"new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_write_keeps_links_and_permissions(write, tmp_path):
    path, link = write("plan.json", "old"), tmp_path / "latest.json"
    path.chmod(0o600)
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"plan")
        assert reader.read() == b"plan"
    assert pipe.is_fifo()


def test_the_check_finds_bad_paths_and_leaves_nothing(tmp_path):
    check_writable(tmp_path / "plan.json")
    assert not list(tmp_path.iterdir())
    with pytest.raises(IsADirectoryError):
        check_writable(tmp_path)
    with pytest.raises(FileNotFoundError):
        check_writable(tmp_path / "missing" / "plan.json")
