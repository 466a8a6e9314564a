"""Which genes a network can use. Those that it cannot are still tested for their levels."""

import numpy as np

from thp_core.data import quality
from thp_core.data.network_part import MIN_SAMPLES, network_groups
from thp_core.data.recipe import Recipe
from thp_core.knowledge.controls import is_control
from thp_core.preparing import covariates
from thp_core.preparing.cleaning import drop_genes
from thp_core.preparing.gene_choice import ASKED_FOR, FILE_ID, have_low_counts, marked
from thp_core.preparing.grouping import group_rows
from thp_core.reading.matrix import Matrix
from thp_core.support.arrays import Ints, Mask
from thp_core.support.wording import some

FOR_NETWORK_ONLY = "(for the network only)"


def network_rows(matrix: Matrix, recipe: Recipe) -> dict[str, Ints]:
    """The rows of each group that the network will use; of all groups if it can use none."""
    rows = group_rows(matrix)
    sizes = {group: len(members) for group, members in rows.items()}
    used = network_groups(sizes, covariates.designs(matrix, recipe.covariates))
    return {group: rows[group] for group in used or rows}


def drop_sparse_genes(matrix: Matrix, rows: dict[str, Ints], max_missing: float) -> Matrix:
    reason = f"with over {max_missing:.0%} of their values missing in a group {FOR_NETWORK_ONLY}"
    return drop_genes(matrix, _are_sparse(matrix, rows, max_missing), reason)


def drop_flat_genes(matrix: Matrix, rows: dict[str, Ints]) -> Matrix:
    flat = {group: _are_flat(matrix, members) for group, members in rows.items()}
    where = [group for group in flat if flat[group].any()]
    reason = (
        f"that are constant, or have one value in over {quality.MAX_TIED_SHARE:.0%} of the "
        f"samples, in {some(where, 3).replace(', ', ' or ')} {FOR_NETWORK_ONLY}"
    )
    return drop_genes(matrix, np.any(list(flat.values()), axis=0), reason)


def drop_low_counts(matrix: Matrix, rows: dict[str, Ints]) -> Matrix:
    """In small groups, genes of a read or two coincide by chance. Large ones are scored for it."""
    if min(map(len, rows.values())) >= MIN_SAMPLES:
        return matrix
    reason = f"with a median under {quality.LOW_COUNT} reads in some group {FOR_NETWORK_ONLY}"
    return drop_genes(matrix, have_low_counts(matrix, rows), reason)


def drop_controls(matrix: Matrix) -> Matrix:
    """They measure the assay and not the sample. Those that the user asked for by name stay."""
    ids = matrix.gene_info.get(FILE_ID, matrix.genes)
    controls = np.array([is_control(gene) for gene in ids], bool) & ~marked(matrix, ASKED_FOR)
    reason = f"that are control probes or spike-ins {FOR_NETWORK_ONLY}"
    return drop_genes(matrix, controls, reason, way_back="To keep them, switch off drop_controls.")


def are_unusable(matrix: Matrix, rows: dict[str, Ints], max_missing: float) -> Mask:
    """For each gene, whether it is too sparse or too flat in any of these groups."""
    unusable = _are_sparse(matrix, rows, max_missing)
    for members in rows.values():
        unusable |= _are_flat(matrix, members)
    return unusable


def _are_sparse(matrix: Matrix, rows: dict[str, Ints], max_missing: float) -> Mask:
    missing = np.isnan(matrix.values)
    sparse = np.zeros(len(matrix.genes), bool)
    if missing.any():
        for members in rows.values():
            sparse |= missing[members].mean(axis=0) > max_missing
    return sparse


def _are_flat(matrix: Matrix, members: Ints) -> Mask:
    flat = np.zeros(len(matrix.genes), bool)
    for genes, slab in matrix.in_slabs(members):
        flat[genes] = quality.mostly_one_value(slab)
    return flat
