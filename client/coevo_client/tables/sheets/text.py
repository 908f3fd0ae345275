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
_STRAY_BYTES = re.compile("[\udc80-\udcff][^\x00-\x7f]|[^\x00-\x7f][\udc80-\udcff]")


def decode(data: bytes, name: str, stated: str | None = None) -> str:
    """The text of the file `name`, without its byte-order mark. Line ends stay as they are."""
    encoding = _marked_encoding(data) or _known(stated) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if stated and not _marked_encoding(data):
            row = data.count(b"\n", 0, error.start) + 1
            cause = f"is not {stated}, as --encoding says"
            raise invalid("BAD_ENCODING", f"{name}, line {row}", cause) from None
        if encoding:
            raise invalid(
                "BAD_ENCODING",
                name,
                f"The file begins as {encoding.upper()}, but byte {error.start + 1} is not. "
                "Save it again as UTF-8.",
            ) from None
        text = _legacy_text(data)[0]
    # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise invalid("NOT_TEXT", name, "This is not a text file.")
    return text


def encoding_notes(data: bytes, name: str, stated: str | None = None) -> list[str]:
    """No file says which code page it is in, so the user is told of the guess."""
    if stated or _marked_encoding(data) or _unmarked_utf16(data):
        return []
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        guess = f"{name}, line {row}: text that is not UTF-8 was read as {_legacy_text(data)[1]}."
        return [f"{guess} If names look wrong, name the encoding with --encoding."]
    return []


def encoding_of(data: bytes, stated: str | None = None) -> str:
    """The encoding in which text can be added to a file that `decode` reads, after any mark."""
    encoding = _marked_encoding(data) or _known(stated) or _unmarked_utf16(data)
    if encoding:
        # These would write a byte-order mark that the file lacks.
        unmarked = {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}
        return unmarked.get(codecs.lookup(encoding).name, encoding)
    return _code_page(data) or "utf-8"


def _known(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        cause = "is not a known encoding; some are utf-8, cp1252, cp1251, gbk, cp932 and cp949"
        raise invalid("BAD_ENCODING", "--encoding", cause, encoding or "") from None
    return encoding


def _code_page(data: bytes) -> str | None:
    """None for UTF-8, also with a few stray bytes."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray_bytes = len(_STRAY_BYTE.findall(text))
    letters = len(text) - len(text.encode("ascii", errors="ignore")) - stray_bytes
    # Many pairs of bytes in an East Asian code page happen to be UTF-8, but few stand alone.
    if stray_bytes <= letters and not _STRAY_BYTES.search(text):
        return None
    from coevo_client.tables.sheets.code_pages import guess_code_page

    return guess_code_page(data)


def _legacy_text(data: bytes) -> tuple[str, str]:
    """The text and its code page. A UTF-8 file with a few stray bytes keeps its other letters."""
    if code_page := _code_page(data):
        return data.decode(code_page, errors="replace"), code_page
    text = data.decode("utf-8", errors="surrogateescape")
    mended = _STRAY_BYTE.sub(
        lambda found: found[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )
    return mended, "Windows-1252"


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, digits, separators and Latin letters have a zero byte, all on the same side."""
    sample = data[:_SAMPLE_BYTES].rstrip(b"\x00")
    even = sample[0::2].count(0)
    odd = sample[1::2].count(0)
    if len(data) % 2 or max(even, odd) * 16 < len(sample) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
