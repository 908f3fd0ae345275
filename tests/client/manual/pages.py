"""The manual's pages: their code blocks, commands, links and anchors."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[3]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


class Block(NamedTuple):
    """`file` is the word after the language, as in "```csv shirt.csv"."""

    language: str
    file: str
    text: str


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page):
    """The code blocks, and as `cells` each table that begins "Sheet of FILE"."""
    lines = page.read_text(encoding="utf-8").splitlines()
    found = []
    for each in tokens(page):
        if each.type in ("fence", "code_block"):
            found.append(Block(*each.info.partition(" ")[::2], each.content))
        elif each.type == "table_open":
            header, _, *rows = lines[slice(*each.map)]
            if workbook := re.match(r"\| Sheet of (\S+)", header):
                found.append(Block("cells", workbook[1], "\n".join(rows)))
    return found


def tables(page):
    """Each as its rows, the header first."""
    found = []
    for before, each in pairwise(tokens(page)):
        if each.type == "table_open":
            found.append([])
        elif each.type == "tr_open":
            found[-1].append([])
        elif before.type in ("th_open", "td_open"):
            found[-1][-1].append(each.content)
    return found


def commands(block):
    """Each command, with the output that a console block quotes for it."""
    text = block.text.replace("\\\n", " ")
    if block.language == "console":
        return [part.partition("\n")[::2] for part in re.split(r"(?m)^\$ ", text)[1:]]
    return [(line, "") for line in text.splitlines() if line] if block.language == "sh" else []


def shows(quoted, printed):
    """Whether the output is the quoted one, in which a line `...` stands for any lines."""
    lines = (r"(?:.*\n)*" if x == "..." else re.escape(x) + r"\n" for x in quoted.splitlines())
    return re.fullmatch("".join(lines), printed) is not None


def links(page):
    spans = (span for each in tokens(page) for span in each.children or [])
    return [target for span in spans if (target := span.attrGet("href") or span.attrGet("src"))]


def anchors(page):
    """As GitHub makes them from the headings."""
    found, seen = set(), Counter()
    for opening, title in pairwise(tokens(page)):
        if opening.type == "heading_open":
            words = "".join(span.content for span in title.children).lower()
            name = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
            found.add(f"{name}-{seen[name]}" if seen[name] else name)
            seen[name] += 1
    return found
