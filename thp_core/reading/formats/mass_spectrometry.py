"""Tells the tables of the proteomics programs apart by their titles."""

from typing import NamedTuple

from thp_core.reading.cells.rows import Headed, Sheet, find_header
from thp_core.reading.formats import protein_tables, spectronaut
from thp_core.reading.formats.program_exports import has_titles
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix


class _Relative(NamedTuple):
    """A table of peptides or spectra.

    Making proteins of them is the work of the program that wrote it.
    """

    titles: set[str]  # that give it away
    kind: str
    instead: str


_DIANN = "report.pg_matrix.tsv, which DIA-NN writes with its option for quantities matrices"
_FRAGPIPE = "FragPipe's combined_protein.tsv, or for TMT its abundance report of proteins or genes"
_SPECTRONAUT = (
    "a Run Pivot report from Spectronaut, with PG.ProteinGroups and PG.Genes as rows and "
    "PG.Quantity as cells"
)
_MAXQUANT = "MaxQuant's proteinGroups.txt"
RELATIVES = (
    _Relative({"Precursor.Id", "Protein.Group"}, "a DIA-NN table of precursors", _DIANN),
    _Relative(
        {"Spectrum", "Peptide", "Protein"}, "a FragPipe table of spectrum matches", _FRAGPIPE
    ),
    _Relative(
        {"Peptide Sequence", "Protein ID"}, "a FragPipe table of peptides or ions", _FRAGPIPE
    ),
    _Relative(
        {"Peptide", "Peptide Length", "Protein ID"}, "a FragPipe table of peptides", _FRAGPIPE
    ),
    _Relative(
        {"Protein Probability", "Razor Intensity"},
        "FragPipe's table of a single experiment",
        _FRAGPIPE,
    ),
    _Relative(
        {"Sequence", "Proteins", "Raw file"}, "a MaxQuant table of peptide evidence", _MAXQUANT
    ),
    _Relative({"Sequence", "Leading razor protein"}, "a MaxQuant table of peptides", _MAXQUANT),
    _Relative(
        {"ProteinName", "PeptideSequence", "Run"},
        "a table of peptides for MSstats",
        "the protein abundances that MSstats makes of it, or the search program's table of "
        "proteins",
    ),
    *(
        _Relative({title}, "a Spectronaut table of peptides or precursors", _SPECTRONAUT)
        for title in (
            "EG.PrecursorId",
            "EG.ModifiedSequence",
            "PEP.StrippedSequence",
            "PEP.GroupingKey",
            "FG.Charge",
        )
    ),
)


def read(sheet: Sheet, hints: Hints) -> Matrix | None:
    """None if the sheet is of no such format."""
    headed = find_header(sheet)
    if has_titles(headed.header, "Protein IDs") and protein_tables.MAXQUANT.families(headed.header):
        return protein_tables.read_maxquant(headed, hints)
    if spectronaut.is_long_report(headed.header):
        return spectronaut.read_long_report(sheet, hints)
    _refuse_relatives(headed)
    return protein_tables.read(headed, hints)


def _refuse_relatives(headed: Headed) -> None:
    for relative in RELATIVES:
        if has_titles(headed.header, *relative.titles):
            raise NotAMatrix(
                f"{headed.name} is {relative.kind}, not one of proteins by samples. Give "
                f"{relative.instead}."
            )
