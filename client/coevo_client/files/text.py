"""Bytes to text, in the encodings that editors and spreadsheets save."""

import codecs
import re

from coevo_client.errors import invalid

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE_BYTES = 4096
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, name: str) -> str:
    """The text of the file `name`, without its byte-order mark. Line ends stay as they are."""
    encoding = _marked_encoding(data) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise invalid(
                "BAD_ENCODING",
                name,
                f"The file begins as {encoding.upper()}, but byte {error.start + 1} is not. "
                "Save it again as UTF-8.",
            ) from None
        text = _legacy_text(data)
    # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise invalid("NOT_TEXT", name, "This is not a text file.")
    return text


def encoding_notes(data: bytes, name: str) -> list[str]:
    """No file says which code page it is in, so the user is told of the guess."""
    if _marked_encoding(data) or _unmarked_utf16(data):
        return []
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        guess = f"{name}, line {row}: text that is not UTF-8 was read as Windows-1252."
        return [f"{guess} If names look wrong, save the file as UTF-8."]
    return []


def _legacy_text(data: bytes) -> str:
    """A UTF-8 file with a few stray bytes keeps its other letters."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    letters = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    if strays > letters:
        return data.decode("cp1252", errors="replace")
    return _STRAY_BYTE.sub(
        lambda found: found[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, digits, separators and Latin letters have a zero byte, all on the same side."""
    sample = data[:_SAMPLE_BYTES].rstrip(b"\x00")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if len(data) % 2 or max(even, odd) * 16 < len(sample) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
