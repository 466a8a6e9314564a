"""Photographs the dashboard for the README and the guide, in one run of Chromium.

python -m scripts.draw_manual_pictures

The airway study comes from the folder that THP_TEST_DATA names.
"""

from io import BytesIO
from pathlib import Path

from PIL import Image

from benchmarks.common import public_file
from tests.browser.driver import User, chromium, dashboard

DOCS = Path(__file__).parents[1] / "docs"
COLOURS = 256  # in place of millions, which keeps a picture near 100 KB
DRAWING_MS = 2500  # charts are drawn after the page has settled


def photograph(user: User, name: str) -> None:
    user.page.mouse.move(0, 0)  # so that no tooltip shows
    user.settle().page.wait_for_timeout(DRAWING_MS)
    screen = Image.open(BytesIO(user.settle().page.screenshot())).convert("RGB")
    # The octree keeps rare colours, such as a legend's, which the median cut would merge.
    small = screen.quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    path = DOCS / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    small.save(path, optimize=True)


def airway_experiment(user: User) -> None:
    counts = public_file("textbook/airway/airway_rawcounts.csv.gz")
    user.open().upload("Your expression data", counts, counts.with_name("airway_metadata.csv"))
    user.click("dex")
    user.sees("Ready:")
    photograph(user, "pictures/samples")
    user.go("Differences")
    user.sees("genes differ in level")
    photograph(user, "pictures/levels")


def ovarian_cohort(user: User) -> None:
    user.open().example("ovarian-tcga")
    user.sees("direct links among")
    user.sight()
    photograph(user, "network")
    user.go("Export")
    user.sees("The figure, as on")
    photograph(user, "pictures/export")

    user.go("Modules")
    user.select("Module", "extracellular matrix")
    user.sees("Highest in C1")
    photograph(user, "pictures/modules")
    user.tab("Survival")
    user.sees("hazard")
    photograph(user, "pictures/survival")

    user.go("Network")
    user.type("Find a gene", "COL4A1 COL4A2")
    user.sees("STRING lists the two proteins as interacting")
    photograph(user, "pictures/link")

    user.go("Differences")
    user.pick("Differences in wiring")
    user.sees("programmes are wired differently")
    photograph(user, "pictures/wiring")

    user.go("Checks")
    user.click("Split in halves")
    user.sees("hold in the other half")
    user.page.get_by_text("hold in the other half").last.scroll_into_view_if_needed()
    photograph(user, "pictures/replication")


def main() -> None:
    with dashboard() as (url, _), chromium() as browser:
        for walk in (airway_experiment, ovarian_cohort):
            walk(User(browser, url, theme="light"))


if __name__ == "__main__":
    main()
