"""What the file says about each gene: whether it is a control, and the names to look it up by."""

import re

import numpy as np

from thp_core.data.notice import Notice
from thp_core.knowledge.controls import is_control
from thp_core.knowledge.identify import AFFYMETRIX, MARGIN, SYMBOLS, identify, without_copy_number
from thp_core.knowledge.species import (
    IN_ORTHOLOGUE_TABLE,
    OTHER,
    rodent_of_symbols,
    species_of_ids,
    spelt_like,
)
from thp_core.preparing.cleaning import drop_genes
from thp_core.preparing.gene_choice import (
    FILE_ID,
    LOOK_UP,
    NO_SYMBOL,
    OF_ANOTHER_SPECIES,
    SPECIES,
    names_in,
)
from thp_core.reading.matrix import Matrix
from thp_core.support.errors import DataError
from thp_core.support.wording import some

# The classes of nCounter's probes, and the types of SomaScan's.
_PROBE_CLASS = re.compile(r"(code|probe)?[\W_]?class([\W_]?name)?|type", re.IGNORECASE)
_OF_THE_SAMPLE = re.compile(r"endogenous\w*|protein", re.IGNORECASE)
_OF_THE_ASSAY = re.compile(
    r"positive|negative|spike.?in|ligation|binding|purification"
    r"|hybridi[sz]ation control.*|non-(biotin|cleavable)|spuriomer",
    re.IGNORECASE,
)
UNKNOWN_PROBES = "probes_unknown"
# Illumina; Agilent; Affymetrix's 3' arrays, and its transcript clusters by name and by number.
_PROBE = re.compile(r"ILMN_\d+|A_\d+_P\d+|\S+_[as]t|TC\w+\.\w+\.\d|\d{7,8}")


def drop_marked_controls(matrix: Matrix) -> Matrix:
    """Sets aside the probes that a column of the file itself calls controls."""
    for title, cells in matrix.gene_info.items():
        if _PROBE_CLASS.fullmatch(title) and any(map(_OF_THE_SAMPLE.fullmatch, set(cells))):
            marked = np.array([bool(_OF_THE_ASSAY.fullmatch(cell)) for cell in cells])
            return drop_genes(matrix, marked, f"that are control probes by their {title}")
    return matrix


def drop_controls(matrix: Matrix) -> Matrix:
    controls = np.array([is_control(gene) for gene in matrix.genes], dtype=bool)
    return drop_genes(matrix, controls, "that are control probes or spike-ins")


def settle_identities(matrix: Matrix, chosen: str) -> Matrix:
    """Notes the species, if the user or any ids tell it, and the names to look the genes up by."""
    species = _species_of_ids(matrix) if chosen == "auto" else _require_possible(matrix, chosen)
    if species == OTHER and chosen == "auto":
        sentence = (
            "The ids are those of a species that is not built in. If the file has symbols that "
            "follow the human ones, you can set the species to human (species)."
        )
        matrix = matrix.noting(Notice("species_unknown", sentence))
    matrix = _choose_look_up_names(matrix, species)
    if species is None:
        return _settle_rodent(matrix)
    return matrix.with_gene_column(SPECIES, [species] * len(matrix.genes))


def _settle_rodent(matrix: Matrix) -> Matrix:
    """Judged on all genes, since the few symbols that tell may not be among the network's."""
    names = matrix.gene_info.get(LOOK_UP, matrix.genes)
    if "rat" not in spelt_like(names):
        return matrix
    known = identify(names)
    if known.species not in ("mouse", "rat") or known.kind != SYMBOLS:
        return matrix
    if rodent_of_symbols(names):
        return matrix.with_gene_column(SPECIES, [known.species] * len(names))
    other = "rat" if known.species == "mouse" else "mouse"
    sentence = (
        f"That these are {known.species} genes is a guess, as {other} symbols are spelt alike. If "
        "it is wrong, set the species (species)."
    )
    return matrix.noting(Notice("species_guessed", sentence, {"species": known.species}))


def _species_of_ids(matrix: Matrix) -> str | None:
    beside = [
        cells for title, cells in matrix.gene_info.items() if not OF_ANOTHER_SPECIES.search(title)
    ]
    return next(filter(None, map(species_of_ids, [matrix.genes, *beside])), None)


def _require_possible(matrix: Matrix, chosen: str) -> str:
    told = species_of_ids(matrix.genes)
    if told and told != chosen and OTHER not in (told, chosen):
        raise DataError(
            f"The species is set to {chosen}, but the genes have {told} ids "
            f"({some(matrix.genes, 2)}). Set it to {told}, or leave it open (species)."
        )
    return chosen


def _choose_look_up_names(matrix: Matrix, species: str | None) -> Matrix:
    """Judged before any genes are left out, since a few row numbers would pass for Entrez ids.

    The genes' own names serve if they are recognised, and otherwise the column that is recognised
    best. For probes, the file's own annotation goes before the built-in table.
    """
    numbered = all(gene.isdigit() for gene in matrix.genes)
    if not (numbered or matrix.gene_info):
        return matrix
    own = identify(matrix.genes, species)
    # Those species are recognised on any share of the names, so a column may do far better.
    if own.species and own.kind != AFFYMETRIX and own.species not in IN_ORTHOLOGUE_TABLE:
        return matrix
    matched = {
        title: identify(cells, species).matched
        for title, cells in matrix.gene_info.items()
        if 5 * len(set(cells)) > len(cells)  # varied enough to be names
    }
    if own.through_orthologues and own.matched > MARGIN * max(matched.values(), default=0):
        return matrix
    useful = [title for title in matched if matched[title]]
    if title := max(useful, key=matched.__getitem__, default=None):
        cells = ["" if cell in NO_SYMBOL else cell for cell in matrix.gene_info[title]]
        notice = Notice(
            "looked_up_by",
            f"Genes keep their ids, and are looked up by the column {title}.",
            {"column": title},
        )
        return matrix.with_gene_column(LOOK_UP, cells).noting(notice)
    return matrix.with_gene_column(LOOK_UP, [""] * len(matrix.genes)) if numbered else matrix


def note_unknown_probes(matrix: Matrix) -> Matrix:
    probes = [gene for gene in matrix.genes if _PROBE.fullmatch(gene)]
    if 2 * len(probes) <= len(matrix.genes):
        return matrix
    if names_in(matrix).are_genes:
        return matrix
    sentence = (
        f"these look like the probes of an array that is not built in: {some(probes, 3)}. To "
        "search them by gene and to name modules, give a table of probes and gene symbols, such as "
        "the platform's annotation file (symbols)."
    )
    return matrix.noting(Notice(UNKNOWN_PROBES, sentence, warning=True))


def note_shared_genes(matrix: Matrix) -> Matrix:
    """Several probes of one gene are linked to each other, and crowd out the links that matter."""
    names = matrix.gene_info.get(LOOK_UP, matrix.genes if FILE_ID in matrix.gene_info else [])
    genes = [without_copy_number(name) for name in names if name]
    if not (extra := len(genes) - len(set(genes))):
        return matrix
    column = next(
        (note.facts["column"] for note in matrix.notices if note.kind == "looked_up_by"), None
    )
    options = {"repeated_genes": "highest"} | ({"name_column": column} if column else {})
    sentence = (
        f"{extra:,} of the rows measure a gene that another row measures too, and will mostly be "
        "linked to it. It is better to keep one for each gene "
        f"({'name_column' if column else 'repeated_genes'})."
    )
    return matrix.noting(Notice("shared_genes", sentence, {"options": options}, warning=True))
