"""The dashboard's waits and memory, measured in Chromium on the leukaemia probes. Run it alone.

python -m benchmarks.dashboard          every part
python -m benchmarks.dashboard start    some of: start, example, redraw, control, probes, memory
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd
import psutil

from benchmarks.common import finish, public_file, show, target
from benchmarks.speed import PROBES
from tests.browser.driver import User, chromium, dashboard, free_port, wait_until_serving
from thp_core.support.paths import APP_FOLDER

CHI, LINEAR = "Linked in any group (chi test)", "Linked with chosen signs (linear test)"
LAST_WORDS = "The method is that of"  # of the Start page, and all that the empty app says
CHANGES = 50
TURNS = 15
REDRAW_TURNS = 10  # single redraws vary by half
ONE_CONTROL = "st.write(f\"Now {st.radio('Choice', ['One', 'Two'])}\")"

# Not a locator's wait, which after a moment looks only every half second.
MAP_IS_DRAWN = """() => [...document.querySelectorAll(".stBidiComponent, .stBidiComponent *")]
    .some(host => host.shadowRoot?.querySelector(".thp-map")?.inspect())"""

# Resolves with the seconds from the next click or key to the frame with the new map, and to the one
# in which the rest of the page has followed.
STOPWATCH = """map => {
    let start;
    const begin = event => { start ??= event.timeStamp; };
    for (const type of ["click", "keydown"]) {
        addEventListener(type, begin, { capture: true, once: true });
    }
    const frameAfter = (element, changes, isDone) => new Promise(resolve => {
        const observer = new MutationObserver(() => {
            if (!isDone()) return;
            observer.disconnect();
            requestAnimationFrame(() => resolve((performance.now() - start) / 1000));
        });
        observer.observe(element, changes);
        setTimeout(() => resolve(Infinity), 20000);
    });
    const app = document.querySelector('[data-testid="stApp"]');
    const hasEnded = () => app.dataset.testScriptState === "notRunning";
    window.redrawn = Promise.all([
        frameAfter(map, { subtree: true, childList: true, characterData: true }, () => true),
        frameAfter(app, { attributeFilter: ["data-test-script-state"] }, hasEnded),
    ]).then(([map, page]) => ({ map, page: Math.max(map, page) }));
}"""


@contextmanager
def empty_app(line: str = f"st.write({LAST_WORDS!r})") -> Iterator[tuple[str, Any]]:
    """A Streamlit app of one line, with the dashboard's settings."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "empty.py")
        script.write_text(f"import streamlit as st\n{line}\n", encoding="utf-8")
        options = [f"--server.port={port}", "--server.headless=true"]
        command = [sys.executable, "-m", "streamlit", "run", str(script), *options]
        with subprocess.Popen(command, cwd=APP_FOLDER, stdout=subprocess.DEVNULL) as process:
            try:
                wait_until_serving(url, process)
                yield url, process
            finally:
                process.kill()


def seconds_to_first_page(browser: Any, server: Callable[[], Any]) -> dict[str, float]:
    user, start = User(browser, ""), time.perf_counter()
    with server() as (url, _):
        serving = time.perf_counter() - start
        user.page.goto(url)
        user.page.wait_for_function(
            "words => document.body.innerText.includes(words)", arg=LAST_WORDS
        )
        shown = time.perf_counter() - start
    user.context.close()
    return {"until_serving": serving, "until_first_page": shown}


def start(browser: Any) -> None:
    servers = {"empty": empty_app, "dashboard": dashboard}
    rows = [
        {"app": name, **seconds_to_first_page(browser, servers[name])}
        for name in [*servers] * TURNS
    ]
    medians = pd.DataFrame(rows).groupby("app").median()
    show(f"Seconds from the command (medians of {TURNS})", medians.reset_index())


def seconds_to_first_map(browser: Any) -> float:
    with dashboard() as (url, _):
        user = User(browser, url, "start").open()
        clicked = time.perf_counter()
        user.example("leukaemia")
        user.page.wait_for_function(MAP_IS_DRAWN, polling=10)
        seconds = time.perf_counter() - clicked
        user.context.close()
    return seconds


