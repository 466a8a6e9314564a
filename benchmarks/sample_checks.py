"""False alarms of the sample checks in public data, and how often they find planted faults.

python -m benchmarks.sample_checks
"""

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import public_file, show
from thp_core.data.dataset import DataRecord
from thp_core.preparing.sample_checks import SampleChecks, check_samples
from thp_core.support.arrays import Floats

CUTS = 50
RANDOM = np.random.default_rng(0)


def checked(*groups: Floats) -> SampleChecks:
    genes = [str(j) for j in range(groups[0].shape[1])]
    return check_samples(DataRecord(genes, {str(t): x for t, x in enumerate(groups)}))


def one_cut(groups: list[Floats], size: int | None) -> dict[str, float]:
    if size:
        largest = sorted(groups, key=len)[-2:]
        groups = [x[RANDOM.permutation(len(x))[:size]] for x in largest]
    first, *others = groups
    noise = RANDOM.normal(0, first.std(axis=0))
    with_odd, with_repeat = first.copy(), first.copy()
    with_odd[0] += 2 * noise
    with_repeat[0] = first[1] + 0.3 * noise
    sound = checked(*groups)
    return {
        "odd_share": len(sound.odd) / len(sound.samples),
        "any_odd": bool(sound.odd),
        "any_alike": bool(sound.pairs),
        "odd_found": 0 in checked(with_odd, *others).odd,
        "repeat_found": (0, 1) in checked(with_repeat, *others).pairs,
    }


def main() -> None:
    data_sets = {
        "leukaemia": thp.example("leukaemia"),
        "ovarian": thp.load(public_file("tothill/all251_six_subtypes.csv")),
        "breast, arrays": thp.load(public_file("tcga_brca/G450.csv")),
        "breast, RNA-seq": thp.load(public_file("tcga_brca/mRNAseq.csv")),
    }
    rows = []
    for name, data in data_sets.items():
        for size in (None, 12, 6, 5, 4, 3):
            cuts = [one_cut(list(data.groups.values()), size) for _ in range(CUTS if size else 5)]
            means = pd.DataFrame(cuts).mean().to_dict()
            rows.append({"data": name, "cut": f"{size} + {size}" if size else "whole", **means})
    show(f"Shares of {CUTS} random cuts of the two largest groups", rows)


if __name__ == "__main__":
    main()
