"""MaxQuant's proteinGroups.txt: one family of intensity columns among a hundred others."""

import re

from thp_core.reading.cells.rows import Headed
from thp_core.reading.formats.program_exports import (
    ExportColumns,
    Marks,
    choose_family,
    columns_titled,
    read_export,
)
from thp_core.reading.matrix import Flag, Matrix
from thp_core.reading.name_groups import without_replicate
from thp_core.reading.roles.orientation import Hints, is_label_like

# Best first. Reporter columns without an experiment's name are sums over the experiments, where
# there are any.
FAMILIES = (
    ("Reporter intensity corrected", r"Reporter intensity corrected (\d+ .+)"),
    ("Reporter intensity corrected", r"Reporter intensity corrected (\d+)"),
    ("Reporter intensity", r"Reporter intensity (\d+ .+)"),
    ("Reporter intensity", r"Reporter intensity (\d+)"),
    ("LFQ intensity", r"LFQ intensity (.+)"),
    ("Intensity", r"Intensity (.+)"),
    ("iBAQ", r"iBAQ (?!peptides)(.+)"),
)
NAMES = ("Gene names", "Protein names", "Majority protein IDs")
MARKS = Marks(
    # Decoy since version 2.8.
    ("Reverse", "Decoy", "Potential contaminant", "Contaminant", "Only identified by site"),
    r"\+",
    Flag("MaxQuant", "reverse, contaminant or only identified by site"),
)


def is_maxquant(header: list[str]) -> bool:
    if "Protein IDs" not in header:
        return False
    return any(re.fullmatch(form, title) for _, form in FAMILIES for title in header)


def read_maxquant(headed: Headed, hints: Hints) -> Matrix:
    header = headed.header
    family = choose_family(headed, "MaxQuant", FAMILIES, hints.recipe)
    about = {"experiment": family.columns}
    conditions = {j: without_replicate(run) for j, run in family.columns.items()}
    if not family.measure.startswith("Reporter") and is_label_like(list(conditions.values())):
        about["condition"] = conditions
    titles = {j: header[j] for j in family.columns}
    names = columns_titled(header, NAMES)
    layout = ExportColumns(
        "MaxQuant", titles, header.index("Protein IDs"), names, about, marks=MARKS
    )
    return read_export(headed, layout, hints, family)
