"""The regressions of one block of genes, each restricted to a small working set of predictors."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from thp_core.hgsl.newton import refine
from thp_core.hgsl.problem import RESIDUAL_FLOOR, Problem
from thp_core.hgsl.proximal import Batch, minimise
from thp_core.support.arrays import Floats, Ints, Mask

BATCH_BYTES = 8_000_000  # of Gram matrices solved together, which bounds the memory
ALIKE = 0.8  # sets below this share of a batch's largest wait for the next one
# Unless the batch would stay emptier than this: small NumPy calls take turns on Python's lock.
LEAST_FILLED = 0.1
# Of predictors copied at once; small enough to stay in the processor's cache.
GATHER_BYTES = 500_000
ROUGH_STRIDE = 1.3  # on a quadratic, accelerated steps are stable up to 4/3


@dataclass
class WorkingSets:
    """A slot that holds the response itself is padding."""

    genes: Ints  # (regressions,)
    members: Ints  # (regressions, m)
    beta: Floats  # (k, regressions, m), for a response scaled to a largest standard deviation of 1
    # Per group (regressions, n_t): w r/σ, whose product with a predictor is its gradient.
    pulls: list[Floats]

    @classmethod
    def empty(cls, problem: Problem, genes: Ints) -> "WorkingSets":
        pulls = [w * x[genes] for w, x in zip(problem.weight, problem.unit, strict=True)]
        return cls(genes, genes[:, None], np.zeros((len(pulls), len(genes), 1)), pulls)

    @classmethod
    def joined(cls, parts: list["WorkingSets"]) -> "WorkingSets":
        genes = np.concatenate([part.genes for part in parts])
        width = max(part.members.shape[1] for part in parts)
        members = np.repeat(genes[:, None], width, axis=1)
        beta = np.zeros((len(parts[0].beta), len(genes), width))
        start = 0
        for part in parts:
            place = np.s_[start : start + len(part.genes), : part.members.shape[1]]
            members[place], beta[:, *place] = part.members, part.beta
            start += len(part.genes)
        by_group = zip(*(part.pulls for part in parts), strict=True)
        pulls = [np.concatenate(group) for group in by_group]
        return cls(genes, members, beta, pulls)

    @property
    def used(self) -> Mask:
        return np.asarray(self.beta.any(axis=0))

    def take(self, which: Mask) -> "WorkingSets":
        pulls = [pull[which] for pull in self.pulls]
        return WorkingSets(self.genes[which], self.members[which], self.beta[:, which], pulls)

    def revise(self, kept: Mask, newcomers: Ints) -> None:
        """Keep the members marked in `kept`, add `newcomers`, and move the padding to the end."""
        own = self.genes[:, None]
        members = np.hstack([np.where(kept, self.members, own), newcomers])
        beta = np.concatenate([self.beta, np.zeros((len(self.beta), *newcomers.shape))], axis=2)
        width = (members != own).sum(axis=1).max(initial=1)
        order = np.argsort(members == own, axis=1, kind="stable")[:, :width]
        self.members = np.take_along_axis(members, order, 1)
        self.beta = np.take_along_axis(beta, order[None], 2)

    def solve(
        self, problem: Problem, values: list[Floats], tolerance: Floats, max_steps: int
    ) -> tuple[Floats, Floats]:
        """Update β and the pulls, in the precision of `values`.

        Sets of like size share a batch, to spare padding.

        Returns each regression's violation within its set, and how far its pulls moved. Predictors
        have unit norm, so no gradient has moved further than that.
        """
        sizes = (self.members != self.genes[:, None]).sum(axis=1).clip(min=1)
        violation, drift = np.empty((2, len(sizes)))
        waiting = np.argsort(-sizes, kind="stable")
        while waiting.size:
            m = int(sizes[waiting[0]])
            length = _batch_length(sizes[waiting], len(values) * values[0].itemsize)
            rows, waiting = waiting[:length], waiting[length:]
            picks = np.hstack([self.members[rows, :m], self.genes[rows, None]])
            scale = problem.scale[:, self.genes[rows]]
            scale = (scale / scale.max(axis=0)).astype(values[0].dtype)
            batch = _batch(problem, values, picks, scale)
            start = np.ascontiguousarray(self.beta[:, rows, :m], scale.dtype)
            beta, violation[rows] = _solve_batch(batch, start, tolerance[rows], max_steps)
            self.beta[:, rows, :m] = beta
            weights = np.concatenate([-beta, scale[..., None]], 2)  # of the picks, in a residual
            drift[rows] = self._update_pulls(problem, rows, picks, weights, values)
        return violation, drift

    def _update_pulls(
        self, problem: Problem, rows: Ints, picks: Ints, weights: Floats, values: list[Floats]
    ) -> Floats:
        moved = np.zeros(len(rows))
        layout = (picks.ravel(), np.arange(0, picks.size + 1, picks.shape[1]))
        for x, w, weight, pulls in zip(values, problem.weight, weights, self.pulls, strict=True):
            combination = sparse.csr_array((weight.ravel(), *layout), (len(rows), len(x)))
            residual = (combination @ x).astype(float)
            sigma = np.maximum(np.linalg.norm(residual, axis=1), RESIDUAL_FLOOR * weight[:, -1])
            new = residual * (w / sigma)[:, None]
            moved += np.square(new - pulls[rows]).sum(axis=1)
            pulls[rows] = new
        return np.sqrt(moved)


def _batch_length(largest_first: Ints, bytes_per_entry: int) -> int:
    """How many of the sets with these sizes make the next batch."""
    m = int(largest_first[0])
    room = BATCH_BYTES // (bytes_per_entry * m * m)
    alike = int(np.count_nonzero(largest_first >= ALIKE * m))
    return max(min(alike, room), int(LEAST_FILLED * room), 8)


def _solve_batch(
    batch: Batch, start: Floats, tolerance: Floats, max_steps: int
) -> tuple[Floats, Floats]:
    """Double precision is for polishing, where Newton's method comes first.

    Proximal steps finish what it leaves.
    """
    if start.dtype == np.float32:
        return minimise(batch, start, tolerance, max_steps, ROUGH_STRIDE)
    beta, violation = refine(batch, start, tolerance)
    left = violation > tolerance
    if left.any():
        rest = batch.take(left)
        beta[:, left], violation[left] = minimise(rest, beta[:, left], tolerance[left], max_steps)
    return beta, violation


def _batch(problem: Problem, values: list[Floats], picks: Ints, scale: Floats) -> Batch:
    """`picks` holds each regression's members, and then its response."""
    m = picks.shape[1] - 1
    gram = np.empty((len(values), len(picks), m, m), scale.dtype)
    cross = np.empty((len(values), len(picks), m), scale.dtype)
    for t, x in enumerate(values):
        step = max(GATHER_BYTES // (m * x[0].nbytes), 1)
        for start in range(0, len(picks), step):
            part = slice(start, start + step)
            chosen = x.take(picks[part, :m], axis=0)
            # On a view, BLAS computes one triangle only.
            np.matmul(chosen, chosen.mT, out=gram[t, part])
            np.matmul(chosen, x[picks[part, m], :, None], out=cross[t, part, :, None])
    rows, slots = np.nonzero(picks[:, :m] == picks[:, m:])
    gram[:, rows, slots], gram[:, rows, :, slots], cross[:, rows, slots] = 0, 0, 0
    weight = problem.weight[:, None].astype(scale.dtype)
    return Batch(gram, cross * scale[..., None], scale**2, weight, problem.penalty)
