"""The fast solver: working sets, for a block of genes at a time.

Each round screens all predictors, adds the most promising to each regression's support, and solves
those small problems roughly, in single precision. When no predictor left out can matter any more, a
regression is polished in double precision, by Newton's method. It is finished once it is optimal on
its working set and a bound, which allows for all rounding, shows that nothing outside that set
violates the optimality conditions.
"""

import math
from typing import NamedTuple

import numpy as np

from thp_core.hgsl.problem import TOLERANCE, Coefficients, Problem, Solution, group_norm
from thp_core.hgsl.screening import best_outsiders
from thp_core.hgsl.working_sets import WorkingSets
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.workers import run_tasks

BLOCK_GENES = 1024  # at most, in one task; this bounds the memory of a worker
NEWCOMERS = 16  # in a round: more would save rounds, but enlarge every Gram matrix
MARGIN = 0.08  # predictors within this share of λ join too, which often saves a round
ROUGH = 0.05  # while the support still changes, solve only to this share of the worst violation
NEARLY = 1e-4  # the tolerance before polishing, which single precision can still reach
IDLE = 0.01  # members this far short of λ are not polished
# Later rounds are all in double precision, which settles hard cases and exact ties with λ.
QUICK_ROUNDS = 12
QUICK_STEPS = 96  # in a quick round, whose working set may change anyway
# These only end a fit that does not converge, which then shows in its violation.
MAX_ROUNDS = 100
MAX_STEPS = 20_000


class _Finished(NamedTuple):
    """Some finished regressions: three arrays by gene, then three by coefficient."""

    genes: Ints
    violation: Floats
    floored: Mask
    response: Ints
    predictor: Ints
    beta: Floats  # (k, coefficients)


def solve(problem: Problem) -> Solution:
    """Regress every gene on all the others."""
    blocks = np.array_split(np.arange(problem.p), _block_count(problem.p))
    parts = []
    for block_parts in run_tasks(_solve_block, problem, blocks, "Fitting genes"):
        parts.extend(block_parts)
    fields = [np.concatenate(field, -1) for field in zip(*parts, strict=True)]
    genes, violation, floored, response, predictor, beta = fields

    order = np.argsort(response * problem.p + predictor)
    response, predictor = response[order], predictor[order]
    # Back from the solver's scale to that of the data.
    values = beta[:, order] * problem.scale.max(axis=0)[response] / problem.scale[:, predictor]
    coefficients = Coefficients(problem.p, response, predictor, values)
    by_gene = np.argsort(genes)
    return Solution(coefficients, violation[by_gene], floored[by_gene])


def _block_count(p: int) -> int:
    """Depends on p alone, so that results do not depend on the number of workers."""
    if p < 128:  # too little work to share
        return 1
    return 2 * math.ceil(p / (2 * BLOCK_GENES))  # even, so that two workers finish together


def _solve_block(problem: Problem, genes: Ints) -> list[_Finished]:
    sets, left_out = _find_supports(problem, WorkingSets.empty(problem, genes))
    parts = []
    for round_number in range(1, MAX_ROUNDS + 1):
        tolerance = np.full(len(sets.genes), TOLERANCE / 2)
        inside, drift = sets.solve(problem, problem.unit, tolerance, MAX_STEPS)
        violation = np.maximum(inside, left_out + drift - problem.penalty)
        stalled = (inside > TOLERANCE) & (round_number > 2)
        done = (violation <= TOLERANCE) | stalled | (round_number == MAX_ROUNDS)
        parts.append(_results(problem, sets.take(done), violation[done]))
        if done.all():
            break
        sets = sets.take(~done)
        _, left_out = _admit_newcomers(problem, problem.unit, sets)
    return parts


def _find_supports(problem: Problem, sets: WorkingSets) -> tuple[WorkingSets, Floats]:
    """Find the supports in single precision.

    Returns the sets to polish, and a bound on the gradients outside them.
    """
    ready, bounds = [], []
    for round_number in range(1, QUICK_ROUNDS + 1):
        worst, left_out = _admit_newcomers(problem, problem.single, sets)
        excess = worst - problem.penalty
        # Where no outsider is likely to enter after this round, solve closely.
        promising = (2 * excess < problem.penalty - left_out) | (excess < 10 * NEARLY)
        tolerance = np.where(promising, NEARLY, ROUGH * excess)
        _, drift = sets.solve(problem, problem.single, tolerance, QUICK_STEPS)
        outside = left_out + drift
        done = (promising & (outside < problem.penalty)) | (round_number == QUICK_ROUNDS)
        finished = sets.take(done)
        dismissed = _dismiss_idle(problem, finished)
        ready.append(finished)
        bounds.append(np.maximum(outside[done], dismissed))
        if done.all():
            break
        sets = sets.take(~done)
    return WorkingSets.joined(ready), np.concatenate(bounds)


def _admit_newcomers(
    problem: Problem, values: list[Floats], sets: WorkingSets
) -> tuple[Floats, Floats]:
    """Make each working set the support plus the best outsiders.

    Returns the largest gradient norm outside the support, and an upper bound on the largest outside
    the working set.
    """
    own, used = sets.genes[:, None], sets.used
    # Large supports grow in proportion, or a small penalty would take very many rounds.
    count = max(NEWCOMERS, int(np.median(used.sum(axis=1))) // 2)
    excluded = np.hstack([own, np.where(used, sets.members, own)])
    # The one extra candidate is never admitted: it bounds all the rest.
    candidates, norms = best_outsiders(values, sets.pulls, excluded, count + 1)
    admitted = norms > (1 - MARGIN) * problem.penalty
    admitted[:, -1] = False
    sets.revise(used, np.where(admitted, candidates, own))
    largest_left_out = np.where(admitted, 0, norms).max(axis=1)
    return norms[:, 0], largest_left_out + _rounding(problem, values)


def _dismiss_idle(problem: Problem, sets: WorkingSets) -> Floats:
    """Drop the members that are far from entering, and return an upper bound on their gradients."""
    rows, slots = np.nonzero(~sets.used & (sets.members != sets.genes[:, None]))
    idle = sets.members[rows, slots]
    by_group = []
    for x, pull in zip(problem.single, sets.pulls, strict=True):
        by_group.append(np.einsum("ij,ij->i", x[idle], pull.astype(x.dtype)[rows]))
    gradients = np.zeros(sets.members.shape)
    gradients[rows, slots] = group_norm(np.array(by_group))
    kept = sets.used | (gradients > (1 - IDLE) * problem.penalty)
    sets.revise(kept, sets.members[:, :0])
    largest_dropped = np.where(kept, 0, gradients).max(axis=1)
    return np.asarray(largest_dropped + _rounding(problem, problem.single))


def _rounding(problem: Problem, values: list[Floats]) -> float:
    """The most that rounding can change a gradient norm computed from `values`."""
    sizes = np.array([x.shape[1] for x in values])
    epsilon = np.finfo(values[0].dtype).eps
    return float(epsilon * np.linalg.norm(problem.weight * (sizes + len(sizes) + 4)))


def _results(problem: Problem, sets: WorkingSets, violation: Floats) -> _Finished:
    rows, slots = np.nonzero(sets.used)
    # Only a floored σ makes a pull shorter than its weight.
    lengths = np.array([np.linalg.norm(pull, axis=1) for pull in sets.pulls])
    floored = np.asarray((lengths < problem.weight[:, None] * (1 - 1e-9)).any(axis=0))
    response, predictor = sets.genes[rows], sets.members[rows, slots]
    return _Finished(sets.genes, violation, floored, response, predictor, sets.beta[:, rows, slots])
