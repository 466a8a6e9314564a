"""Starts the dashboard and drives it in Chromium. The benchmarks use this too."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]
LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


def find_chromium():
    names = (
        os.environ.get("THP_CHROMIUM"),
        "chromium",
        "chromium-browser",
        "google-chrome",
        "chrome",
    )
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def dashboard(*arguments, command=(sys.executable, "-m", "thp_core"), env=None, cwd=None):
    """Yields the address and the process."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    line = [*command, *arguments, "--port", str(port), "--no-browser"]
    with subprocess.Popen(
        line, env=os.environ | (env or {}), cwd=cwd, stdout=subprocess.DEVNULL
    ) as process:
        try:
            wait_until_serving(url, process)
            yield url, process
        finally:
            process.kill()


def wait_until_serving(url, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(3000):
        assert process.poll() is None, "the server stopped"
        try:
            direct.open(f"{url}/_stcore/health", timeout=5).close()
            return
        except OSError:
            time.sleep(0.02)
    raise TimeoutError("the server did not start")


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*QUIET, LOOPBACK_ONLY, *flags]
        )
        try:
            yield browser
        finally:
            browser.close()


@dataclass
class Sight:
    """A map's `inspect()`.

    `at` and `box` are in the page's pixels, and a gene's `place` in the scene's unit.
    """

    box: list
    scale: float
    selected: dict | None
    genes: list
    links: list
    regions: list
    labels: list

    def gene(self, name):
        return next(gene for gene in self.genes if gene["id"] == name)

    def holds(self, name):
        left, top, right, bottom = self.box
        x, y = self.gene(name)["at"]
        return left < x < right and top < y < bottom

    @property
    def labelled(self):
        return {label["genes"][0]: label["text"] for label in self.labels if label["genes"]}

    @property
    def overlaps(self):
        def meet(p, q):
            return all(
                min(p[axis + 2], q[axis + 2]) - max(p[axis], q[axis]) > 1e-6 for axis in (0, 1)
            )

        return [
            (p["text"], q["text"])
            for p, q in combinations(self.labels, 2)
            if meet(p["box"], q["box"])
        ]


class User:
    """One browser tab at 1280 × 800.

    With THP_SCREENSHOTS set to a folder, each step is photographed.
    """

    def __init__(self, browser, url, name="walk", theme=None):
        theme = theme or os.environ.get("THP_THEME", "light")
        self.context = browser.new_context(
            viewport={"width": 1280, "height": 800}, color_scheme=theme
        )
        self.page, self.url, self.name, self.steps = (
            self.context.new_page(),
            url,
            f"{name}-{theme}",
            0,
        )
        self.page.set_default_timeout(60_000)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        expect(self.page.locator(".st-key-navigation")).to_be_visible()
        return self.settle()

    def settle(self):
        self.page.wait_for_timeout(150)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )
        return self

    def go(self, name):
        bar = self.page.locator(".st-key-navigation")
        expect(bar.get_by_role("link", name="Export")).to_be_visible()
        if name == "Start":
            bar.get_by_role("link").first.click()
        elif bar.get_by_role("link", name=name, exact=True).count():
            bar.get_by_role("link", name=name, exact=True).click()
        else:
            bar.get_by_role("button", name="More").click()
            self.page.get_by_test_id("stPopoverBody").get_by_role("link", name=name).click()
        expect(self.page).to_have_title(f"{name} · THP Explorer")
        self.settle()

    def sees(self, text, within=None):
        expect(
            (within or self.page).get_by_text(text).locator("visible=true").first
        ).to_be_visible()
        self.settle()
        expect(self.page.get_by_text("itself failed")).to_have_count(0)
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        self.photograph()

    def photograph(self):
        if folder := os.environ.get("THP_SCREENSHOTS"):
            self.steps += 1
            self.page.wait_for_timeout(900)
            self.page.screenshot(path=Path(folder, f"{self.name}-{self.steps:02d}.png"))

    def click(self, label):
        self.page.get_by_role("button", name=label).locator("visible=true").first.click()
        self.settle()

    def pick(self, text):
        self.page.get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()

    def tab(self, name):
        tab = self.page.get_by_role("radiogroup", name="View").get_by_role("radio", name=name)
        tab.click()
        self.settle()
        tab.evaluate("tab => tab.scrollIntoView()")

    def example(self, name):
        self.page.locator(f".st-key-example_{name} button").locator("visible=true").first.click()

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        offered = self.page.get_by_role("option", name=option).first
        for _ in range(2):  # a rerun of the page closes an open list
            box.click()
            box.fill(option)
            with suppress(PlaywrightTimeout):
                offered.wait_for(timeout=5_000)
                break
        offered.click()
        self.settle()

    def type(self, label, value):
        box = self.page.get_by_label(label, exact=True).first
        box.fill(str(value))
        box.press("Enter")
        self.settle()

    def set_alpha(self, value):
        self.type("Error rate (α)", value)

    def upload(self, label, *paths):
        self.page.get_by_test_id("stFileUploader").filter(has_text=label).locator(
            "input"
        ).set_input_files(paths)
        self.settle()

    def download(self, label, folder):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).locator("visible=true").first.click()
        path = Path(folder, started.value.suggested_filename)
        started.value.save_as(path)
        return path

    def sight(self, number=0):
        """What a map shows, once it is at rest and the server has heard of every click, drag and
        zoom.
        """
        shown = self.settle().page.locator(".thp-map").nth(number)
        expect(shown).to_be_visible()
        return self.look(shown)

    def look(self, shown):
        found = self.page.wait_for_function("map => map.inspect()", arg=shown.element_handle())
        return Sight(**json.loads(found.evaluate("sight => JSON.stringify(sight)")))

    def click_gene(self, gene):
        self.page.mouse.click(*self.sight().gene(gene)["at"])
        return self.sight()

    def click_link(self, first, second):
        self.page.mouse.click(
            *next(link["at"] for link in self.sight().links if {*link["genes"]} == {first, second})
        )
        return self.sight()

    def click_region(self, module):
        self.sight()
        shown = self.page.locator(".thp-map").first
        self.page.mouse.click(*shown.evaluate("(map, module) => map.pointOnRegion(module)", module))
        return self.sight()

    def drag(self, start, right, down):
        x, y = start
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=4)
        self.page.mouse.up()
