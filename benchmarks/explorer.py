"""How quickly the map appears and answers, in Chromium without a graphics card. Run it alone.

python -m benchmarks.explorer          ovarian-tcga, and then all 12,625 leukaemia probes
python -m benchmarks.explorer quick    only ovarian-tcga
"""

import sys
from collections.abc import Callable
from functools import partial
from statistics import median

from playwright.sync_api import Browser

from benchmarks.common import finish, public_file, show, target
from benchmarks.dashboard import MAP_IS_DRAWN
from benchmarks.speed import PROBES
from tests.browser.driver import User, chromium, dashboard

LONG_WAIT = 1_800_000  # milliseconds

# Notes the longest task, and when the test's answer and the map were first on the page.
WATCH = """() => {
    const watch = (window.watch = { busy: 0, answer: null, map: null });
    new PerformanceObserver(tasks => {
        for (const task of tasks.getEntries()) {
            watch.busy = Math.max(watch.busy, task.duration / 1000);
        }
    }).observe({ type: "longtask" });
    const look = () => {
        const main = document.querySelector('[data-testid="stMain"]');
        if (/ links among /.test(main?.textContent)) watch.answer ??= performance.now() / 1000;
        if ((MAP_IS_DRAWN)()) watch.map = performance.now() / 1000;
        else setTimeout(look, 20);
    };
    look();
}""".replace("MAP_IS_DRAWN", MAP_IS_DRAWN)

# Frames a second over two seconds, in which every frame gets a new turn of the wheel or move of the
# mouse.
FRAMES = """async (canvas, gesture) => {
    const { x, y, width, height } = canvas.getBoundingClientRect();
    canvas.focus({ preventScroll: true }); // or the wheel would be left to the page
    const start = performance.now();
    let frames = 0;
    for (; performance.now() - start < 2000; frames++) {
        const phase = (performance.now() - start) / 2000;
        const swing = gesture === "pan" ? 120 * Math.sin(2 * Math.PI * phase) : 0;
        const at = { clientX: x + width / 2 + swing, clientY: y + height / 2, pointerId: 1 };
        const deltaY = frames % 60 < 30 ? -25 : 25;
        if (gesture === "pan") canvas.dispatchEvent(new PointerEvent("pointermove", at));
        else canvas.dispatchEvent(new WheelEvent("wheel", { ...at, deltaY }));
        await new Promise(requestAnimationFrame);
    }
    return (1000 * frames) / (performance.now() - start);
}"""

# Resolves with the seconds from the next click to the frame that has a new title and its charts in
# the panel.
PANEL = """() => { window.opened = new Promise(resolve => {
    const panel = () => document.querySelector(".st-key-panel");
    const title = () => panel()?.querySelector("h5")?.textContent;
    const charts = () => [...panel().querySelectorAll(".stPlotlyChart")];
    const drawn = () => charts().length && charts().every(chart => chart.querySelector(".trace"));
    const before = title();
    addEventListener("pointerup", ({ timeStamp }) => {
        const look = () => {
            const changed = title() && title() !== before && drawn();
            if (changed) resolve((performance.now() - timeStamp) / 1000);
            else requestAnimationFrame(look);
        };
        look();
    }, { capture: true, once: true });
    setTimeout(() => resolve(Infinity), 20000);
}); }"""


def seconds_to_map(user: User, start: Callable[[], None]) -> float:
    """From the sentence that gives the test's result, which is sent before the map is laid out."""
    user.page.evaluate(WATCH)
    start()
    user.page.wait_for_function("watch.map", timeout=LONG_WAIT)
    return float(user.page.evaluate("watch.map - watch.answer"))


def frame_rate(user: User, gesture: str) -> float:
    left, top, _, _ = user.sight().box
    if gesture == "pan":
        user.page.mouse.move(left + 2, top + 2)
        user.page.mouse.down()
    rate = user.page.locator(".thp-map canvas").evaluate(FRAMES, gesture)
    if gesture == "pan":
        user.page.mouse.up()
    return float(rate)


def frame_rates(user: User) -> dict[str, float]:
    rates = {}
    for name, gesture, steps in (
        ("zoom", "zoom", 0),
        ("pan from afar", "pan", 0),
        ("pan up close", "pan", 2),
    ):
        for _ in range(steps):
            user.click("Zoom in")
        rates[name] = frame_rate(user, gesture)
        user.click("Show the whole")
    return rates


def seconds_to_panel(user: User, click: Callable[[], object]) -> float:
    user.page.evaluate(PANEL)
    click()
    seconds = float(user.page.evaluate("window.opened"))
    user.click("Close")
    return seconds


def panels(user: User) -> dict[str, list[float]]:
    modules = [label["module"] for label in user.sight().labels if label["module"]][:5]
    waits = {
        "module": [seconds_to_panel(user, partial(user.click_region, module)) for module in modules]
    }
    for _ in range(2):
        user.click("Zoom in")
    sight = user.sight()
    left, top, right, bottom = sight.box

    def stays_clear(thing: dict) -> bool:
        """Of labels, which take a click, and of the edges and the panel, which move the picture."""
        x, y = thing["at"]
        boxes = (label["box"] for label in sight.labels)
        if any(box[0] - 1 < x < box[2] + 1 and box[1] - 1 < y < box[3] + 1 for box in boxes):
            return False
        return bool(left + 100 < x < right - 450 and top + 100 < y < bottom - 150)

    genes = [gene["id"] for gene in sight.genes if stays_clear(gene)][:5]
    links = [link["genes"] for link in sight.links if stays_clear(link)][:5]
    waits["gene"] = [seconds_to_panel(user, partial(user.click_gene, gene)) for gene in genes]
    waits["link"] = [seconds_to_panel(user, partial(user.click_link, *ends)) for ends in links]
    return waits


def other_views(user: User) -> None:
    for menu, choice in (("Groups", "Groups side by side"), ("Show", "1,000 strongest links")):
        user.select(menu, choice)
        user.sight()
    for page in ("Modules", "Hubs", "Export"):
        user.go(page)
    user.sees("The figure, as on")


def measure(user: User, name: str, start: Callable[[], None], *, has_targets: bool) -> None:
    """Only the limit on busy time holds for every size."""
    wait = seconds_to_map(user, start)
    sight = user.sight()
    show(name, [{"genes": len(sight.genes), "regions": len(sight.regions), "seconds_to_map": wait}])
    rates = frame_rates(user)
    show("Frames a second", [rates])
    waits = panels(user)
    rows = [
        {"click": kind, "median": median(times), "most": max(times)}
        for kind, times in waits.items()
    ]
    table = show("Seconds from a click to its panel", rows)
    other_views(user)
    if has_targets:
        target("seconds from the test to the map", wait, most=3)
        target("frames a second", min(rates.values()), least=30)
        target("median seconds to the slowest kind of panel", table["median"].max(), most=0.4)
    target(f"longest busy time in seconds, {name}", user.page.evaluate("watch.busy"), most=2)


def measure_maps(browser: Browser) -> None:
    with dashboard() as (url, _):
        user = User(browser, url, "tcga").open()
        measure(user, "ovarian-tcga", partial(user.example, "ovarian-tcga"), has_targets=True)
        user.context.close()
        if "quick" not in sys.argv:
            user = User(browser, url, "probes")
            user.open("Data").upload("Expression data", public_file(PROBES))
            user.select("Genes to analyse", "All genes")
            user.sees("Ready: 12,558 genes")
            measure(user, "all 12,625 probes", partial(user.go, "Network"), has_targets=False)


def main() -> None:
    with chromium() as browser:
        measure_maps(browser)
    finish()


if __name__ == "__main__":
    main()
