"""Differences in level: false findings in random cuts of real groups, and the time beside loading.

python -m benchmarks.levels
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, public_file, show, target, timed
from thp_core.analyses.levels.levels import find_levels
from thp_core.data.dataset import DataRecord
from thp_core.support.arrays import Floats

CUTS = 200
GENES = 20_000
RANDOM = np.random.default_rng(0)


def share_with_a_finding(values: Floats, size: int, paired: int = 0) -> float:
    """The first `paired` samples of each side are subjects in both.

    Each then carries another real sample as its subject's own level, and so does each single one.
    """
    genes, found = [str(j) for j in range(values.shape[1])], 0
    names = np.arange(2 * size)
    names[size : size + paired] = names[:paired]
    for _ in range(CUTS):
        order = RANDOM.permutation(len(values))
        cut = values[order[: 2 * size]]
        if paired:
            cut = cut + values[order[2 * size + names]] - values.mean(axis=0)
        subjects = {"A": list(map(str, names[:size])), "B": list(map(str, names[size:]))}
        data = DataRecord(genes, {"A": cut[:size], "B": cut[size:]}, subjects=subjects)
        found += bool(find_levels(data).differs.any())
    return found / CUTS


def beside_loading(folder: Path, samples: int, gaps: float) -> dict[str, float]:
    values = RANDOM.normal(8, 1, (GENES, samples)).round(3)
    values[RANDOM.random(values.shape) < gaps] = np.nan
    names = [f"s{i}" for i in range(samples)]
    pd.DataFrame(values, [f"G{j}" for j in range(GENES)], names).to_csv(folder / "values.csv")
    sheet = pd.DataFrame({"sample": names, "group": ["A", "B"] * (samples // 2)})
    sheet.to_csv(folder / "sheet.csv", index=False)
    times = []
    for _ in range(3):
        loading, data = timed(lambda: thp.load(folder / "values.csv", folder / "sheet.csv"))
        times.append((loading, timed(data.levels)[0]))
    loading, levels = np.median(times, axis=0)
    row = {"samples": samples, "gaps": gaps, "load_s": loading, "levels_s": levels}
    return row | {"ratio": levels / loading}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        rows = [
            beside_loading(Path(name), *case) for case in ((8, 0), (24, 0), (128, 0), (24, 0.03))
        ]
    show(f"Levels of {GENES:,} simulated genes, beside loading them (medians of 3)", rows)
    target("levels over loading, at worst", max(row["ratio"] for row in rows), most=1)

    probes = thp.load(public_file("leukaemia/all_12625_probes.csv.gz"))
    largest = max(probes.groups.values(), key=len)
    cuts = [
        {"size": size, "pairs": paired, "share": share_with_a_finding(largest, size, paired)}
        for size, paired in ((3, 0), (4, 0), (12, 0), (12, 12), (12, 10), (12, 6))
    ]
    show(f"Share of {CUTS} random cuts of the B-lineage patients with a finding", cuts)
    finish()


if __name__ == "__main__":
    main()