def example(browser: Any) -> None:
    seconds = median(seconds_to_first_map(browser) for _ in range(TURNS))
    title = f"From a click on the leukaemia example to its map (median of {TURNS})"
    show(title, [{"seconds": seconds}])


@contextmanager
def on_500_probes(browser: Any) -> Iterator[User]:
    with dashboard() as (url, _):
        user = User(browser, url, "probes")
        user.open("Data").upload("Expression data", public_file(PROBES))
        user.sees("Ready: 500 genes")
        user.go("Network")
        user.sees("of 500 genes")
        yield user
        user.context.close()


def time_redraw(user: User, change: str, action: Callable[[], None]) -> dict[str, Any]:
    user.sight()
    user.page.locator(".thp-map").evaluate(STOPWATCH)
    action()
    return {"change": change, **user.page.evaluate("window.redrawn")}


def redraws(user: User, turn: int) -> list[dict[str, Any]]:
    """Only "back" finds its network and map in the cache, so it shows what Streamlit takes."""
    sidebar = user.page.get_by_test_id("stSidebar")
    alpha = sidebar.get_by_label("Error rate (α)", exact=True)
    alpha.fill(f"{0.04 if turn % 2 else 0.01}{turn}1")
    rows = [
        time_redraw(user, "alpha", partial(alpha.press, "Enter")),
        time_redraw(user, "test", sidebar.get_by_text(LINEAR).click),
        time_redraw(user, "signs", sidebar.get_by_text("−1").last.click),
        time_redraw(user, "back", sidebar.get_by_text("+1").last.click),
    ]
    user.settle().pick(CHI)
    user.sight()
    return rows


@contextmanager
def on_tcga(browser: Any) -> Iterator[User]:
    with dashboard() as (url, _):
        user = User(browser, url, "tcga").open()
        user.example("ovarian-tcga")
        user.sees("direct links among")
        yield user
        user.context.close()


def bare_redraws(user: User) -> list[dict[str, Any]]:
    rows = []
    for choice in ("Two", "One"):
        user.settle().page.get_by_test_id("stMarkdown").evaluate(STOPWATCH)
        user.page.get_by_text(choice, exact=True).click()
        rows.append({"change": "choice", **user.page.evaluate("window.redrawn")})
    return rows


def redraw(browser: Any) -> None:
    """The three apps take turns, so that whatever else the machine does slows all alike."""
    rows = []
    with (
        empty_app(ONE_CONTROL) as (url, _),
        on_500_probes(browser) as probes,
        on_tcga(browser) as tcga,
    ):
        bare = User(browser, url)
        bare.page.goto(url)
        bare.sees("Now One")
        for turn in range(REDRAW_TURNS):
            rows += [{"app": "bare", **row} for row in bare_redraws(bare)]
            rows += [{"app": "500 genes", **row} for row in redraws(probes, turn)]
            rows += [{"app": "TCGA", **row} for row in redraws(tcga, turn)]
    medians = pd.DataFrame(rows).groupby(["app", "change"]).median()
    show(f"Seconds to redraw (medians of {REDRAW_TURNS})", medians.reset_index())
    seconds = medians.page
    for change in ("alpha", "test", "signs"):
        on_500 = seconds["500 genes", change]
        target(f"{change}: 500 genes over a bare app", on_500 / seconds["bare", "choice"], most=5)
        target(f"{change}: TCGA over 500 genes", seconds["TCGA", change] / on_500, most=2)


def seconds_until(user: User, action: Callable[[], Any], words: str) -> float:
    start = time.perf_counter()
    action()
    user.page.get_by_text(words).locator("visible=true").first.wait_for(timeout=900_000)
    seconds = time.perf_counter() - start
    user.sees(words)
    return seconds


def choose_all_probes(user: User) -> None:
    user.go("Data")
    user.select("Genes to analyse", "All genes")
    user.sees("Ready: 12,558 genes")


