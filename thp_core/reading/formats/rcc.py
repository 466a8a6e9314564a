"""NanoString's RCC files: one sample each, in tagged blocks of comma-separated lines."""

import csv
import re

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.formats.delimited import lines
from thp_core.reading.matrix import Flag, Matrix
from thp_core.reading.roles import measures
from thp_core.support.errors import DataError

_START = re.compile(rb'(\xef\xbb\xbf)?\s*"?<Header>"?[,\s]*FileVersion')
_TAG = re.compile(r"<(/?)(\w+)>")
_MEASURED_CLASS = re.compile(r"endogenous|housekeeping|protein$", re.IGNORECASE)
_SEVERAL_SAMPLES = re.compile(r"Endogenous\ds")  # PlexSet numbers the eight samples of a lane so
_COLUMNS = ("CodeClass", "Name", "Count")
_ABOUT_THE_SAMPLE = {
    "Sample ID": ("Sample_Attributes", "ID"),
    "Cartridge": ("Lane_Attributes", "CartridgeID"),
    "Binding density": ("Lane_Attributes", "BindingDensity"),
}
CONTROL = Flag("nCounter", "control probes")


def is_rcc(source: Source) -> bool:
    return bool(_START.match(source.start(60)))


def read_rcc(source: Source, recipe: Recipe) -> Matrix:
    measures.refuse_choice(source.name, recipe.measure)
    blocks = _blocks(source, recipe.encoding)
    header, *rows = blocks.get("Code_Summary") or [[]]
    try:
        places = [header.index(title) for title in _COLUMNS]
        classes, genes, counts = ([row[j] for row in rows] for j in places)
        values = np.array([counts], dtype=float)
    except (ValueError, IndexError):
        raise _damaged(source) from None
    if not rows:
        raise _damaged(source)
    if any(map(_SEVERAL_SAMPLES.match, classes)):
        raise DataError(
            f"{source.name} is a PlexSet file, which holds several samples. Export a table of "
            "counts from nSolver, and give that."
        )

    about = {}
    for title, (block, key) in _ABOUT_THE_SAMPLE.items():
        stated = {row[0]: row[1] for row in blocks.get(block, []) if len(row) > 1}
        about[title] = [stated.get(key, "")]
    sentence = "Read nCounter's counts from one RCC file for each sample, named after the file."
    facts = {"file": source.name, "genes_in": "rows", "reason": "each file holds one sample"}
    return Matrix(
        values,
        [source.stem],
        genes,
        sample_info=about,
        notices=[Notice("table_read", sentence, facts)],
        units="counts",
        flags=[None if _MEASURED_CLASS.match(kind) else CONTROL for kind in classes],
    )


def _blocks(source: Source, encoding: str | None) -> dict[str, list[list[str]]]:
    """The rows of each block that is closed. A file that is cut short thus lacks its last one."""
    blocks, rows = {}, list[list[str]]()
    try:
        for row in csv.reader(lines(source, encoding)):
            cells = [cell.strip() for cell in row]
            if not any(cells):
                continue
            tag = _TAG.fullmatch(cells[0])
            if tag is None:
                rows.append(cells)
                continue
            if tag[1]:
                blocks[tag[2]] = rows
            rows = []
    except csv.Error:
        raise _damaged(source) from None
    return blocks


def _damaged(source: Source) -> DataError:
    return DataError(
        f"{source.name} is an RCC file, but its block Code_Summary is cut short or damaged. Copy "
        "the file again, or leave it out."
    )
