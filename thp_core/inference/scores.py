"""From the regressions to a partial correlation and a z score, for any pair in each group."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse, special

from thp_core.hgsl.problem import RESIDUAL_FLOOR, Coefficients
from thp_core.inference.pairing import Dependence, Overlap, Pairing
from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint

MAX_CORRELATION = 1 - 1e-12  # keeps z finite for duplicated genes
GATHER_CELLS = 60_000  # copied at once, so that they stay in the processor's cache


@dataclass(frozen=True)
class PairScores:
    """All arrays are (k, pairs)."""

    r: Floats  # partial correlation
    t: Floats  # the paper's T_ab / √(d_a d_b)


@dataclass(frozen=True, eq=False)
class Residuals:
    """The regressions' coefficients and residuals: all that a test needs."""

    calibrated: bool
    coefficients: Coefficients
    unit: list[Floats]  # per group (p, n_t): e_a / √(n d_a), so that dot products are correlations
    sd: Floats  # (k, p): √d_a
    n: Ints  # (k,): samples, less one for each covariate column and hidden factor
    shrinkage: Floats  # (k,): the calibrated method's factor on r, on its way to z
    pairing: Pairing | None = None  # if the groups share subjects
    confirming: "Residuals | None" = None  # a test then uses the weaker of its evidence and theirs

    @classmethod
    def build(
        cls,
        values: Sequence[Floats],
        coefficients: Coefficients,
        n: Ints,
        shrinkage: Floats,
        *,
        calibrated: bool,
        shared: Sequence[Overlap] = (),
    ) -> Self:
        unit, sd = [], []
        for x, c in zip(values, coefficients.values, strict=True):
            matrix = sparse.csr_array(
                (c, (coefficients.response, coefficients.predictor)), shape=(len(x), len(x))
            )
            e = x - matrix @ x
            norm = np.maximum(np.linalg.norm(e, axis=1), RESIDUAL_FLOOR * np.linalg.norm(x, axis=1))
            norm[norm == 0] = 1
            unit.append(e / norm[:, None])
            sd.append(norm / np.sqrt(x.shape[1]))
        pairing = Pairing.of(shared, unit) if shared else None
        return cls(calibrated, coefficients, unit, np.array(sd), n, shrinkage, pairing)

    @property
    def p(self) -> int:
        return self.coefficients.p

    def pairs(self, a: Ints, b: Ints) -> PairScores:
        """The method's formulas, with numerator and denominator divided by √(d_a d_b)."""
        plain = np.array([row_products(e, a, b) for e in self.unit])
        ab, ba = self.standardised(a, b), self.standardised(b, a)
        variances = (1 + 2 * ab * plain + ab**2) * (1 + 2 * ba * plain + ba**2)
        r = (plain * (1 + ab * ba) + ab + ba) / np.sqrt(variances.clip(min=1e-300))
        return PairScores(r.clip(-MAX_CORRELATION, MAX_CORRELATION), plain + ab + ba)

    def dependence(self, a: Ints, b: Ints) -> Dependence | None:
        """None if the groups are independent."""
        return None if self.pairing is None else self.pairing.at(a, b)

    def standardised(self, a: Ints, b: Ints) -> Floats:
        """C[a, b] √(d_b / d_a)."""
        return self.coefficients.at(a, b) * self.sd[:, b] / self.sd[:, a]

    def z(self, scores: PairScores) -> Floats:
        n = self.n[:, None]
        if self.calibrated:
            return correlation_to_z(scores.r * self.shrinkage[:, None], n - 2)
        return np.asarray(np.sqrt(n) * scores.t)

    @cached_property
    def support_effects(self) -> tuple[Ints, Ints, Floats]:
        """The pairs a < b in which one gene predicts the other, ordered by a, and their effects.

        An effect is what z is a function of. Outside the support, it is the residuals' correlation.
        """
        response, predictor = self.coefficients.response, self.coefficients.predictor
        first, second = np.minimum(response, predictor), np.maximum(response, predictor)
        a, b = np.divmod(np.unique(first.astype(np.int64) * self.p + second), self.p)
        scores = self.pairs(a, b)
        return a, b, scores.r if self.calibrated else scores.t


def row_products(x: Floats, a: Ints, b: Ints) -> Floats:
    """x[a] · x[b] for each pair, a few rows at a time."""
    products = np.empty(len(a))
    step = max(GATHER_CELLS // x.shape[1], 1)
    for start in range(0, len(a), step):
        checkpoint()
        part = slice(start, start + step)
        products[part] = np.einsum("ij,ij->i", x[a[part]], x[b[part]])
    return products


def correlation_to_z(r: Floats, df: Ints | Floats) -> Floats:
    """The normal quantile of r √(ν / (1 − r²)) under Student's t with ν degrees of freedom.

    >>> correlation_to_z(np.array([0.99]), np.array([898])).round(2)
    array([59.3])
    """
    r, nu = np.broadcast_arrays(r, df.astype(float))
    unexplained = (1 - r) * (1 + r)
    tail = special.stdtr(nu, -np.abs(r) * np.sqrt(nu / unexplained))
    z = -special.ndtri(tail)
    if (tiny := tail < 1e-280).any():
        z[tiny] = -special.ndtri_exp(_log_far_tail(unexplained[tiny], nu[tiny] / 2))
    return np.asarray(np.copysign(z, r))


def _log_far_tail(x: Floats, a: Floats) -> Floats:
    """log of the t tail, ½ I_x(a, ½), from the series of the incomplete beta function.

    The tail itself underflows.
    """
    term, total, j = np.ones_like(x), np.ones_like(x), 0
    while term.max() > 1e-16:
        term = term * x * (a + 0.5 + j) / (a + 1 + j)
        total += term
        j += 1
    return np.asarray(
        a * np.log(x) + np.log1p(-x) / 2 - np.log(2 * a) - special.betaln(a, 0.5) + np.log(total)
    )


def fisher_interval(r: Floats, n: Ints | int) -> tuple[Floats, Floats]:
    """An approximate 95% interval for a partial correlation."""
    information = np.maximum(n - 3, 1e-9)  # three samples say nothing
    half_width = special.ndtri(0.975) / np.sqrt(information)
    return np.tanh(np.arctanh(r) - half_width), np.tanh(np.arctanh(r) + half_width)
