"""The protein tables of DIA-NN, FragPipe and Spectronaut, whose titles say what is what."""

import re

from thp_core.data.notice import Notice
from thp_core.reading.cells.rows import Headed
from thp_core.reading.cells.table import numeric_columns
from thp_core.reading.formats.program_exports import (
    ExportColumns,
    Marks,
    choose_family,
    columns_titled,
    read_export,
)
from thp_core.reading.matrix import Flag, Matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.support.wording import some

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
FRAGPIPE_FAMILIES = [(measure, f"{_FRAGPIPE_SAMPLE} {measure}") for measure in FRAGPIPE_MEASURES]
TMT_NAMES = ("Index", "Gene", "ProteinID", "Protein ID", "Protein")
TMT_REFERENCES = ("RefInt_", "RefDInt_")  # how the titles of each plex's reference channel start
FRAGPIPE_MARKS = Marks(
    ("Protein", "Protein ID", "ProteinID", "Index"),
    "(contam|rev)_.*",
    Flag("FragPipe", "contaminant or decoy"),
)

SPECTRONAUT_NAMES = (
    "PG.ProteinGroups",
    "PG.ProteinAccessions",
    "PG.UniProtIds",
    "PG.Genes",
    "PG.ProteinNames",
    "PG.ProteinDescriptions",
)
SPECTRONAUT_FAMILIES = [
    (measure, rf"(?:\[\d+\] ?)?(.+)\.{re.escape(measure)}")
    for measure in ("PG.Quantity", "PG.MS2Quantity", "PG.MS1Quantity", "PG.Log2Quantity", "PG.IBAQ")
]


def read(headed: Headed, hints: Hints) -> Matrix | None:
    """None if the table is of none of these programs."""
    header = headed.header
    if _is_diann(header):
        return _read_diann(headed, hints)
    if "NumberPSM" in header and "ReferenceIntensity" in header:
        return _read_tmt_report(headed, hints)
    if columns_titled(header, FRAGPIPE_NAMES[:2]) and _has_any(header, FRAGPIPE_FAMILIES):
        is_fragpipe = "Entry Name" in header or "Protein Probability" in header
        return (
            _read_family(headed, "FragPipe", FRAGPIPE_FAMILIES, FRAGPIPE_NAMES, hints)
            if is_fragpipe
            else None
        )
    if columns_titled(header, SPECTRONAUT_NAMES) and _has_any(header, SPECTRONAUT_FAMILIES):
        return _read_family(headed, "Spectronaut", SPECTRONAUT_FAMILIES, SPECTRONAUT_NAMES, hints)
    return None


def _has_any(header: list[str], families: list[tuple[str, str]]) -> bool:
    return any(
        re.fullmatch(form, title)
        for measure, form in families
        for title in header
        if title.endswith(measure)
    )


def _is_diann(header: list[str]) -> bool:
    if "Run" in header or "File.Name" in header:
        return False  # a long table
    by_gene = header[:1] == ["Genes"] and bool(_RAW_FILE.search(header[-1]))
    return by_gene or ("Protein.Group" in header and len(columns_titled(header, DIANN_NAMES)) > 2)


def _read_diann(headed: Headed, hints: Hints) -> Matrix | None:
    header = headed.header
    names = columns_titled(header, DIANN_NAMES)
    described = {*names, *columns_titled(header, DIANN_COUNTS)}
    rest = [j for j in numeric_columns(headed, hints.recipe.missing) if j not in described]
    raw_files = [j for j in rest if _RAW_FILE.search(header[j])]
    runs = raw_files if 2 * len(raw_files) > len(rest) else rest
    others = set(range(len(header))).difference(runs)
    matrix = read_export(
        headed, ExportColumns("DIA-NN", {j: header[j] for j in runs}, names[0], others), hints
    )
    return matrix.noting(
        Notice("intensity_columns", "The samples are the runs of DIA-NN's matrix of intensities.")
    )


def _read_tmt_report(headed: Headed, hints: Hints) -> Matrix:
    """FragPipe's abundance and ratio reports have their samples after the reference."""
    header = headed.header
    names = columns_titled(header, TMT_NAMES)
    channels = {j: header[j] for j in range(header.index("ReferenceIntensity") + 1, len(header))}
    samples = {j: title for j, title in channels.items() if not title.startswith(TMT_REFERENCES)}
    layout = ExportColumns(
        "FragPipe", samples, next(iter(names), None), names, marks=FRAGPIPE_MARKS
    )
    matrix = read_export(headed, layout, hints)
    sentence = "The samples are the columns after ReferenceIntensity in FragPipe's report."
    if references := [title for j, title in channels.items() if j not in samples]:
        sentence += f" The reference channels were not used: {some(references)}."
    return matrix.noting(Notice("intensity_columns", sentence))


def _read_family(
    headed: Headed,
    program: str,
    families: list[tuple[str, str]],
    titles: tuple[str, ...],
    hints: Hints,
) -> Matrix:
    family = choose_family(headed, program, families, hints.recipe)
    names = columns_titled(headed.header, titles)
    units = "counts" if family.measure.endswith("Count") else "intensities"
    marks = FRAGPIPE_MARKS if program == "FragPipe" else None
    layout = ExportColumns(program, family.columns, names[0], names, units=units, marks=marks)
    return read_export(headed, layout, hints, family)
