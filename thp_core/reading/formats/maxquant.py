"""MaxQuant's proteinGroups.txt: one family of intensity columns among a hundred others."""

from dataclasses import replace

from thp_core.reading.cells.rows import Headed
from thp_core.reading.formats.program_exports import (
    Marks,
    Program,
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
NAMES = ("Protein IDs", "Gene names", "Protein names", "Majority protein IDs")
MARKS = Marks(
    # Decoy since version 2.8.
    ("Reverse", "Decoy", "Potential contaminant", "Contaminant", "Only identified by site"),
    r"\+",
    Flag("MaxQuant", "reverse, contaminant or only identified by site"),
)
MAXQUANT = Program("MaxQuant", NAMES, FAMILIES, MARKS)


def read_maxquant(headed: Headed, hints: Hints) -> Matrix:
    layout = MAXQUANT.columns(headed, hints.recipe.measure)
    about = {"experiment": layout.measured}
    conditions = {j: without_replicate(run) for j, run in layout.measured.items()}
    if not layout.measure.startswith("Reporter") and is_label_like(list(conditions.values())):
        about["condition"] = conditions
    titles = {j: headed.header[j] for j in layout.measured}
    return read_export(headed, replace(layout, measured=titles, about_samples=about), hints)
