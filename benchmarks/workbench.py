"""How long after a task is dropped the workbench shows the plan's new figures.

    python benchmarks/workbench.py CASES/plan_100x6.json CASES/plan_1000x8.json

The time runs in Chromium, from the release of the mouse button until the frame with the answer is
painted. It includes Evaluate on a private server and the writing of the draft.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, expect, sync_playwright

BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE_MS = 600_000
# A timer that is set in an animation frame fires once that frame is painted.
TIME_THE_NEXT_DROP = """() => {
    const app = document.querySelector(".app");
    window.dropTime = new Promise((resolve) => addEventListener("pointerup", (release) => {
        new MutationObserver((_, observer) => {
            if (app.ariaBusy === "true") return;
            observer.disconnect();
            const painted = () => resolve(performance.now() - release.timeStamp);
            requestAnimationFrame(() => setTimeout(painted));
        }).observe(app, {attributeFilter: ["aria-busy"]});
    }, {once: true, capture: true}));
}"""


def settle(page: Page) -> None:
    expect(page.locator(".app")).to_have_attribute("aria-busy", "false", timeout=PATIENCE_MS)


def drop_a_task(page: Page, rng: random.Random) -> float:
    """Drags a station's longest task to the next station. Gives the milliseconds."""
    station = rng.randint(1, page.locator(".column").count())
    while not (blocks := page.locator(f'[data-station="{station}"] .block').all()):
        station = station % page.locator(".column").count() + 1
    block = max(blocks, key=lambda each: each.evaluate("block => block.offsetHeight"))
    task, target = block.get_attribute("data-task"), f'[data-station="{station + 1}"]'
    page.locator(target).evaluate("column => column.scrollIntoView({inline: 'center'})")
    block.hover()
    page.mouse.down()
    page.locator(target).hover()
    page.evaluate(TIME_THE_NEXT_DROP)
    page.mouse.up()
    milliseconds: float = page.evaluate("window.dropTime")
    expect(page.locator(f"{target} .block.selected")).to_have_attribute("data-task", task or "")
    assert page.locator("aside output").get_attribute("data-objective"), "the drop has no figure"
    return milliseconds


def measure(browser: Browser, file: Path, drops: int, search_seconds: float) -> list[float]:
    command = [sys.executable, "-m", "coevo_client", "ui", str(file), "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as drafts,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=os.environ | {"XDG_STATE_HOME": drafts}
        ) as workbench,
    ):
        try:
            assert workbench.stdout is not None
            page = browser.new_page(viewport={"width": 1920, "height": 1040})
            page.goto(workbench.stdout.readline().strip())
            page.get_by_label("Time limit in seconds").fill(str(search_seconds))
            page.locator("header .primary").click()
            settle(page)
            rng, times = random.Random(0), []
            for _ in range(drops):
                if generations := page.locator(".rail button:not([data-generation='0'])").all():
                    rng.choice(generations).click()
                    settle(page)
                times.append(drop_a_task(page, rng))
            page.close()
            return times
        finally:
            workbench.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("requests", nargs="+", type=Path)
    parser.add_argument("--drops", type=int, default=30)
    parser.add_argument("--time-limit", type=float, default=10, help="of the first search, in s")
    arguments = parser.parse_args()
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
        browser = playwright.chromium.launch(executable_path=program, args=BROWSER_FLAGS)
        print("| request | drops | first, ms | median, ms | slowest, ms |")
        print("| --- | ---: | ---: | ---: | ---: |")
        for file in arguments.requests:
            times = measure(browser, file, arguments.drops, arguments.time_limit)
            cells = (f"{each:.0f}" for each in (times[0], statistics.median(times), max(times)))
            print(f"| {file.stem} | {len(times)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
