"""Levels of simulated proteins, of which the weak ones go missing more often.

python -m benchmarks.level_gaps
"""

from itertools import product

import numpy as np
import pandas as pd
from scipy import special

import thp_core as thp
from benchmarks.common import finish, show, target

RUNS, PROTEINS = 100, 3_000
CHANGED = PROTEINS // 10
HALF_MISSING = 23  # the log2 level at which half of the values are
CURVES = {"gentle": 0.7, "steep": 3}  # the fall in the log odds of a gap, for each doubling


def simulated(curve: str, groups: int, size: int, changed: int, seed: int) -> thp.Dataset:
    """The first `changed` proteins are 4 to 64 times lower in one group."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(groups), size)
    spreads = 0.3 * np.sqrt(6 / random.chisquare(6, (PROTEINS, 1)))
    logs = random.normal(25, 2, (PROTEINS, 1)) + random.normal(0, spreads, (PROTEINS, len(labels)))
    is_lower = random.integers(groups, size=(changed, 1)) == labels
    logs[:changed] -= is_lower * random.uniform(2, 6, (changed, 1))
    logs[random.random(logs.shape) < special.expit(CURVES[curve] * (HALF_MISSING - logs))] = np.nan

    samples = [f"s{i}" for i in range(len(labels))]
    values = pd.DataFrame(logs.round(3), [f"protein_{j}" for j in range(PROTEINS)], samples)
    return thp.load(values, pd.Series([f"g{i}" for i in labels], samples))


def scores(data: thp.Dataset, changed: int) -> dict[str, float]:
    found = data.levels().query("q_value <= 0.05")
    is_false = found.gene.str.removeprefix("protein_").astype(int) >= changed
    is_absent = found.absent_in.notna()
    return {
        "true": (~is_false).sum(),
        "false_share": is_false.sum() / max(len(found), 1),
        "true_absent": (is_absent & ~is_false).sum(),
        "false_absent": (is_absent & is_false).sum(),
    }


def main() -> None:
    rows = []
    for groups, size, curve in product((2, 4), (2, 3, 6), CURVES):
        runs, with_a_finding = [], 0
        for seed in range(RUNS):
            runs.append(scores(simulated(curve, groups, size, CHANGED, seed), CHANGED))
            alike = simulated(curve, groups, size, 0, seed)
            with_a_finding += (alike.levels().q_value <= 0.05).any()
        row = {"groups": groups, "size": size, "curve": curve, **pd.DataFrame(runs).mean()}
        rows.append(row | {"any_if_none_differs": with_a_finding / RUNS})
    table = show(f"{CHANGED} of {PROTEINS:,} simulated proteins differ (means of {RUNS})", rows)
    target("false share, at worst", table.false_share.max(), most=0.09)
    target("runs with a finding if none differs", table.any_if_none_differs.mean(), most=0.09)
    finish()


if __name__ == "__main__":
    main()
