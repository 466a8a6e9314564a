"""mzTab 1.0 and mzTab-M: the assays are the samples, and the study variables are their groups."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from thp_core.reading.cells.rows import Headed, Row, Sheet, under_header
from thp_core.reading.formats.program_exports import (
    ExportColumns,
    Marks,
    columns_titled,
    read_export,
)
from thp_core.reading.matrix import Flag, Matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix

# How the header and the rows of proteins and of small molecules start.
SECTIONS = {"PRH": "PRT", "SMH": "SML"}
NAMES = ("accession", "identifier", "chemical_name", "database_identifier", "SML_ID", "description")
GROUPS = "study variable"
# OpenMS and quantms follow each protein group with a dummy row for each of its members.
MARKS = Marks(
    ("opt_global_cv_PRIDE:0000303_decoy_hit", "opt_global_result_type"),
    "1|protein_details",
    Flag("mzTab", "decoy, or as the details of another row"),
)
_ABUNDANCE = re.compile(r"(?:protein_|smallmolecule_)?abundance_(assay\[\d+\])")
_VARIABLE = re.compile(r"(study_variable\[\d+\])-assay_refs")


def is_mztab(top: list[Row]) -> bool:
    return any([cell.strip() for cell in cells[:2]] == ["MTD", "mzTab-version"] for _, cells in top)


def read_mztab(sheet: Sheet, hints: Hints) -> Matrix:
    facts: dict[str, str] = {}
    rows = sheet.rows()
    for _, cells in rows:
        if cells[0] == "MTD" and len(cells) > 2:
            facts[cells[1].strip()] = cells[2].strip()
        elif cells[0] in SECTIONS and any(map(_ABUNDANCE.fullmatch, cells)):
            section = _starting_with(SECTIONS[cells[0]], rows)
            headed = under_header(sheet.name, cells, section, sheet.notices)
            return _read_section(headed, facts, hints)
    raise NotAMatrix(
        f"{sheet.name} is an mzTab file without an abundance of each protein or small molecule in "
        "each assay. Export it again as a complete quantification, or give a table of proteins by "
        "samples."
    )


def _starting_with(prefix: str, rows: Iterator[Row]) -> Iterator[Row]:
    return (row for row in rows if row.cells[0] == prefix)


def _read_section(headed: Headed, facts: dict[str, str], hints: Hints) -> Matrix:
    assays = {
        j: match[1] for j, match in enumerate(map(_ABUNDANCE.fullmatch, headed.header)) if match
    }
    names = columns_titled(headed.header, NAMES)
    groups = _study_variables(facts)
    about = {}
    if groups:
        about[GROUPS] = {j: " + ".join(groups.get(assay, [])) for j, assay in assays.items()}
    kind = "proteins" if headed.header[0] == "PRH" else "small molecules"
    sentence = f"The samples are the assays in the mzTab section of {kind}."
    samples = _sample_names(assays, facts)
    layout = ExportColumns("mzTab", sentence, samples, names, (), about, tuple(about), marks=MARKS)
    return read_export(headed, layout, hints)


def _study_variables(facts: dict[str, str]) -> dict[str, list[str]]:
    """The names of the study variables that each assay is in."""
    groups: dict[str, list[str]] = {}
    for key, assays in facts.items():
        if match := _VARIABLE.fullmatch(key):
            name = facts.get(match[1]) or facts.get(f"{match[1]}-description") or match[1]
            for assay in re.findall(r"assay\[\d+\]", assays):
                groups.setdefault(assay, []).append(name)
    return groups


def _sample_names(assays: dict[int, str], facts: dict[str, str]) -> dict[int, str]:
    """The first names that tell all assays apart: their own, their files' or their samples'."""

    def raw_file(assay: str) -> str:
        location = facts.get(f"{facts.get(f'{assay}-ms_run_ref')}-location", "")
        return re.split(r"[/\\]", unquote(location))[-1].rsplit(".", 1)[0]

    def sample(assay: str) -> str:
        reference = facts.get(f"{assay}-sample_ref", "")
        return facts.get(reference) or facts.get(f"{reference}-description", "")

    def own(assay: str) -> str:
        return facts.get(assay, "")

    for name_of in (own, raw_file, sample):
        names = {j: name_of(assay) for j, assay in assays.items()}
        if all(names.values()) and len(set(names.values())) == len(names):
            return names
    return assays
