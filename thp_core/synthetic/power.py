"""How many samples does it take to find the links?"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from thp_core.data.network_part import MIN_SAMPLES
from thp_core.inference.fit import fit_data
from thp_core.inference.link_kinds.direct import checked_settings
from thp_core.network.network import find_links
from thp_core.support.workers import run_tasks, seeds
from thp_core.synthetic.models import simulate
from thp_core.synthetic.scoring import recovery


class Run(NamedTuple):
    sizes: tuple[int, ...]
    seed: np.random.SeedSequence


class _Analysis(NamedTuple):
    model: dict[str, Any]  # the arguments of `simulate`
    method: str
    test: dict[str, Any]  # those of `Fit.test`


def power_curve(
    model: str = "scale-free",
    sizes: Sequence[int] = (78, 113),
    genes: int = 50,
    *,
    factors: Sequence[float] = (0.25, 0.5, 1, 2, 4, 8),
    runs: int = 10,
    method: str = "calibrated",
    noise: str = "normal",
    changed: int = 0,
    seed: int = 0,
    **test: Any,
) -> pd.DataFrame:
    """Returns the mean power and false share when every group's size is multiplied by each of
    `factors`.

    `test` holds the arguments of `Fit.test`. The columns are samples (in all), links, false_share
    and power.

    >>> power_curve(genes=20, factors=[0.5, 4], runs=2).power.is_monotonic_increasing
    True
    """
    network = {"model": model, "genes": genes, "noise": noise, "changed": changed}
    return means_by_size(
        _one_run, _Analysis(network, method, test), scaled_sizes(sizes, factors), seeds(seed, runs)
    )


def scaled_sizes(sizes: Sequence[int], factors: Sequence[float]) -> list[tuple[int, ...]]:
    """The distinct designs that `factors` give, with no group too small to fit."""
    designs = (tuple(max(round(factor * n), MIN_SAMPLES) for n in sizes) for factor in factors)
    return list(dict.fromkeys(designs))


def means_by_size(
    measure: Callable[[Any, Run], dict[str, float]],
    shared: Any,
    designs: list[tuple[int, ...]],
    streams: list[np.random.SeedSequence],
) -> pd.DataFrame:
    """Measure each design once with each stream.

    Returns a row for each total: samples, and the measures' means.
    """
    runs = [Run(sizes, stream) for sizes in designs for stream in streams]
    rows = pd.DataFrame(run_tasks(measure, shared, runs, "Simulating"))
    rows["samples"] = [sum(run.sizes) for run in runs]
    return rows.groupby("samples", as_index=False).mean()


def _one_run(analysis: _Analysis, run: Run) -> dict[str, float]:
    truth = simulate(sizes=run.sizes, seed=run.seed, **analysis.model)
    fit = fit_data(truth.data, analysis.method)
    settings = checked_settings(list(truth.data.groups), analysis.method, **analysis.test)
    return recovery(truth, find_links(fit, settings))
