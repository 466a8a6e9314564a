"""A second fit, of all groups as one, which confirms the linear test and differences.

Each group's own coefficients are fitted to that group's own noise. In small groups that pushes
the groups' z apart, and their sum outwards. Common coefficients do neither.
"""

from dataclasses import replace
from typing import cast

import numpy as np

from thp_core.hgsl.penalty import quantile_penalty
from thp_core.hgsl.problem import Coefficients, Problem
from thp_core.hgsl.solver import solve
from thp_core.inference.fit import FitRecord, solver_notices, values_of
from thp_core.inference.pairing import overlaps
from thp_core.inference.scores import Residuals

KEY = "confirmed"  # in the fit's memo


def confirmed_residuals(fit: FitRecord) -> Residuals:
    """The fit's residuals, with those of the stacked fit as `confirming` where that applies."""
    if fit.method != "calibrated" or len(fit.data.groups) < 2:
        return fit.residuals
    if KEY not in fit.memo:
        keep_stacked(fit, _solve_stacked(fit))
    return cast(Residuals, fit.memo[KEY])


def stacked_coefficients(fit: FitRecord) -> Coefficients | None:
    """None if the stacked fit has not been needed yet."""
    if KEY not in fit.memo:
        return None
    common = fit.memo[KEY].confirming.coefficients
    return cast(Coefficients, replace(common, values=common.values[:1]))


def keep_stacked(fit: FitRecord, common: Coefficients) -> None:
    own = fit.residuals
    in_every_group = replace(common, values=np.repeat(common.values, len(own.n), axis=0))
    confirming = Residuals.build(
        values_of(fit),
        in_every_group,
        own.n,
        own.shrinkage,
        calibrated=True,
        shared=overlaps(fit.data),
    )
    fit.memo[KEY] = replace(own, confirming=confirming)


def _solve_stacked(fit: FitRecord) -> Coefficients:
    stacked = np.hstack(values_of(fit))
    p, samples = stacked.shape
    solution = solve(Problem.build([stacked], quantile_penalty([samples], p)))
    for note in solver_notices(fit.data, solution):
        if note not in fit.notes:  # duplicated genes have been named already
            fit.notes.append(replace(note, sentence=f"in the stacked fit, {note.sentence}"))
    return solution.coefficients
