"""The protein tables of DIA-NN, FragPipe, Spectronaut and Proteome Discoverer."""

import re
from dataclasses import replace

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

DISCOVERER_NAMES = ("Accession", "Gene Symbol", "Gene.Symbol", "Description")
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
    r"(F\d+(?:[\W_]+(?:1[123]\d[NC]?D?|Light|Medium|Heavy)(?![^\W_]))?)[\W_]*(.*)"
)
DISCOVERER_MARKS = Marks(("Contaminant",), "(?i)true", Flag("Proteome Discoverer", "contaminant"))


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
    if columns_titled(header, DISCOVERER_NAMES) and any(
        re.fullmatch(form, title) for title in header for _, form in DISCOVERER_FAMILIES
    ):
        return _read_discoverer(headed, hints)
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


def _read_discoverer(headed: Headed, hints: Hints) -> Matrix:
    """Reads titles such as 'Abundance: F1: 126, Sample, treated'."""
    program = "Proteome Discoverer"
    family = choose_family(headed, program, DISCOVERER_FAMILIES, hints.recipe)
    short: dict[int, str] = {}
    factors: dict[str, dict[int, str]] = {}
    for j, title in family.columns.items():
        _, short[j], rest, _ = _DISCOVERER_SAMPLE.split(title, maxsplit=1)
        words = [word.strip() for word in re.split("," if ":" in title else "[ .]", rest)]
        for n, word in enumerate(word for word in words if word not in ("", "n/a")):
            factors.setdefault(f"factor {n}" if n else "role in the run", {})[j] = word
    # The shortest distinct names, unless the label file has longer ones.
    forms = [short, family.columns, {j: headed.header[j] for j in short}]
    samples = max(
        forms,
        key=lambda form: (len(set(form.values())), sum(map(hints.names_sample, form.values()))),
    )
    names = columns_titled(headed.header, DISCOVERER_NAMES)
    layout = ExportColumns(program, samples, names[0], names, factors, marks=DISCOVERER_MARKS)
    matrix = read_export(headed, layout, hints, family)
    return replace(matrix, group_columns=tuple(factors)[1:])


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
