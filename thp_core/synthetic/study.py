"""One simulated study from end to end, as the Simulate page shows it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from thp_core.data.limits import MAX_CELLS
from thp_core.inference.fit import all_z_scores, fit_data
from thp_core.inference.settings import Settings
from thp_core.network.network import NetworkRecord, find_links
from thp_core.support.errors import DataError
from thp_core.synthetic.models import SimulationRecord, simulate
from thp_core.synthetic.power import power_curve
from thp_core.synthetic.scoring import recovery, roc_curve, score

ENOUGH_POWER = 0.8
FACTORS = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8)
MOST_SAMPLES = 8000  # a study is not grown beyond this, so that it stays quick


@dataclass(frozen=True, eq=False)
class Study:
    truth: SimulationRecord
    net: NetworkRecord
    roc: dict[str, tuple[pd.DataFrame, float]]  # by test: the curve and the area under it
    power: pd.DataFrame

    @property
    def summary(self) -> str:
        own = self.power.set_index("samples").loc[total := sum(self.truth.data.sizes.values())]
        enough = self.power.samples[self.power.power >= ENOUGH_POWER]
        needed = (
            f"{enough.iloc[0]:,} samples are enough to find {ENOUGH_POWER:.0%}"
            if len(enough)
            else f"even {self.power.samples.iloc[-1]:,} samples do not find {ENOUGH_POWER:.0%}"
        )
        return (
            f"In simulated data, {total:,} samples find {own.power:.0%} of the true links on "
            f"average; {needed}."
        )

    @property
    def outcome(self) -> str:
        result = recovery(self.truth, self.net)
        return (
            f"One simulated data set: {result['links']:,} links found, which is "
            f"{result['power']:.0%} of the true ones; {result['false_share']:.0%} of those found "
            "are false."
        )


def affordable(factors: Sequence[float], sizes: Sequence[int], genes: int) -> list[float]:
    """Those of `factors` by which a study may be scaled. Its own size is always among them."""
    total = sum(sizes)
    if total * genes > MAX_CELLS:
        raise DataError(
            f"{total:,} samples of {genes} genes would fill the memory. Simulate fewer of either."
        )
    return [factor for factor in factors if factor <= 1 or factor * total <= MOST_SAMPLES]


def run_study(
    model: str, sizes: tuple[int, ...], genes: int, method: str, noise: str, seed: int
) -> Study:
    """Uses the chi test at an FDR of 5%.

    The linear test's ROC curve is for equal signs, two-sided.
    """
    factors = affordable(FACTORS, sizes, genes)
    truth = simulate(model, sizes, genes, noise=noise, seed=seed)
    fitted = fit_data(truth.data, method)
    z = all_z_scores(fitted)
    roc = {
        test: (roc_curve(truth, z, test), score(truth, z, test)["auc"])
        for test in ("chi", "linear")
    }
    options: dict[str, Any] = {"factors": factors, "runs": 5, "noise": noise, "seed": seed}
    return Study(
        truth,
        find_links(fitted, Settings()),
        roc,
        power_curve(model, sizes, genes, method=method, **options),
    )
