"""Cox's model with one covariate, the log-rank test and Kaplan–Meier curves. Arrays in and out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from thp_core.support.arrays import Floats, Ints, Mask

NEWTON_STEPS, STEP_TOLERANCE = 40, 1e-9
LONGEST_STEP = 1.0  # in the log hazard ratio for one SD; a longer Newton step can overshoot


class Outcomes(NamedTuple):
    """A row for each sample."""

    time: Floats
    died: Mask  # whether the event was seen at that time; otherwise follow-up ended

    def take(self, rows: Ints | Mask) -> "Outcomes":
        return Outcomes(self.time[rows], self.died[rows])

    def at_risk(self, times: Floats) -> Ints:
        return len(self.time) - np.searchsorted(np.sort(self.time), times)

    def deaths_at(self, times: Floats) -> Ints:
        deaths = np.sort(self.time[self.died])
        return np.searchsorted(deaths, times, "right") - np.searchsorted(deaths, times)


def cox(x: Floats, outcomes: Outcomes, strata: np.ndarray) -> tuple[Floats, Floats]:
    """One model for each column of x, with Efron's ties. Returns β and its standard error.

    Both are NaN where the likelihood has no maximum, as when x orders the deaths perfectly.
    """
    parts = [(x[strata == name], outcomes.take(strata == name)) for name in dict.fromkeys(strata)]
    parts = [
        (values - values.mean(axis=0), of_part) for values, of_part in parts if of_part.died.any()
    ]
    beta = np.zeros(x.shape[1])
    for _ in range(NEWTON_STEPS):
        score, information = np.sum([_efron_terms(beta, *part) for part in parts], axis=0)
        informative = information > 1e-8
        step = np.divide(score, information, out=np.zeros_like(beta), where=informative)
        beta += step.clip(-LONGEST_STEP, LONGEST_STEP)
        if np.abs(step).max(initial=0) < STEP_TOLERANCE:
            break
    converged = informative & (np.abs(step) < STEP_TOLERANCE)
    error = 1 / np.sqrt(np.where(converged, information, np.nan))
    return np.where(converged, beta, np.nan), error


def _efron_terms(beta: Floats, x: Floats, outcomes: Outcomes) -> tuple[Floats, Floats]:
    """The first derivative of one stratum's log partial likelihood, and minus the second."""
    order = np.argsort(outcomes.time, kind="stable")
    x, (time, died) = x[order], outcomes.take(order)
    linear = x * beta
    risk = np.exp(linear - linear.max(axis=0))
    moments = np.array([risk, risk * x, risk * x**2])  # (3, samples, columns)

    # Each of d tied deaths sees the others leave the risk set by an equal share.
    death_times, first, tied = np.unique(time[died], return_index=True, return_counts=True)
    which = np.repeat(np.arange(len(tied)), tied)
    gone = (np.arange(len(which)) - first[which]) / tied[which]
    from_each_on = np.cumsum(moments[:, ::-1], axis=1)[:, ::-1]
    at_risk = from_each_on[:, np.searchsorted(time, death_times)]
    dying = np.add.reduceat(moments[:, died], first, axis=1)
    total, weighted, squared = at_risk[:, which] - gone[:, None] * dying[:, which]

    total = total.clip(min=1e-300)
    mean = weighted / total
    return (x[died] - mean).sum(axis=0), (squared / total - mean**2).sum(axis=0)


def log_rank(groups: Sequence[Outcomes]) -> tuple[float, float]:
    """Returns the chi-square and its p-value."""
    times = np.unique(np.concatenate([group.time[group.died] for group in groups]))
    at_risk = np.array([group.at_risk(times) for group in groups])
    deaths = np.array([group.deaths_at(times) for group in groups])
    n, d = at_risk.sum(axis=0), deaths.sum(axis=0)
    share = at_risk / n
    excess = (deaths - share * d).sum(axis=1)
    weight = d * (n - d) / np.maximum(n - 1, 1)
    covariance = np.diag(share @ weight) - (share * weight) @ share.T

    df = int(np.linalg.matrix_rank(covariance, tol=1e-9))
    if not df:
        return 0.0, 1.0
    statistic = float(excess @ np.linalg.pinv(covariance, rcond=1e-10) @ excess)
    return statistic, float(special.chdtrc(df, statistic))


def kaplan_meier(outcomes: Outcomes) -> tuple[Floats, Floats]:
    """The corners of the curve, from time 0 to the last follow-up: times, and the share left."""
    times = np.unique(outcomes.time[outcomes.died])
    left = np.cumprod(np.append(1, 1 - outcomes.deaths_at(times) / outcomes.at_risk(times)))
    return np.concatenate([[0], times, [outcomes.time.max()]]), np.append(left, left[-1])
