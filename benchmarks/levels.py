"""Differences in level: false findings in random cuts of real groups of patients.

python -m benchmarks.levels
"""

import numpy as np

import thp_core as thp
from benchmarks.common import public_file, show
from thp_core.analyses.levels.levels import find_levels
from thp_core.data.dataset import DataRecord
from thp_core.support.arrays import Floats

CUTS = 200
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


def main() -> None:
    probes = thp.load(public_file("leukaemia/all_12625_probes.csv.gz"))
    largest = max(probes.groups.values(), key=len)
    cuts = [
        {"size": size, "pairs": paired, "share": share_with_a_finding(largest, size, paired)}
        for size, paired in ((3, 0), (4, 0), (12, 0), (12, 12), (12, 10), (12, 6))
    ]
    show(f"Share of {CUTS} random cuts of the B-lineage patients with a finding", cuts)


if __name__ == "__main__":
    main()
