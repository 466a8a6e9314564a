"""Do the modules hold still, does noise get none, and what do they cost?

python -m benchmarks.modules [halves] [shuffled] [speed]
"""

import sys

import numpy as np
import pandas as pd
from scipy import special

import thp_core as thp
from benchmarks.common import cpu_seconds, finish, in_fresh_process, public_file, show, target
from benchmarks.designs import ALL_PROBES
from benchmarks.variants import random_halves, with_values
from thp_core.modules.record import modules_of
from thp_core.support.arrays import Ints

CUTS, RUNS = 5, 100


def adjusted_rand(first: Ints, second: Ints) -> float:
    """1 if two divisions are the same, and 0 if they agree by chance (Hubert and Arabie, 1985)."""
    shared = pd.crosstab(first, second).to_numpy()
    in_both = special.comb(shared, 2).sum()
    in_first = special.comb(shared.sum(axis=1), 2).sum()
    in_second = special.comb(shared.sum(axis=0), 2).sum()
    by_chance = in_first * in_second / special.comb(len(first), 2)
    return float((in_both - by_chance) / ((in_first + in_second) / 2 - by_chance))


def division(data: thp.Dataset) -> Ints:
    """Each gene's module. A gene with none stands alone, so that such genes add no agreement."""
    membership = modules_of(data._record).membership
    return np.where(membership > 0, membership, -1 - np.arange(len(membership)))


def halves() -> None:
    sets = {
        "TCGA ovarian": thp.example("ovarian-tcga"),
        "leukaemia": thp.load(public_file(ALL_PROBES), top=1000),
    }
    rows = []
    for name, data in sets.items():
        sizes = pd.Series(division(data)).value_counts()
        cuts = [adjusted_rand(*map(division, random_halves(data, seed))) for seed in range(CUTS)]
        row = {"data": name, "genes": sizes.sum(), "modules": (sizes.index > 0).sum()}
        row |= {"largest": sizes.max(), "in_ten_or_more": sizes[sizes >= 10].sum() / sizes.sum()}
        rows.append(row | {"agreement": np.mean(cuts), "least": min(cuts), "most": max(cuts)})
    tcga = show(f"Modules, and the agreement of random halves in {CUTS} cuts", rows).iloc[0]
    target("agreement of the halves of TCGA", tcga.agreement, least=0.28)
    target("share of its genes in modules of ten or more", tcga.in_ten_or_more, least=0.9)


def shuffled() -> None:
    leukaemia = thp.load(public_file(ALL_PROBES), top=1000)
    sets = {"TCGA ovarian": thp.example("ovarian-tcga"), "leukaemia": leukaemia}
    for n in (12, 4):
        few = [x[:n] for x in leukaemia.groups.values()]
        sets[f"leukaemia, {n} + {n}"] = thp.Dataset.from_arrays(dict(enumerate(few)))
    rows = []
    for name, data in sets.items():
        counts = []
        for random in map(np.random.default_rng, range(RUNS)):
            noise = with_values(data, [random.permuted(x, axis=0) for x in data.groups.values()])
            counts.append(modules_of(noise._record).count)
        rows.append({"data": name, "no_module": counts.count(0) / RUNS, "most": max(counts)})
    table = show(f"Each gene shuffled, {RUNS} times", rows)
    target("share of runs with no module, at worst", table.no_module.min(), least=0.9)


def _seconds_on_all_probes(step: str) -> float:
    data = thp.load(public_file(ALL_PROBES))
    with thp.parallel(jobs=1):
        return cpu_seconds(lambda: thp.fit(data) if step == "fit" else modules_of(data._record))


def speed() -> None:
    seconds, memory = in_fresh_process(_seconds_on_all_probes, "modules")
    fitting, _ = in_fresh_process(_seconds_on_all_probes, "fit")
    show("All 12,625 probes, in CPU seconds", [{"modules": seconds, "fit": fitting}])
    target("time of the modules over that of the fit", seconds / fitting, most=2)
    target("memory, in GB", memory, most=0.7)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (halves, shuffled, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
    finish()
