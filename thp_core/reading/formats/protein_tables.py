"""The protein tables of MaxQuant, DIA-NN, FragPipe, Spectronaut and Proteome Discoverer."""

import re
from dataclasses import replace

from thp_core.reading.cells.rows import Headed
from thp_core.reading.cells.table import numeric_columns
from thp_core.reading.formats.program_exports import (
    ExportColumns,
    Marks,
    Program,
    columns_titled,
    read_export,
)
from thp_core.reading.matrix import Flag, Matrix
from thp_core.reading.name_groups import suggested_groups
from thp_core.reading.roles.orientation import Hints
from thp_core.support.wording import some

# Best first. Reporter columns without an experiment's name are sums over the experiments, where
# there are any.
MAXQUANT_FAMILIES = (
    ("Reporter intensity corrected", r"Reporter intensity corrected (\d+ .+)"),
    ("Reporter intensity corrected", r"Reporter intensity corrected (\d+)"),
    ("Reporter intensity", r"Reporter intensity (\d+ .+)"),
    ("Reporter intensity", r"Reporter intensity (\d+)"),
    ("LFQ intensity", r"LFQ intensity (.+)"),
    ("Intensity", r"Intensity (.+)"),
    ("iBAQ", r"iBAQ (?!peptides)(.+)"),
)
MAXQUANT_NAMES = ("Protein IDs", "Gene names", "Protein names", "Majority protein IDs")
MAXQUANT_MARKS = Marks(
    # Decoy since version 2.8.
    ("Reverse", "Decoy", "Potential contaminant", "Contaminant", "Only identified by site"),
    r"\+",
    Flag("MaxQuant", "reverse, contaminant or only identified by site"),
)
MAXQUANT = Program("MaxQuant", MAXQUANT_NAMES, MAXQUANT_FAMILIES, MAXQUANT_MARKS)

DIANN_NAMES = (
    "Protein.Group",
    "Genes",
    "Protein.Ids",
    "Protein.Names",
    "First.Protein.Description",
)
DIANN_COUNTS = ("N.Sequences", "N.Proteotypic.Sequences")
_RAW_FILE = re.compile(r"\.(raw|d|mzml|wiff2?|dia)(\.dia)?$", re.IGNORECASE)

FRAGPIPE_NAMES = ("Protein ID", "Protein", "Gene", "Gene Names", "Entry Name", "Description")
FRAGPIPE_MEASURES = (  # best first
    "MaxLFQ Intensity",
    "Intensity",
    "Razor Intensity",
    "MaxLFQ Unique Intensity",
    "MaxLFQ Total Intensity",
    "Unique Intensity",
    "Total Intensity",
    "Spectral Count",
    "Razor Spectral Count",
    "Unique Spectral Count",
    "Total Spectral Count",
)
_FRAGPIPE_SAMPLE = (
    r"(?!(?:Combined|Summarized|Razor|Unique|Total) )(.+)(?<! MaxLFQ)(?<! Razor)(?<! Unique)(?<!"
    r" Total)"
)
TMT_NAMES = ("Index", "Gene", "ProteinID", "Protein ID", "Protein")
TMT_REFERENCES = ("RefInt_", "RefDInt_")  # how the titles of each plex's reference channel start
FRAGPIPE_MARKS = Marks(
    ("Protein", "Protein ID", "ProteinID", "Index"),
    "(contam|rev)_.*",
    Flag("FragPipe", "contaminant or decoy"),
)
FRAGPIPE_FAMILIES = [(measure, f"{_FRAGPIPE_SAMPLE} {measure}") for measure in FRAGPIPE_MEASURES]
FRAGPIPE = Program("FragPipe", FRAGPIPE_NAMES, FRAGPIPE_FAMILIES, FRAGPIPE_MARKS)

SPECTRONAUT_NAMES = (
    "PG.ProteinGroups",
    "PG.ProteinAccessions",
    "PG.UniProtIds",
    "PG.Genes",
    "PG.ProteinNames",
    "PG.ProteinDescriptions",
)
SPECTRONAUT_FAMILIES = [
    (measure, rf"(?:(?:\[|X\.)\d+[\].] ?)?(.+)\.{re.escape(measure)}")
    for measure in ("PG.Quantity", "PG.MS2Quantity", "PG.MS1Quantity", "PG.Log2Quantity", "PG.IBAQ")
]
SPECTRONAUT = Program("Spectronaut", SPECTRONAUT_NAMES, SPECTRONAUT_FAMILIES)