def control(browser: Any) -> None:
    with on_500_probes(browser) as user:
        choose_all_probes(user)
        fit = seconds_until(user, partial(user.go, "Network"), "of 12,558 genes;")
        user.go("Checks")
        user.sees("No check has passed")
        button = user.page.get_by_role("button", name="Run the negative control")
        verdict = seconds_until(user, button.click, "So far, after")
        kept = seconds_until(user, partial(user.click, "Cancel"), "Stopped after")
    show("Seconds on all probes", [{"fit_and_test": fit, "first_verdict": verdict, "cancel": kept}])
    target("the negative control's first verdict over one fit", verdict / fit, most=1)


def probes(browser: Any) -> None:
    with on_500_probes(browser) as user, tempfile.TemporaryDirectory() as folder:
        choose_all_probes(user)
        walk_through_pages(user, Path(folder))


def walk_through_pages(user: User, folder: Path) -> None:
    user.go("Network")
    user.sees("Fitting genes")
    cancel = seconds_until(user, partial(user.click, "Cancel"), "Below is the earlier result")
    target("seconds from Cancel to the earlier result", cancel, most=2)

    steps: dict[str, tuple[Callable[[], Any], str]] = {
        "Network, with the fit": (partial(user.click, "Start again"), "of 12,558 genes;"),
        "Heat map": (partial(user.tab, "Heat map"), "in each group."),
        "Compare settings": (partial(user.tab, "Compare"), "settings share"),
        "Modules": (partial(user.go, "Modules"), " genes form "),
        "Hubs": (partial(user.go, "Hubs"), "How α matters"),
        "How α matters": (partial(user.tab, "How α matters"), "keeps its rank"),
        "Differences": (partial(user.go, "Differences"), "in level between"),
        "Wiring": (partial(user.pick, "Differences in wiring"), "the networks of"),
        "Checks": (partial(user.go, "Checks"), "No check has passed"),
        "Export": (partial(user.go, "Export"), "The figure, as on"),
        **{
            name: (partial(user.download, name, folder), "Ready to export")
            for name in ("Save the analysis", "Report (HTML)", "PNG", "All tables")
        },
        "More files": (
            partial(user.pick, "More files: CSV, Cytoscape, text"),
            "Precision matrices",
        ),
        "Precision matrices": (
            partial(user.download, "Precision matrices", folder),
            "Ready to export",
        ),
    }
    rows = [{"step": name, "seconds": seconds_until(user, *step)} for name, step in steps.items()]
    show("All 12,625 probes", rows)


def memory_over_changes(user: User, server: psutil.Process) -> None:
    """A change is a new upload or choice of genes, and so a new fit, and then a new alpha."""
    used = []
    for i in range(CHANGES):
        user.go("Data")
        if i % 5 == 0:
            user.upload("Expression data", public_file(PROBES))
            user.sees("Ready: 500 genes")
        user.type("How many", 600 + i)
        user.sees(f"Ready: {600 + i} genes")
        user.go("Network")
        user.set_alpha(0.01 + i / 2000)
        user.sees(f"of {600 + i} genes")
        used.append(server.memory_info().rss / 1e9)
    tens = {f"{i + 1}-{i + 10}": median(used[i : i + 10]) for i in range(0, CHANGES, 10)}
    show("The server's GB, by changes of data and settings (medians)", [tens])
    target(
        "memory in the last ten changes over the second ten",
        median(used[-10:]) / tens["11-20"],
        most=1.1,
    )


def memory(browser: Any) -> None:
    with dashboard() as (url, process):
        memory_over_changes(User(browser, url, "memory").open(), psutil.Process(process.pid))


def main() -> None:
    parts = {part.__name__: part for part in (start, example, redraw, control, probes, memory)}
    chosen = sys.argv[1:] or list(parts)
    if not set(chosen) <= set(parts):
        sys.exit(f"Choose among: {', '.join(parts)}.")
    with chromium() as browser:
        for name in chosen:
            parts[name](browser)
    finish()


if __name__ == "__main__":
    main()
