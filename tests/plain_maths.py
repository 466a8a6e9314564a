"""The calibrated tests from their definitions, on whole matrices, as a second algorithm."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

import thp_core as thp
from thp_core.hgsl.penalty import quantile_penalty
from thp_core.hgsl.problem import Problem
from thp_core.hgsl.solver import solve


class Scores(NamedTuple):
    z: np.ndarray  # (pairs, k), for the pairs a < b in order
    k: np.ndarray  # (pairs, k, k): their correlation between groups

    def form(self, left, right):
        """left′ K⁻¹ right, for each pair."""
        right = np.broadcast_to(right, self.z.shape)
        return (left * np.linalg.solve(self.k, right[..., None])[..., 0]).sum(axis=1)

    def standardised(self, weights):
        return self.z @ weights / np.sqrt(self.k @ weights @ weights)

    def v(self, w):
        return self.form(np.sqrt(w), self.z) / np.sqrt(self.form(np.sqrt(w), np.sqrt(w)))

    def q(self, w):
        return self.form(self.z, self.z) - self.v(w) ** 2


def normal_scores(x):
    scores = stats.norm.ppf((stats.rankdata(x, axis=0) - 0.5) / len(x))
    return stats.zscore(scores, axis=0)


@cache
def own_and_stacked(fit):
    """The scores of the fit, and of the stacked fit. The published method has only the first."""
    a, b = np.triu_indices(len(fit.data.genes), 1)
    k, z = len(fit.data.groups), fit.z_scores()[:, a, b].T
    if fit.method == "published":
        return [Scores(z, np.tile(np.eye(k), (len(a), 1, 1)))]
    values = [normal_scores(x) for x in fit.data.groups.values()]
    stacked = np.vstack(values)
    penalty = quantile_penalty([len(stacked)], stacked.shape[1])
    (common,) = dense(solve(Problem.build([stacked.T], penalty)).coefficients)
    own = dense(fit._record.residuals.coefficients)
    z2 = np.array([_z(x, common)[a, b] for x in values]).T
    return [
        Scores(z, _between_groups(fit, values, own, a, b)),
        Scores(z2, _between_groups(fit, values, [common] * k, a, b)),
    ]


def _z(x, c):
    e, n = x - x @ c.T, len(x)
    products = e.T @ e / n
    d = np.diag(products)
    v = d[:, None] + 2 * c * products + c**2 * d
    r = (products * (1 + c * c.T) + d[:, None] * c.T + d * c) / np.sqrt(v * v.T)
    np.fill_diagonal(r, 0)
    r *= 1 - 4 * max(0, 1 / n**2 - 1 / 900)
    return np.sign(r) * stats.norm.isf(stats.t.sf(abs(r) * np.sqrt((n - 2) / (1 - r**2)), n - 2))


def _between_groups(fit, values, coefficients, a, b):
    subjects = list(fit.data._record.subjects.values())
    residuals = [x - x @ c.T for x, c in zip(values, coefficients, strict=True)]
    k = np.tile(np.eye(len(values)), (len(a), 1, 1))
    for g, h in zip(*np.triu_indices(len(subjects), 1), strict=True):
        shared, in_g, in_h = np.intersect1d(subjects[g], subjects[h], return_indices=True)
        if len(shared) >= 5:
            x, y = residuals[g][in_g], residuals[h][in_h]
            rho = ((x * y).sum(axis=0) / np.sqrt((x**2).sum(axis=0) * (y**2).sum(axis=0))).clip(
                0, 0.99
            )
            share = len(shared) / np.sqrt(len(subjects[g]) * len(subjects[h]))
            k[:, g, h] = k[:, h, g] = rho[a] * rho[b] * share
    return k


def partly_paired(data, seed=0):
    """Simulated data in which the groups share some subjects, each in another order."""
    random, (first, *_) = np.random.default_rng(seed), data.groups.values()
    personal = 1.5 * first.std() * random.normal(size=(1000, len(data.genes)))
    groups, subjects = {}, {}
    for t, (group, x) in enumerate(data.groups.items()):
        who = random.permutation(len(x)) + 3 * t
        groups[group], subjects[group] = x + personal[who], [f"P{i}" for i in who]
    return thp.Dataset(data.genes, groups, subjects=subjects)


def dense(coefficients):
    """All of C, as (k, p, p)."""
    matrices = np.zeros((len(coefficients.values), coefficients.p, coefficients.p))
    matrices[:, coefficients.response, coefficients.predictor] = coefficients.values
    return matrices