DISCOVERER_NAMES = ("Accession", "Gene Symbol", "Description")
# Its titles lose their punctuation in an export for R, so any separator will do.
DISCOVERER_FAMILIES = [
    (measure, rf"Abundances?[\W_]+{word}[\W_]*(F\d+(?:[\W_].*)?)")
    for measure, word in (
        ("Abundances (Normalized)", "Normali[sz]ed"),
        ("Abundance", ""),
        ("Abundances (Scaled)", "Scaled"),
    )
]
# The file, any channel of a label, and then the sample's type and the study's factors.
_DISCOVERER_SAMPLE = re.compile(
    r"(F\d+(?:[\W_]+(?:1[123]\d[NC]?D?|Light|Medium|Heavy)(?![^\W_]))?)[\W_]*(.*)",
    re.IGNORECASE,
)
DISCOVERER_MARKS = Marks(("Contaminant",), "(?i)true", Flag("Proteome Discoverer", "contaminant"))
DISCOVERER = Program("Proteome Discoverer", DISCOVERER_NAMES, DISCOVERER_FAMILIES, DISCOVERER_MARKS)


def read(headed: Headed, hints: Hints) -> Matrix | None:
    """None if the table is of none of these programs."""
    header = headed.header
    if _is_diann(header):
        return _read_diann(headed, hints)
    if "NumberPSM" in header and "ReferenceIntensity" in header:
        return _read_tmt_report(headed, hints)
    is_fragpipe = columns_titled(header, ("Entry Name", "Protein Probability"))
    if is_fragpipe and columns_titled(header, FRAGPIPE_NAMES[:2]) and FRAGPIPE.families(header):
        return read_export(headed, FRAGPIPE.columns(headed, hints.recipe.measure), hints)
    if SPECTRONAUT.families(header):
        return read_export(headed, SPECTRONAUT.columns(headed, hints.recipe.measure), hints)
    if DISCOVERER.families(header):
        return _read_discoverer(headed, hints)
    return None


def read_maxquant(headed: Headed, hints: Hints) -> Matrix:
    layout = MAXQUANT.columns(headed, hints.recipe.measure)
    about = {"experiment": layout.measured}
    conditions = suggested_groups(list(layout.measured.values()))
    if conditions and not layout.measure.startswith("Reporter"):
        about["condition"] = dict(zip(layout.measured, conditions, strict=True))
    titles = {j: headed.header[j] for j in layout.measured}
    return read_export(headed, replace(layout, measured=titles, about_samples=about), hints)


def _is_diann(header: list[str]) -> bool:
    if "Run" in header or "File.Name" in header:
        return False  # a long table
    by_gene = header[:1] == ["Genes"] and bool(_RAW_FILE.search(header[-1]))
    return by_gene or ("Protein.Group" in header and len(columns_titled(header, DIANN_NAMES)) > 2)


def _read_diann(headed: Headed, hints: Hints) -> Matrix:
    header = headed.header
    names = columns_titled(header, DIANN_NAMES)
    described = {*names, *columns_titled(header, DIANN_COUNTS)}
    rest = [j for j in numeric_columns(headed, hints.recipe.missing) if j not in described]
    raw_files = [j for j in rest if _RAW_FILE.search(header[j])]
    runs = raw_files if 2 * len(raw_files) > len(rest) else rest
    others = set(range(len(header))).difference(runs)
    sentence = "The samples are the runs of DIA-NN's matrix of intensities."
    layout = ExportColumns("DIA-NN", sentence, {j: header[j] for j in runs}, names[:1], others)
    return read_export(headed, layout, hints)


def _read_tmt_report(headed: Headed, hints: Hints) -> Matrix:
    """FragPipe's abundance and ratio reports have their samples after the reference."""
    header = headed.header
    names = columns_titled(header, TMT_NAMES)
    channels = {j: header[j] for j in range(header.index("ReferenceIntensity") + 1, len(header))}
    samples = {j: title for j, title in channels.items() if not title.startswith(TMT_REFERENCES)}
    sentence = "The samples are the columns after ReferenceIntensity in FragPipe's report."
    if references := [title for j, title in channels.items() if j not in samples]:
        sentence += f" The reference channels were not used: {some(references)}."
    layout = ExportColumns("FragPipe", sentence, samples, names, marks=FRAGPIPE_MARKS)
    return read_export(headed, layout, hints)


def _read_discoverer(headed: Headed, hints: Hints) -> Matrix:
    """Reads titles such as 'Abundance: F1: 126, Sample, treated'."""
    layout = DISCOVERER.columns(headed, hints.recipe.measure)
    short: dict[int, str] = {}
    factors: dict[str, dict[int, str]] = {}
    for j, title in layout.measured.items():
        _, short[j], rest, _ = _DISCOVERER_SAMPLE.split(title, maxsplit=1)
        words = [word.strip() for word in re.split("," if ":" in title else "[ .]", rest)]
        for n, word in enumerate(word for word in words if word not in ("", "n/a")):
            factors.setdefault(f"factor {n}" if n else "role in the run", {})[j] = word
    # The shortest distinct names, unless the label file has longer ones.
    forms = [short, layout.measured, {j: headed.header[j] for j in short}]
    samples = max(
        forms,
        key=lambda form: (len(set(form.values())), sum(map(hints.names_sample, form.values()))),
    )
    groups = tuple(factors)[1:]
    layout = replace(layout, measured=samples, about_samples=factors, group_columns=groups)
    return read_export(headed, layout, hints)
