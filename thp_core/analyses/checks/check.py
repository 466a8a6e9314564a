"""What every check returns, and the rerun of an analysis that they share."""

from dataclasses import dataclass, field

import numpy as np

from thp_core.data.dataset import Dataset
from thp_core.inference.fit import Fit, fit_alike
from thp_core.inference.pairs import ScoredPairs
from thp_core.inference.selection import find_edges
from thp_core.inference.settings import Settings
from thp_core.support.errors import require_whole

TITLES = {
    "negative_control": "Negative control",
    "stability": "Stability",
    "p_value_histogram": "Histogram of p-values",
    "hidden_factors": "Hidden factors",
}


@dataclass(frozen=True, eq=False)
class Check:
    """The outcome of a check: whether it `passed`, the `verdict` and `advice` in words, and the
    numbers in `values`.
    """

    name: str
    passed: bool
    verdict: str
    advice: str
    values: dict[str, np.ndarray]
    arguments: dict[str, int] = field(default_factory=dict)  # its runs and seed, to repeat it


def seeds(seed: int, runs: int) -> list[np.random.SeedSequence]:
    """One independent stream for each run, so that results do not depend on how runs are shared
    among workers.
    """
    require_whole("runs", runs, 1)
    require_whole("seed", seed, 0)
    return np.random.SeedSequence(seed).spawn(runs)


def rerun(fit: Fit, settings: Settings, data: Dataset) -> ScoredPairs:
    """The same analysis on other values of the same genes."""
    return find_edges(fit_alike(fit, data).residuals, settings)
