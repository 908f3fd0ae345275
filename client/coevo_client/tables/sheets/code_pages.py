"""Which legacy code page a text is in. Tables are too short for statistics alone."""

import codecs
import re

from charset_normalizer import from_bytes

from coevo_client.tables.cells.vocabulary import mentions, words

# Among equally good ones, the earlier is taken.
_LATIN = ("Windows-1252", "Windows-1254", "Windows-1250", "cp850", "mac-roman")
_OTHERS = ("Windows-1251", "GB18030", "cp932", "cp949", "cp950", "EUC-JP", "KOI8-R", "cp866")
_SIGNS = "€£°ºª±×·µ²³½Øø§«»“”„…\u2013\u2014\u2018\u2019\u00a0"  # noqa: RUF001
_CELL = re.compile(rb"[^,;\t\r\n\"]+")
_SAMPLE_BYTES = 2**20
_SAMPLE_CELLS = 300
_HEADING_CELLS = 30
# charset-normalizer tells scripts apart only from about this much text.
_LEAST_BYTES = 256


def guess_code_page(data: bytes) -> str:
    """Python's name of the likeliest code page, for text that is not UTF-8."""
    cells = [cell for cell in _CELL.findall(data[:_SAMPLE_BYTES])[:-1] if not cell.isascii()]
    cells = list(dict.fromkeys(cells))[:_SAMPLE_CELLS]
    sample = b"\n".join(cells) or data[-_LEAST_BYTES:]
    texts = {page: text for page in _LATIN + _OTHERS if (text := _decoded(sample, page))}
    if latin := [page for page in _LATIN if page in texts and _looks_latin(texts[page])]:
        return min(latin, key=lambda page: _foreign_letters(texts[page]))
    known = {page: _known_headings(texts[page]) for page in _OTHERS if page in texts}
    likely = [page for page, hits in known.items() if hits == max(known.values())]
    if len(likely) == 1 and known[likely[0]]:
        return likely[0]
    enough = (sample.replace(b"\n", b" ") + b" ") * (1 + _LEAST_BYTES // len(sample))
    matches = from_bytes(enough, cp_isolation=likely) if likely else ()
    ranks = {codecs.lookup(each.encoding).name: (each.chaos, -each.coherence) for each in matches}
    likely = [page for page in likely if codecs.lookup(page).name in ranks]
    return min(likely, key=lambda page: ranks[codecs.lookup(page).name], default=_LATIN[0])


def _decoded(data: bytes, page: str) -> str:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return ""


def _looks_latin(text: str) -> bool:
    """Accented letters stand among plain ones. Another script gives runs of them, and signs."""
    plain = len(re.findall("[A-Za-z]", text))
    runs = [len(run) for run in re.findall(r"[^\x00-\x7f]+", text)]
    strange = max(sum(run for run in runs if run > 3), _foreign_letters(text))
    return plain >= sum(run for run in runs if run > 1) and 4 * strange <= sum(runs)


def _foreign_letters(text: str) -> int:
    """How many characters are not of the one alphabet that fits best, or out of place in a word."""
    beyond = [each for each in text if not each.isascii() and each not in _SIGNS]
    misplaced = len(re.findall(r"[a-z][À-Þ]|[A-Za-z][€£°±·²³§«»“”„…][a-z]", text))
    return misplaced + min(
        sum(each not in letters and each not in letters.upper() for each in beyond)
        for letters in words("letters")
    )


def _known_headings(text: str) -> int:
    kinds = ("task", "time", "predecessors")
    return sum(mentions(cell, *kinds) for cell in text.split("\n")[:_HEADING_CELLS])
