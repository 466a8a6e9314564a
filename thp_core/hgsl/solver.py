"""The fast solver: working sets, for a block of genes at a time.

Each round screens all predictors, adds the most promising to each regression's support, and solves
those small problems roughly, in single precision. When no predictor left out can matter any more, a
regression is polished in double precision, by Newton's method. It is finished once it is optimal on
its working set and a bound, which allows for all rounding, shows that nothing outside that set
violates the optimality conditions.
"""

from typing import NamedTuple

import numpy as np

from thp_core.hgsl.problem import TOLERANCE, Coefficients, Problem, Solution, group_norm
from thp_core.hgsl.screening import best_outsiders
from thp_core.hgsl.working_sets import WorkingSets
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.workers import run_tasks

BLOCK_GENES = 1024
NEWCOMERS = 16
MARGIN = 0.08  # predictors within this share of λ join too, which often saves a round
ROUGH = 0.05  # while the support still changes, solve only to this share of the worst violation
NEARLY = 1e-4  # the tolerance before polishing
IDLE = 0.01  # members this far short of λ are not polished
# Later rounds are all in double precision, which settles hard cases and exact ties with λ.
QUICK_ROUNDS = 12
MAX_ROUNDS = 100
QUICK_STEPS, MAX_STEPS = 96, 20_000


class Part(NamedTuple):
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
    parts = [
        part
        for block in run_tasks(_solve_block, problem, blocks, "Fitting genes")
        for part in block
    ]
    genes, violation, floored, response, predictor, beta = (
        np.concatenate(x, -1) for x in zip(*parts, strict=True)
    )
    order, by_gene = np.argsort(response * problem.p + predictor), np.argsort(genes)
    response, predictor = response[order], predictor[order]
    values = beta[:, order] * problem.scale.max(axis=0)[response] / problem.scale[:, predictor]
    return Solution(
        Coefficients(problem.p, response, predictor, values), violation[by_gene], floored[by_gene]
    )


def _block_count(p: int) -> int:
    """Depends on p alone, so that results do not depend on the number of workers."""
    return 1 if p < 128 else 2 * -(-p // (2 * BLOCK_GENES))


def _solve_block(problem: Problem, genes: Ints) -> list[Part]:
    sets, left_out = _approach(problem, WorkingSets.empty(problem, genes))
    parts = []
    for round_number in range(1, MAX_ROUNDS + 1):
        inside, drift = sets.solve(
            problem, problem.unit, np.full(len(sets.genes), TOLERANCE / 2), MAX_STEPS
        )
        violation = np.maximum(inside, left_out + drift - problem.penalty)
        stalled = (inside > TOLERANCE) & (round_number > 2)
        done = (violation <= TOLERANCE) | stalled | (round_number == MAX_ROUNDS)
        parts.append(_results(problem, sets.take(done), violation[done]))
        if done.all():
            break
        sets = sets.take(~done)
        left_out = _admit_newcomers(problem, problem.unit, sets)[1]
    return parts


def _approach(problem: Problem, sets: WorkingSets) -> tuple[WorkingSets, Floats]:
    """Find the supports in single precision.

    Returns the sets to polish, and a bound on the gradients outside them.
    """
    ready, bounds = [], []
    for round_number in range(1, QUICK_ROUNDS + 1):
        worst, left_out = _admit_newcomers(problem, problem.single, sets)
        excess = worst - problem.penalty
        promising = (2 * excess < problem.penalty - left_out) | (excess < 10 * NEARLY)
        _, drift = sets.solve(
            problem, problem.single, np.where(promising, NEARLY, ROUGH * excess), QUICK_STEPS
        )
        done = (promising & (left_out + drift < problem.penalty)) | (round_number == QUICK_ROUNDS)
        ready.append(sets.take(done))
        bounds.append(np.maximum((left_out + drift)[done], _dismiss_idle(problem, ready[-1])))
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
    candidates, norms = best_outsiders(
        values, sets.pulls, np.hstack([own, np.where(used, sets.members, own)]), count + 1
    )
    admitted = norms > (1 - MARGIN) * problem.penalty
    admitted[:, -1] = False
    sets.revise(used, np.where(admitted, candidates, own))
    return norms[:, 0], np.where(admitted, 0, norms).max(axis=1) + _rounding(problem, values)


def _dismiss_idle(problem: Problem, sets: WorkingSets) -> Floats:
    """Drop the members that are far from entering, and return an upper bound on their gradients."""
    rows, slots = np.nonzero(~sets.used & (sets.members != sets.genes[:, None]))
    products = zip(problem.single, sets.pulls, strict=True)
    gradients = np.zeros(sets.members.shape)
    gradients[rows, slots] = group_norm(
        np.array(
            [
                np.einsum("ij,ij->i", x[sets.members[rows, slots]], pull.astype(x.dtype)[rows])
                for x, pull in products
            ]
        )
    )
    kept = sets.used | (gradients > (1 - IDLE) * problem.penalty)
    sets.revise(kept, sets.members[:, :0])
    return np.asarray(np.where(kept, 0, gradients).max(axis=1) + _rounding(problem, problem.single))


def _rounding(problem: Problem, values: list[Floats]) -> float:
    """The most that rounding can change a gradient norm computed from `values`."""
    sizes = np.array([x.shape[1] for x in values])
    return float(
        np.finfo(values[0].dtype).eps * np.linalg.norm(problem.weight * (sizes + len(sizes) + 4))
    )


def _results(problem: Problem, sets: WorkingSets, violation: Floats) -> Part:
    rows, slots = np.nonzero(sets.used)
    # Only a floored σ makes a pull shorter than its weight.
    lengths = np.array([np.linalg.norm(pull, axis=1) for pull in sets.pulls])
    floored = np.asarray((lengths < problem.weight[:, None] * (1 - 1e-9)).any(axis=0))
    return Part(
        sets.genes,
        violation,
        floored,
        sets.genes[rows],
        sets.members[rows, slots],
        sets.beta[:, rows, slots],
    )
