"""The costly step: one regression for each gene."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import left_out_notices, network_part, why_no_network
from thp_core.data.notice import Notice
from thp_core.hgsl.penalty import closed_form_penalty, quantile_penalty
from thp_core.hgsl.problem import TOLERANCE, Coefficients, Problem, Solution
from thp_core.hgsl.solver import solve
from thp_core.inference.cost import require_memory
from thp_core.inference.inputs import (
    Method,
    effective_sizes,
    fit_inputs,
    require_room_for,
    too_small_to_fit,
)
from thp_core.inference.pairing import is_paired, overlaps
from thp_core.inference.refit import refit
from thp_core.inference.scores import Residuals
from thp_core.inference.settings import METHODS, is_number
from thp_core.inference.transform import small_group_factors
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.caches import once
from thp_core.support.errors import DataError, require_choice
from thp_core.support.wording import count, some

PENALTY_RULES = {"quantile": quantile_penalty, "closed-form": closed_form_penalty}
MAX_DENSE_CELLS = 200_000_000  # 1.6 GB, which a laptop can still hold
PAIRS_AT_ONCE = 500_000  # keeps the temporary arrays to tens of megabytes
FEW_SAMPLES = 20  # in a group; with fewer, the power is low
PAIRS_IGNORED = Notice(
    "pairs_ignored",
    "some subjects occur in several groups, and the published method takes the groups as "
    "independent, so it will give false links. Use the calibrated method, which allows for pairs.",
    warning=True,
)


@dataclass(frozen=True, eq=False, repr=False)
class FitRecord:
    """Every gene regressed on all the others. Any number of tests can be asked of it."""

    data: DataRecord
    method: str
    penalty: float
    penalty_rule: str  # a key of PENALTY_RULES, or "given"
    notes: list[Notice]
    residuals: Residuals
    hidden_factors: int | str = 0  # as asked for
    memo: dict[str, Any] = field(default_factory=dict)  # what later stages derive

    @property
    def factors(self) -> list[int]:
        """How many hidden factors were taken out of each group."""
        return list(map(int, effective_sizes(self.data) - self.residuals.n))

    @property
    def penalty_argument(self) -> float | str | None:
        """What to give `fit` for the same penalty."""
        return {"quantile": None, "given": self.penalty}.get(self.penalty_rule, self.penalty_rule)


def fit_data(
    data: DataRecord,
    method: str = "calibrated",
    penalty: float | str | None = None,
    hidden_factors: int | str = 0,
) -> FitRecord:
    """Checks the arguments as a user gave them, and fits."""
    require_choice("method", method, METHODS)
    if reason := too_small_to_fit(data):
        way_out = "Use co-expression (thp.coexpression, or --coexpression), or merge groups."
        if why_no_network(data):
            way_out = "Differences in level can still be tested (levels)."
        raise DataError(f"{reason} {way_out}")
    data = network_part(data)
    require_room_for(hidden_factors, data)
    factors = hidden_factors if hidden_factors == "auto" else int(hidden_factors)
    return fit_by(data, Method(method, hidden_factors=factors), penalty)


def fit_by(data: DataRecord, method: Method, penalty: float | str | None) -> FitRecord:
    """The data has been checked to be large enough."""
    require_memory(len(data.genes), data.sizes.values())
    values, n = fit_inputs(data, method)
    rule, value = _choose_penalty(n, len(data.genes), penalty)
    problem = Problem.build(values, value)
    solution = solve(problem)
    coefficients, notices = solution.coefficients, solver_notices(data, solution)
    notices += _size_notices(data)
    if method.name == "published":
        coefficients, cut = refit(problem, coefficients)
        if cut.any():
            sentence = (
                f"{count(int(cut.sum()), 'gene')} had more predictors than half a group's samples, "
                f"so only the largest were refitted in that group: {_named(data, cut)}."
            )
            notices.append(Notice("support_cut", sentence))
        if is_paired(data):
            notices.append(PAIRS_IGNORED)
    if method.hidden_factors:
        removed = ", ".join(
            f"{f} of {group}"
            for group, f in zip(data.groups, effective_sizes(data) - n, strict=True)
        )
        notices.append(
            Notice("factors_removed", f"Hidden factors were taken out before the fit: {removed}.")
        )
    residuals = _residuals(data, method, values, coefficients, n)
    return FitRecord(data, method.name, value, rule, notices, residuals, method.hidden_factors)


def _size_notices(data: DataRecord) -> list[Notice]:
    notices = left_out_notices(data)
    small = [f"{name} ({n})" for name, n in data.sizes.items() if n < FEW_SAMPLES]
    if small:
        sentence = (
            f"groups with fewer than {FEW_SAMPLES} samples: {some(small)}. Only strong links can be"
            " found, and p-values are less exact. Merging similar groups helps."
        )
        notices.append(Notice("small_groups", sentence, warning=True))
    return notices


def restore(
    data: DataRecord,
    method: Method,
    penalty: float,
    rule: str,
    notices: list[Notice],
    known: Coefficients,
) -> FitRecord:
    """A fit from coefficients that are already known."""
    values, n = fit_inputs(data, method)
    residuals = _residuals(data, method, values, known, n)
    return FitRecord(data, method.name, penalty, rule, notices, residuals, method.hidden_factors)


def values_of(fit: FitRecord) -> list[Floats]:
    """What was regressed, as genes × samples for each group. A fit keeps it only once asked."""
    method = Method(fit.method, fit.hidden_factors, tuple(fit.factors))
    return once(fit.memo, "values", lambda: fit_inputs(fit.data, method)[0])


def fit_alike(model: FitRecord, data: DataRecord, method: str | None = None) -> FitRecord:
    """Fit other data, or by another method, as `model` was fitted."""
    return fit_by(
        data, Method(method or model.method, model.hidden_factors), model.penalty_argument
    )


def all_z_scores(fit: FitRecord) -> Floats:
    """(groups, genes, genes), with zeros on the diagonal."""
    k, p, residuals = len(fit.data.groups), len(fit.data.genes), fit.residuals
    if k * p * p > MAX_DENSE_CELLS:
        raise DataError(
            f"All z scores of {p:,} genes would take {8 * k * p * p / 1e9:.1f} GB. "
            "Read them from the edges of a test, or fit fewer genes."
        )
    z = np.zeros((k, p, p))
    for rows in np.array_split(np.arange(p), 1 + p * p // PAIRS_AT_ONCE):
        row, b = np.nonzero(rows[:, None] < np.arange(p))
        a = rows[row]
        z[:, a, b] = z[:, b, a] = residuals.z(residuals.pairs(a, b))
    return z


def _residuals(
    data: DataRecord, method: Method, values: list[Floats], coefficients: Coefficients, n: Ints
) -> Residuals:
    calibrated = method.name == "calibrated"
    shared = overlaps(data) if calibrated else []
    shrinkage = small_group_factors(n)
    return Residuals.build(values, coefficients, n, shrinkage, calibrated=calibrated, shared=shared)


def _choose_penalty(n: Ints, p: int, penalty: float | str | None) -> tuple[str, float]:
    if penalty is None or isinstance(penalty, str):
        rule = "quantile" if penalty is None else penalty
        require_choice("penalty rule", rule, list(PENALTY_RULES))
        return rule, PENALTY_RULES[rule](n.tolist(), p)
    if not is_number(penalty) or not 0 < penalty < math.inf:
        raise DataError(
            f"The penalty must be a number above 0, not {penalty!r}. Leave it out to have it "
            "chosen."
        )
    return "given", float(penalty)


def solver_notices(data: DataRecord, solution: Solution) -> list[Notice]:
    notices = []
    if solution.floored.any():
        sentence = (
            "other genes predict these almost exactly, as happens with duplicated genes or a very "
            f"small group: {_named(data, solution.floored)}. Read their links with care, or remove "
            "the duplicates."
        )
        notices.append(Notice("exact_fit", sentence, warning=True))
    if (unfinished := solution.violation > TOLERANCE).any():
        message = (
            f"the fit did not converge for {count(int(unfinished.sum()), 'gene')} "
            f"({_named(data, unfinished)}). The largest gap in the optimality conditions is "
            f"{solution.violation.max():.1e}; the tolerance is {TOLERANCE:.0e}. Use the calibrated "
            "method with the default penalty, or remove near-duplicate genes."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=4)
        notices.append(Notice("not_converged", message, warning=True))
    return notices


def _named(data: DataRecord, which: Mask) -> str:
    return some(data.genes[j] for j in np.flatnonzero(which))
