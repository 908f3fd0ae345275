import pytest

from coevo_client import InvalidInput
from coevo_client.tables.sheets.text import decode, encoding_notes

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
