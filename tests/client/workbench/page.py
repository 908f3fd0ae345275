"""The workbench's page, used as a person would."""

import os
from importlib import resources

import pytest
from playwright.sync_api import expect

PATIENCE_MS = 60_000
TASKS_OF_EACH = "all => all.map(x => [...x.querySelectorAll('.block')].map(b => b.dataset.task))"
AXE = resources.files("coevo_client.workbench") / "node_modules" / "axe-core" / "axe.min.js"


class Page:
    def __init__(self, tab):
        self.tab = tab
        tab.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)

    def settle(self):
        """Until every action is answered and no search runs."""
        expect(self.tab.locator(".app")).to_have_attribute("aria-busy", "false")

    def press(self, name, role="button"):
        self.tab.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def keys(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)
            self.settle()

    def field(self, label):
        return self.tab.get_by_label(label, exact=True)

    def choose(self, label, option):
        self.field(label).select_option(label=option)
        self.settle()

    def _to_start(self):
        self.tab.locator(".workspace, .start").wait_for()
        if self.tab.locator(".workspace").count():
            self.press("Open")

    def open_file(self, path):
        self._to_start()
        self.tab.locator(".drop input").set_input_files(path)
        self.settle()

    def open_blank(self):
        self._to_start()
        self.press("Start from nothing")

    def open_card(self, name):
        self._to_start()
        self.tab.locator(".card", has=self.tab.get_by_text(name, exact=True)).click()
        self.settle()

    def drop_file(self, name, text):
        script = """([name, text]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        }"""
        self.tab.evaluate(script, [name, text])
        self.settle()

    def go_to(self, page):
        """A page of the problem."""
        self.press("Problem", "tab")
        self.press(page)

    def cell(self, grid, row, label):
        return self.tab.locator(f'[aria-label="{grid}"] [data-cell="{row} {label}"]')

    def type(self, grid, row, label, *texts):
        """Into this cell, and on down the page."""
        self.cell(grid, row, label).click()
        for text in texts:
            self.tab.keyboard.type(text)
            self.tab.keyboard.press("Enter")
        self.settle()

    def paste(self, grid, row, label, text):
        self.cell(grid, row, label).click()
        self.tab.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.keys("Control+v")

    def accessibility_faults(self):
        """By axe-core, which `make lint` installs. The sheets in the frame are the report's."""
        if not AXE.is_file():
            (pytest.fail if "CI" in os.environ else pytest.skip)("axe-core is not installed")
        if not self.tab.evaluate("'axe' in window"):
            self.tab.evaluate(AXE.read_text("utf-8"))
        options = {"iframes": False, "preload": False, "resultTypes": ["violations"]}
        found = self.tab.evaluate("options => axe.run(options)", options)["violations"]
        return [(each["id"], each["nodes"][0]["html"]) for each in found]

    def show_generation(self, number):
        self.tab.locator(f'.rail [data-generation="{number}"]').click()
        self.settle()

    def block(self, task):
        return self.tab.locator(f'.block[data-task="{task}"]')

    def hold(self, task, station):
        self.block(task).hover()
        self.tab.mouse.down()
        box = self.tab.locator(f'[data-station="{station}"]').bounding_box()
        self.tab.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)

    def drag(self, task, station):
        self.hold(task, station)
        self.tab.mouse.up()
        self.settle()

    def save(self, file, folder):
        self.press("Save")
        with self.tab.expect_download() as started:
            self.tab.locator(f'[data-file="{file}"]').click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def tasks(self, chart=0):
        columns = self.tab.locator(".chart").nth(chart).locator(".column")
        columns.first.wait_for()
        return columns.evaluate_all(TASKS_OF_EACH)

    def stations(self, chart=0):
        return ["".join(sorted(tasks)) for tasks in self.tasks(chart)]

    def lanes(self):
        return ["".join(tasks) for tasks in self.tab.locator(".lane").evaluate_all(TASKS_OF_EACH)]

    def allowed(self):
        places = self.tab.locator(".allowed").evaluate_all("all => all.map(x => x.dataset.station)")
        return list(map(int, places))

    def text(self, selector):
        return " ".join(" ".join(self.tab.locator(selector).all_inner_texts()).split())

    @property
    def objective(self):
        return float(self.tab.locator("aside output").get_attribute("data-objective"))

    @property
    def status(self):
        return self.text("aside .status mark")
