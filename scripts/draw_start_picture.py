"""Draws the picture on the Start page: the TCGA example's map, at the default settings."""

import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import thp_core as thp

TARGET = Path(__file__).parents[1] / "pages/parts/start/map.webp"
PIXELS = 1300  # across: about twice its width on the page, for dense screens


def without_legend(figure: Image.Image) -> Image.Image:
    """The widest blank band lies between the map and its legend."""
    inked_rows = np.flatnonzero((np.asarray(figure) < 250).any(axis=(1, 2)))
    last_of_map = int(inked_rows[np.diff(inked_rows).argmax()])
    return figure.crop((0, 0, figure.width, last_of_map + 4))


def main() -> None:
    net = thp.fit(thp.example("ovarian-tcga")).test()
    with tempfile.TemporaryDirectory() as folder:
        (path,) = net.export(folder, ["figure.png"], figure={"font_size": 8})
        picture = without_legend(Image.open(path).convert("RGB"))
    picture.thumbnail((PIXELS, PIXELS), Image.Resampling.LANCZOS)
    picture.save(TARGET, quality=75)


if __name__ == "__main__":
    main()
