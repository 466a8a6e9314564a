"""Does co-expression hold its error rate on real genes, do its links hold up, and is it quick?

python -m benchmarks.coexpression [shuffled] [confirmed] [speed]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import thp_core as thp
from benchmarks.common import finish, in_fresh_process, public_file, show, target, timed
from thp_core.support.arrays import Floats
from thp_core.support.workers import run_tasks

ALL_PROBES = "leukaemia/all_12625_probes.csv.gz"
RUNS, GENES = 300, 200


def shuffled_study(real: list[Floats], n: int, design: str, seed: int) -> thp.Dataset:
    """Real genes, each shuffled within its group.

    A covariate or pairing is then simulated on top.
    """
    random = np.random.default_rng(seed)
    values = [random.permuted(random.permutation(x)[:n], axis=0) for x in real]
    spread, names = values[0].std(axis=0), ("A", "B")
    details: dict[str, Any] = {}
    if design == "covariate":
        ages = [random.normal(size=(n, 1)) for _ in names]
        slopes = spread * random.normal(size=len(spread))
        values = [x + age * slopes for x, age in zip(values, ages, strict=True)]
        details["covariates"] = dict(zip(names, ages, strict=True))
    if design == "pairs":
        values[1] = values[0] + 0.5 * values[1]
        details["subjects"] = {name: [f"P{i}" for i in range(n)] for name in names}
    genes = [f"gene{j}" for j in range(len(spread))]
    return thp.Dataset(genes, dict(zip(names, values, strict=True)), **details)


def _any_link(study: tuple[list[Floats], int, str], seed: int) -> bool:
    return not thp.coexpression(shuffled_study(*study, seed)).edges.empty


def shuffled() -> None:
    b_cells = thp.load(public_file(ALL_PROBES), top=GENES).groups["B"]
    real, rows = [b_cells[::2], b_cells[1::2]], []
    for n in (3, 4, 6, 12, 40):
        row: dict[str, float] = {"samples a group": n}
        for design in ("plain", "covariate", "pairs"):
            if n > 3 or design != "covariate":  # three samples cannot spare a degree of freedom
                row[design] = float(
                    np.mean(list(run_tasks(_any_link, (real, n, design), range(RUNS), design)))
                )
        rows.append(row)
    table = show(f"Leukaemia genes, shuffled: the share of {RUNS} data sets with a link", rows)
    target("any link in shuffled genes", table.iloc[:, 1:].max().max(), most=0.09)


def confirmed() -> None:
    """A link is confirmed if it is significant, with the same sign, in all the other patients."""
    data, rows = thp.load(public_file(ALL_PROBES), top=1000), []
    for seed in range(10):
        random = np.random.default_rng(seed)
        mixed = {group: random.permutation(x) for group, x in data.groups.items()}
        study = thp.Dataset.from_arrays({g: x[:12] for g, x in mixed.items()}, data.genes)
        others = thp.Dataset.from_arrays({g: x[12:] for g, x in mixed.items()}, data.genes)
        net = thp.coexpression(study)
        held = net.replicate(others).edges.replicated.sum()
        named = net.module_summary().term.notna().sum()
        rows.append({"links": len(net.edges), "confirmed": held / len(net.edges), "named": named})
    means = show("Ten studies of 12 + 12 leukaemia patients, on 1,000 genes", rows).mean()
    show("Their means", [means])
    target("share of links that hold in the other patients", means.confirmed, least=0.85)


def _best_seconds(work: Callable[[thp.Dataset], object], groups: dict[str, Floats]) -> float:
    """Each turn gets a new data set, since one keeps what was worked out for it."""
    return min(timed(partial(work, thp.Dataset.from_arrays(groups)))[0] for _ in range(2))


def _seconds_on_all_probes(by_corrcoef: bool) -> float:
    data = thp.load(public_file(ALL_PROBES))

    def correlate_each_group() -> None:
        for x in data.groups.values():
            np.corrcoef(x.T)

    if by_corrcoef:
        return min(timed(correlate_each_group)[0] for _ in range(2))
    return _best_seconds(thp.coexpression, data.groups)


def speed() -> None:
    ours, memory = in_fresh_process(_seconds_on_all_probes, False)
    theirs, _ = in_fresh_process(_seconds_on_all_probes, True)
    data = thp.load(public_file(ALL_PROBES), top=2000)
    tiny, small = ({group: x[:n] for group, x in data.groups.items()} for n in (4, 12))
    shuffling, fitting = _best_seconds(thp.coexpression, tiny), _best_seconds(thp.fit, small)
    show("Seconds", [{"all probes": ours, "corrcoef": theirs, "4 + 4": shuffling, "fit": fitting}])
    target("time on all probes over that of corrcoef", ours / theirs, most=1.5)
    target("memory on all probes, in GB", memory, most=0.6)
    target("time at 4 + 4 over that of a fit at 12 + 12", shuffling / fitting, most=1)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (shuffled, confirmed, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
    finish()
