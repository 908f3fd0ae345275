"""Measures a page in headless Chromium."""

import base64
import hashlib
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("measure.js").read_text()
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1100,900",
    "--enable-logging=stderr",
    "--virtual-time-budget=5000",
]


def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    if not found:
        (pytest.fail if "CI" in os.environ else pytest.skip)("chromium is not on PATH")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [found, *FLAGS, *(["--no-sandbox"] if as_root else [])]


def printed_pages(page, folder):
    """How many pages it takes on Chromium's default paper, which is Letter."""
    copy = folder / "page.html"
    copy.write_text(page, "utf-8")
    pdf = folder / "page.pdf"
    flags = [f"--print-to-pdf={pdf}", f"--user-data-dir={folder / 'profile'}"]
    subprocess.run([*chromium(), *flags, copy.as_uri()], capture_output=True, timeout=120)
    return len(re.findall(rb"/Type /Page\b", pdf.read_bytes()))


def measure(page, folder):
    """The page keeps its policy, which admits the measuring script and nothing more."""
    digest = base64.b64encode(hashlib.sha256(SCRIPT.encode()).digest()).decode()
    page = page.replace("default-src", f"script-src 'sha256-{digest}'; default-src", 1)
    copy = folder / "page.html"
    copy.write_text(page.replace("<title>", f"<script>{SCRIPT}</script><title>", 1), "utf-8")
    done = subprocess.run(
        [*chromium(), "--dump-dom", f"--user-data-dir={folder / 'profile'}", copy.as_uri()],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=120,
    )
    measured = re.search(r'data-measured="([^"]*)"', done.stdout)
    assert measured, done.stderr
    console = [line for line in done.stderr.splitlines() if ":CONSOLE" in line]
    return json.loads(html.unescape(measured[1])) | {"console": console}
