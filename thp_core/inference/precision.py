"""Precision matrices on a given set of edges."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import eigsh, splu

from thp_core.data.dataset import DataRecord
from thp_core.inference.fit import MAX_DENSE_CELLS, FitRecord, fit_alike
from thp_core.inference.link_kinds import kind_of
from thp_core.inference.settings import Settings
from thp_core.inference.transform import model_values
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import once
from thp_core.support.errors import DataError

# Ten, as in the paper.
VALIDATION_ALPHAS = (1e-6, 1e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.05, 0.1)
MIN_EIGENVALUE = 0.1  # of a repaired block, scaled to a unit diagonal
SINGULAR = 1e-6  # an eigenvalue below this is zero but for rounding
MAX_DENSE_BLOCK = 500  # genes; for more, only the lowest eigenvalue is computed


def precision_matrices(fit: FitRecord, a: Ints, b: Ints) -> list[sparse.csr_array]:
    """Each group's Ω̂: 1/d_a on the diagonal, −T_ab/(d_a d_b) on edges, and zero elsewhere."""
    residuals = _published(fit).residuals
    p, diagonal = residuals.p, np.arange(residuals.p)
    rows, columns = np.concatenate([a, b, diagonal]), np.concatenate([b, a, diagonal])
    matrices = []
    for t, sd in zip(residuals.pairs(a, b).t, residuals.sd, strict=True):
        off_diagonal = -t * _shrinkage(sparse.csr_array((-t, (a, b)), shape=(p, p)))[a]
        scaled = np.concatenate([off_diagonal, off_diagonal, np.ones(p)])
        matrices.append(
            sparse.csr_array((scaled / (sd[rows] * sd[columns]), (rows, columns)), shape=(p, p))
        )
    return matrices


def precision_tables(
    fit: FitRecord, settings: Settings, a: Ints, b: Ints, *, as_sparse: bool
) -> dict[str, Any]:
    genes = fit.data.genes
    if kind_of(settings).finds_changes:
        raise DataError(
            "The difference test finds changed links, not all links. For precision matrices use the"
            " chi test."
        )
    if not as_sparse and len(fit.data.groups) * len(genes) ** 2 > MAX_DENSE_CELLS:
        raise DataError(
            f"Full matrices of {len(genes):,} genes would fill the memory. Ask for sparse=True."
        )
    matrices = zip(fit.data.groups, precision_matrices(fit, a, b), strict=True)
    return {
        group: m if as_sparse else pd.DataFrame(m.toarray(), genes, genes) for group, m in matrices
    }


def choose_alpha(fit: FitRecord, validation: DataRecord, candidates: list[Settings]) -> float:
    """The alpha whose precision matrices give the validation data the highest likelihood."""
    if validation.genes != fit.data.genes or list(validation.groups) != list(fit.data.groups):
        raise DataError(
            "The validation data must be a Dataset with the same genes and groups, in the same "
            "order."
        )
    if (
        not candidates
        or kind_of(candidates[0]).finds_changes
        or candidates[0].correction == "recovery"
    ):
        raise DataError(
            "Give at least one alpha, the chi or linear test, and a correction other than recovery."
        )
    centred = [model_values(validation, "published", group) for group in validation.groups]

    def likelihood(settings: Settings) -> float:
        edges = kind_of(settings).find(fit, settings)
        return log_likelihood(precision_matrices(fit, edges.a, edges.b), centred)

    return max(candidates, key=likelihood).alpha


def log_likelihood(matrices: list[sparse.csr_array], centred: list[Floats]) -> float:
    """Σ_t log det Ω_t − tr(Σ̂_t Ω_t), for values given as genes × samples."""
    total = 0.0
    for omega, x in zip(matrices, centred, strict=True):
        log_det = np.log(np.abs(splu(omega.tocsc()).U.diagonal())).sum()
        total += log_det - np.sum(x * (omega @ x)) / x.shape[1]
    return float(total)


def _published(fit: FitRecord) -> FitRecord:
    if fit.method == "published":
        return fit
    return once(fit.memo, "published", lambda: fit_alike(fit, fit.data, "published"))


def _shrinkage(upper: sparse.csr_array) -> Floats:
    """For each gene, the factor that makes I + its off-diagonal block positive definite."""
    matrix = (upper + upper.T).tocsr()
    _, block = connected_components(matrix, directed=False)
    factor = np.ones(len(block))
    # By Gershgorin's theorem, only a block with a row that sums to 1 or more can fail.
    for suspect in np.unique(block[abs(matrix).sum(axis=1) >= 1 - SINGULAR]):
        genes = np.flatnonzero(block == suspect)
        lowest = _lowest_eigenvalue(matrix[genes][:, genes])
        if 1 + lowest < SINGULAR:
            factor[genes] = (1 - MIN_EIGENVALUE) / -lowest
    return factor


def _lowest_eigenvalue(matrix: sparse.csr_array) -> float:
    if matrix.shape[0] <= MAX_DENSE_BLOCK:
        return float(np.linalg.eigvalsh(matrix.toarray())[0])
    start = np.random.default_rng(0).normal(size=matrix.shape[0])
    return float(eigsh(matrix, k=1, which="SA", v0=start, tol=1e-8, return_eigenvectors=False)[0])
