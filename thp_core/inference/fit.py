"""The costly step: one regression for each gene."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from thp_core.data.dataset import Dataset
from thp_core.data.notice import Notice, sentences
from thp_core.hgsl.penalty import closed_form_penalty, quantile_penalty
from thp_core.hgsl.problem import TOLERANCE, Coefficients, Problem, Solution
from thp_core.hgsl.solver import solve
from thp_core.inference.cost import require_memory
from thp_core.inference.inputs import Method, effective_sizes, fit_inputs, require_room_for
from thp_core.inference.refit import refit
from thp_core.inference.revisions import CURRENT, Revision
from thp_core.inference.scores import Residuals
from thp_core.inference.settings import (
    DEFAULT_RHO,
    METHODS,
    Signs,
    checked_differences,
    checked_settings,
    is_number,
)
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.errors import DataError, require_choice
from thp_core.support.wording import count, some

if TYPE_CHECKING:
    from thp_core.analyses.differences import Differences
    from thp_core.network.network import Network

PENALTY_RULES = {"quantile": quantile_penalty, "closed-form": closed_form_penalty}
MAX_DENSE_CELLS = 200_000_000
VALIDATION_ALPHAS = (1e-6, 1e-5, 1e-4, 3e-4, 0.001, 0.003, 0.01, 0.03, 0.05, 0.1)
EARLIER_METHOD = Notice(
    "earlier_method",
    "this analysis was saved by an earlier THP Explorer, and keeps that version's results and "
    "maths. Today's method gives fewer false links in groups under 30 samples and with covariates. "
    "To use it, fit again: with the button in the dashboard, or with thp.fit(net.fit.data).",
    warning=True,
)


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Every gene regressed on all the others.

    Made by `fit`; any number of tests can be asked of it.

    Attributes:
        data: The `Dataset` that was fitted.
        method: "calibrated" or "published".
        penalty: The λ that was used.
        hidden_factors: As given to `fit`.
    """

    data: Dataset
    method: str
    penalty: float
    penalty_rule: str  # a key of PENALTY_RULES, or "given"
    solver_notes: list[Notice]
    residuals: Residuals
    revision: Revision = CURRENT
    hidden_factors: int | str = 0
    # What later stages keep for as long as the fit lives.
    memo: dict[str, Any] = field(default_factory=dict)

    @property
    def notices(self) -> list[str]:
        """Notes and warnings about the fit, as a list of sentences."""
        return sentences(self.notes)

    @property
    def notes(self) -> list[Notice]:
        return [*self.solver_notes, EARLIER_METHOD] if self.outdated else self.solver_notes

    @property
    def outdated(self) -> bool:
        """Whether this fit was saved by an earlier release, and a new one would give other results."""
        if self.revision == CURRENT or self.method != "calibrated":
            return False
        return bool(self.data.covariates) or bool((CURRENT.shrinkage(self.residuals.n) < 1).any())

    def test(
        self,
        test: str = "chi",
        *,
        alpha: float = 0.05,
        correction: str = "fdr",
        signs: Signs | None = None,
        alternative: str = "two-sided",
        rho: float = DEFAULT_RHO,
    ) -> "Network":
        """Test every pair of genes, and return those that pass as a `Network`.

        Args:
            test: "chi" (linked in any group), "linear" (linked with a pattern of signs) or
                "difference".
            alpha: The error rate that `correction` controls.
            correction: "fdr" (Benjamini–Hochberg), "none", "bonferroni", or "recovery", which
                ignores `alpha`.
            signs: For the linear test, +1 or −1 for each group, in order or by name. Default: all
                +1.
            alternative: For the linear test, "two-sided", "greater" or "less".
            rho: For "recovery", whose level is p^(−2−rho).

        >>> fit = thp.fit(thp.example("leukaemia"))
        >>> fit.test("linear", signs=(1, 1, 1), alpha=0.01).edges.loc[0, ["gene_a", "gene_b"]].tolist()
        ['IGKC', 'IGL@']
        """
        from thp_core.network.network import Network

        groups = list(self.data.groups)
        settings = checked_settings(
            groups,
            self.method,
            test,
            alpha=alpha,
            correction=correction,
            signs=signs,
            alternative=alternative,
            rho=rho,
        )
        return Network.of(self, settings)

    def differences(
        self,
        groups: Iterable[str] | None = None,
        versus_rest: str | None = None,
        alpha: float = 0.05,
    ) -> "Differences":
        """Compare the networks of all groups, of two `groups`, or of one group `versus_rest`, at an
        FDR of `alpha`.

        Returns `Differences`: its `p_value` says whether they differ at all, `genes` lists the
        rewired genes, `network` holds the links that differ, and `summary` says all three. The
        latest goes into exports and saved analyses.

        >>> diff = thp.fit(thp.example("leukaemia")).differences()
        >>> round(diff.p_value, 4), len(diff.genes), len(diff.network.edges)
        (0.0045, 0, 1)
        """
        from thp_core.analyses.differences import Differences

        settings = checked_differences(
            list(self.data.groups), self.method, groups, versus_rest, alpha
        )
        found = self.memo["differences"] = Differences.of(self, settings)
        return found

    @property
    def factors(self) -> list[int]:
        """How many hidden factors were taken out of each group."""
        return list(map(int, effective_sizes(self.data) - self.residuals.n))

    def choose_alpha(
        self,
        validation: Dataset,
        test: str = "chi",
        *,
        alphas: Iterable[float] = VALIDATION_ALPHAS,
        **options: Any,
    ) -> float:
        """Returns the alpha whose precision matrices fit separate `validation` data best, by
        likelihood.

        This suits estimation; for an error rate, choose alpha in advance. `options` are those of
        `test`, but as in the paper, `correction` defaults to "none".

        >>> truth = thp.simulation.simulate("scale-free", sizes=(100, 100), genes=20)
        >>> thp.fit(truth.data, "published").choose_alpha(truth.draw(seed=1), alphas=[1e-12, 0.01])
        0.01
        """
        from thp_core.inference.precision import choose_alpha

        groups, options = list(self.data.groups), {"correction": "none", **options}
        candidates = [
            checked_settings(groups, self.method, test, alpha=alpha, **options) for alpha in alphas
        ]
        return choose_alpha(self, validation, candidates)

    def z_scores(self) -> Floats:
        """Returns all z scores, as (groups, genes, genes), with zeros on the diagonal.

        Above 0 is a positive link.

        >>> thp.fit(thp.example("leukaemia")).z_scores().shape
        (3, 150, 150)
        """
        k, p = len(self.data.groups), len(self.data.genes)
        if k * p * p > MAX_DENSE_CELLS:
            raise DataError(
                f"All z scores of {p:,} genes would take {8 * k * p * p / 1e9:.1f} GB. "
                "Read them from the edges of a test, or fit fewer genes."
            )
        z = np.zeros((k, p, p))
        for rows in np.array_split(np.arange(p), 1 + p * p // 500_000):
            a, b = np.nonzero(rows[:, None] < np.arange(p))
            z[:, rows[a], b] = z[:, b, rows[a]] = self.residuals.z(self.residuals.pairs(rows[a], b))
        return z

    @property
    def penalty_argument(self) -> float | str | None:
        """What to give `fit` for the same penalty."""
        return {"quantile": None, "given": self.penalty}.get(self.penalty_rule, self.penalty_rule)

    def __repr__(self) -> str:
        return f"Fit({self.method}, λ = {self.penalty:.4f}, {self.data!r})"


def fit(
    data: Dataset,
    method: str = "calibrated",
    penalty: float | str | None = None,
    *,
    hidden_factors: int | str = 0,
) -> Fit:
    """Regress every gene on all the others, jointly over the groups. Returns the `Fit`.

    Args:
        data: From `load`, `example` or `Dataset.from_arrays`.
        method: "calibrated" works on ranks and holds its error rates in small groups; "published"
            is the paper's.
        penalty: None for the tuning-free rule, "closed-form" for the paper's Theorem 5, or a number
            for λ itself.
        hidden_factors: How many leading components to take out of each group, against an unrecorded
            batch; "auto" counts those that stand out. They can be biology too: see
            `Network.hidden_factors`.

    >>> round(thp.fit(thp.example("leukaemia")).penalty, 3)
    0.591
    """
    if not isinstance(data, Dataset):
        raise DataError(
            f"fit needs a Dataset, not a {type(data).__name__}. Make one with load or "
            "Dataset.from_arrays."
        )
    require_choice("method", method, METHODS)
    require_room_for(hidden_factors, data)
    factors = hidden_factors if hidden_factors == "auto" else int(hidden_factors)
    return fit_by(data, Method(method, hidden_factors=factors), penalty)


def fit_by(data: Dataset, method: Method, penalty: float | str | None) -> Fit:
    require_memory(len(data.genes), data.sizes.values())
    values, n = fit_inputs(data, method)
    rule, value = _choose_penalty(n, len(data.genes), penalty)
    problem = Problem.build(values, value)
    solution = solve(problem)
    coefficients, notices = solution.coefficients, _solver_notices(data, solution)
    if method.name == "published":
        coefficients, cut = refit(problem, coefficients)
        if cut.any():
            sentence = (
                f"{count(int(cut.sum()), 'gene')} had more predictors than half a group's samples, "
                f"so only the largest were refitted in that group: {_named(data, cut)}."
            )
            notices.append(Notice("support_cut", sentence))
    if method.hidden_factors:
        removed = ", ".join(
            f"{f} of {group}"
            for group, f in zip(data.groups, effective_sizes(data) - n, strict=True)
        )
        notices.append(
            Notice("factors_removed", f"Hidden factors were taken out before the fit: {removed}.")
        )
    residuals = _residuals(method, values, coefficients, n)
    return Fit(
        data, method.name, value, rule, notices, residuals, method.revision, method.hidden_factors
    )


def restore(
    data: Dataset,
    method: Method,
    penalty: float,
    rule: str,
    notices: list[Notice],
    known: Coefficients,
) -> Fit:
    """A fit from coefficients that are already known."""
    values, n = fit_inputs(data, method)
    residuals = _residuals(method, values, known, n)
    return Fit(
        data, method.name, penalty, rule, notices, residuals, method.revision, method.hidden_factors
    )


def fit_alike(model: Fit, data: Dataset, method: str | None = None) -> Fit:
    """Fit other data, or by another method, as `model` was fitted."""
    return fit_by(
        data,
        Method(method or model.method, model.revision, model.hidden_factors),
        model.penalty_argument,
    )


def _residuals(
    method: Method, values: list[Floats], coefficients: Coefficients, n: Ints
) -> Residuals:
    shrinkage = method.revision.shrinkage(n)
    return Residuals.build(
        values, coefficients, n, shrinkage, calibrated=method.name == "calibrated"
    )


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


def _solver_notices(data: Dataset, solution: Solution) -> list[Notice]:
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


def _named(data: Dataset, which: Mask) -> str:
    return some(data.genes[j] for j in np.flatnonzero(which))
