"""Joins several data files: one for each group, for each sample, or for each part of the genes."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.source import Source
from thp_core.reading.matrix import Columns, Flag, Matrix
from thp_core.reading.notices import change
from thp_core.reading.roles.vocabulary import made_distinct
from thp_core.reading.table_layout import joined_layout
from thp_core.support.arrays import Ints
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

FILE_COLUMN = "file"


def combine(sources: tuple[Source, ...], matrices: list[Matrix]) -> Matrix:
    """Stack the samples, over the genes that all files have.

    The column `file` says where each came from.
    """
    if len(matrices) == 1:
        return matrices[0]
    require_room(matrices)
    if _are_parts(matrices):
        return _side_by_side(sources, [matrix.dense() for matrix in matrices])
    aligned, partial = _aligned(sources, matrices)
    titles = dict.fromkeys(title for matrix in aligned for title in matrix.sample_info)
    words = len(titles) * sum(len(matrix.samples) for matrix in aligned)
    limits.require_within("These files' data", words, limits.MAX_TEXT_CELLS, "cells of text")
    info: dict[str, list[str]] = {title: [] for title in titles}
    for matrix in aligned:
        for title, column in info.items():
            column += matrix.sample_info.get(title, [""] * len(matrix.samples))
    samples = [sample for matrix in aligned for sample in matrix.samples]
    joined = (
        f"Joined {count(len(sources), 'file')} into {len(samples):,} samples and "
        f"{len(aligned[0].genes):,} genes."
    )
    notices = [Notice("files_joined", joined, {"files": len(sources)})]
    by_group = len(samples) > len(sources)
    if by_group:
        stems = _group_names(sources)
        info[FILE_COLUMN] = [
            stem for stem, matrix in zip(stems, aligned, strict=True) for _ in matrix.samples
        ]
    notices += [
        notice for matrix in (matrices if by_group else matrices[:1]) for notice in matrix.notices
    ]
    if partial:
        clause = f"left out {count(len(partial), 'gene')} that not every file has"
        notices.append(change("genes_not_shared", clause, some(partial), genes=partial))
    first = aligned[0]
    flags_by_gene = zip(*(matrix.flags for matrix in aligned if matrix.flags), strict=True)
    stacked = Matrix(
        first.values,
        samples,
        first.genes,
        info,
        first.gene_info,
        notices,
        first.genes_in,
        units=first.units if len({matrix.units for matrix in matrices}) == 1 else None,
        flags=[next(filter(None, flags), None) for flags in flags_by_gene],
        group_columns=(FILE_COLUMN,) if by_group else (),
        layout=joined_layout([matrix.layout for matrix in matrices]),
        single_cells=any(matrix.single_cells for matrix in matrices),
    )
    return stacked.with_values(_stacked(aligned))


def _stacked(matrices: list[Matrix]) -> Any:
    if all(matrix.sparse is None for matrix in matrices):
        return np.vstack([matrix.values for matrix in matrices])
    from scipy import sparse

    return sparse.vstack([sparse.csr_array(matrix.all_values) for matrix in matrices], "csr")


def require_room(matrices: list[Matrix]) -> None:
    stored = sum(matrix.all_values.size for matrix in matrices)
    limits.require_within("These files' data", stored, limits.MAX_CELLS, "values")


def _in_all(names: list[list[str]]) -> tuple[list[Ints], list[str]]:
    """Returns where each file has the names that all have, and the names that some lack."""
    keys = [made_distinct(of_file) for of_file in names]
    files_with = Counter(key for of_file in keys for key in of_file)
    shared = [key for key in keys[0] if files_with[key] == len(keys)]
    places = []
    for of_file in keys:
        position = {key: i for i, key in enumerate(of_file)}
        places.append(np.array([position[key] for key in shared], dtype=int))
    return places, [key for key, files in files_with.items() if files < len(keys)]


def _are_parts(matrices: list[Matrix]) -> bool:
    """Whether each file has mostly the first one's samples, and mostly genes of its own.

    Not all its own: a metabolite can be seen in both ion modes.
    """
    first, seen = matrices[0], set(matrices[0].genes)
    for matrix in matrices[1:]:
        shared_samples = len(set(first.samples) & set(matrix.samples))
        if shared_samples < 2 or 2 * shared_samples <= max(len(first.samples), len(matrix.samples)):
            return False
        genes = set(matrix.genes)
        if 2 * len(genes & seen) >= min(len(genes), len(seen)):
            return False
        seen |= genes
    return True


def _side_by_side(sources: tuple[Source, ...], matrices: list[Matrix]) -> Matrix:
    """All the files' genes, over the samples that all have. Samples are joined by name."""
    places, partial = _in_all([matrix.samples for matrix in matrices])
    parts = [matrix.with_samples(rows) for matrix, rows in zip(matrices, places, strict=True)]
    genes = [gene for part in parts for gene in part.genes]
    gene_info: Columns = {title: [] for part in parts for title in part.gene_info}
    sample_info: Columns = {}
    flags: list[Flag | None] = []
    for part in parts:
        for title, column in gene_info.items():
            column += part.gene_info.get(title, [""] * len(part.genes))
        sample_info = part.sample_info | sample_info
        flags += part.flags or [None] * len(part.genes)

    sentence = (
        f"{some(source.name for source in sources)} hold the same samples and different genes, so "
        f"they were joined into one table of {len(genes):,} genes. They must be on one scale."
    )
    notices = [Notice("parts_joined", sentence, {"files": len(sources)})]
    notices += [notice for part in parts for notice in part.notices]
    if partial:
        clause = f"left out {count(len(partial), 'sample')} that not every file has"
        notices.append(change("samples_not_shared", clause, some(partial)))
    return replace(
        parts[0],
        values=np.hstack([part.values for part in parts]),
        genes=genes,
        sample_info=sample_info,
        gene_info=gene_info,
        notices=notices,
        units=parts[0].units if len({part.units for part in parts}) == 1 else None,
        flags=flags if any(flags) else [],
        layout=joined_layout([part.layout for part in parts]),
    )


def _aligned(sources: tuple[Source, ...], matrices: list[Matrix]) -> tuple[list[Matrix], list[str]]:
    """Returns the matrices over the genes that all have, and the other genes."""
    if all(matrix.genes == matrices[0].genes for matrix in matrices):
        return matrices, []
    places, partial = _in_all([matrix.genes for matrix in matrices])
    if not places[0].size:
        found = "; ".join(
            f"{s.name} has {some(m.genes, 2)}" for s, m in zip(sources[:3], matrices, strict=False)
        )
        raise DataError(
            f"The data files have no gene in common ({found}). Give files that name genes in the "
            "same way. If they are parts of one table, give their samples the same names."
        )
    aligned = [matrix.with_genes(columns) for matrix, columns in zip(matrices, places, strict=True)]
    return aligned, partial


def _group_names(sources: tuple[Source, ...]) -> list[str]:
    """The files' names, or their folders' if the files are all called the same."""
    stems = [source.stem for source in sources]
    folders = [source.parts[-2] for source in sources if len(source.parts) > 1]
    return (
        folders
        if len(set(stems)) == 1 and len(set(folders)) == len(stems)
        else made_distinct(stems)
    )
