"""Does the test of the modules' wiring hold its error rate of 5%, and what does it cost?

python -m benchmarks.wiring [labels] [cuts] [pairs] [odd] [spreads] [halves] [sizes] [speed]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import cpu_seconds, finish, in_fresh_process, public_file, show, target
from benchmarks.designs import ALL_PROBES, CUT_GENES
from benchmarks.faults import odd_samples
from benchmarks.variants import random_halves, with_labels_shuffled, with_values
from thp_core.inference.settings import DifferenceSettings
from thp_core.modules.record import Modules, modules_of
from thp_core.modules.wiring import SHUFFLES, module_wiring
from thp_core.support.arrays import Floats
from thp_core.support.workers import run_tasks

Design = Callable[[int], thp.Dataset]

RUNS, CUTS, DRAWS = 200, 5, 20
FEW_SHUFFLES = 199  # enough for an error rate; the test adds more if one module could not pass
SETTINGS = DifferenceSettings()


def cut(values: Floats, first: int, second: int, seed: int) -> thp.Dataset:
    x = np.random.default_rng(seed).permutation(values)
    return thp.Dataset.from_arrays({"one": x[:first], "other": x[first : first + second]})


def cut_with_other_variances(values: Floats, first: int, second: int, seed: int) -> thp.Dataset:
    groups = dict(cut(values, first, second, seed).groups)
    factors = np.random.default_rng([seed, 1]).lognormal(0, 0.5, values.shape[1])
    groups["one"] = groups["one"] * factors
    return thp.Dataset.from_arrays(groups)


def cut_with_odd_samples(values: Floats, first: int, second: int, seed: int) -> thp.Dataset:
    groups = cut(values, first, second, seed).groups
    return thp.Dataset.from_arrays(odd_samples(groups, np.random.default_rng([seed, 1])))


def cut_with_noisy_samples(values: Floats, first: int, second: int, seed: int) -> thp.Dataset:
    """Three samples of one group each get their own noise, of twice a gene's spread."""
    groups = dict(cut(values, first, second, seed).groups)
    noise = np.random.default_rng([seed, 1]).normal(0, 2 * values.std(axis=0), groups["one"].shape)
    noise[3:] = 0
    groups["one"] = groups["one"] + noise
    return thp.Dataset.from_arrays(groups)


def simulated_pairs(values: Floats, n: int, seed: int, spread: float = 0) -> thp.Dataset:
    """A third patient's values are added to both samples of a pair.

    In the other group, each gene is multiplied by a log-normal factor of this `spread`.
    """
    shared, one, other = np.split(np.random.default_rng(seed).permutation(values)[: 3 * n], 3)
    factors = np.random.default_rng([seed, 1]).lognormal(0, spread, values.shape[1])
    groups = {"one": shared + one, "other": factors * (shared + other)}
    subjects = {group: [f"P{i}" for i in range(n)] for group in groups}
    return thp.Dataset([f"gene{j}" for j in range(values.shape[1])], groups, subjects=subjects)


def trees_with_other_spreads(seed: int) -> thp.Dataset:
    """Simulated. In each group, each gene is multiplied by a log-normal factor of spread 1."""
    data = thp.simulation.simulate("trees", (20, 150, 40), 30, seed=seed).data
    random = np.random.default_rng([seed, 1])
    return with_values(data, [x * random.lognormal(0, 1, 30) for x in data.groups.values()])


def any_finding(design: Design, seed: int) -> dict[str, float]:
    wiring = module_wiring(modules_of(design(seed)._record), SETTINGS, FEW_SHUFFLES)
    return {
        "tested_modules": len(wiring.table),
        "overall": wiring.p_value <= SETTINGS.alpha,
        "a_module": not wiring.differing.empty,
    }


def error_rates(title: str, designs: dict[str, Design]) -> None:
    rows = []
    for name, design in designs.items():
        found = pd.DataFrame(run_tasks(any_finding, design, range(RUNS), name))
        rows.append({"design": name, **found.mean()})
    table = show(f"{title}: the share of {RUNS} runs with a finding", rows)
    target("runs with an overall finding, at worst", table.overall.max(), most=0.09)
    target("runs with a module, at worst", table.a_module.max(), most=0.09)


def labels() -> None:
    sets = {
        "TCGA ovarian": thp.example("ovarian-tcga"),
        "breast": thp.load(public_file("tcga_brca/G450.csv")),
    }
    designs: dict[str, Design] = {}
    for name, data in sets.items():
        designs[name] = partial(with_labels_shuffled, data)
    error_rates("Labels shuffled", designs)


def cuts() -> None:
    leukaemia = thp.load(public_file(ALL_PROBES), top=CUT_GENES).groups["B"]
    breast = max(thp.load(public_file("tcga_brca/G450.csv")).groups.values(), key=len)
    designs: dict[str, Design] = {
        "leukaemia, 12 + 12": partial(cut, leukaemia, 12, 12),
        "leukaemia, 30 + 30": partial(cut, leukaemia, 30, 30),
        "leukaemia, 14 + 70": partial(cut, leukaemia, 14, 70),
        "the same, other variances": partial(cut_with_other_variances, leukaemia, 14, 70),
        "breast, 30 + 184": partial(cut, breast, 30, 184),
    }
    error_rates("One real group, cut in two", designs)


def pairs() -> None:
    leukaemia = thp.load(public_file(ALL_PROBES), top=CUT_GENES).groups["B"]
    designs: dict[str, Design] = {
        "12 pairs": partial(simulated_pairs, leukaemia, 12),
        "12 pairs, other variances": partial(simulated_pairs, leukaemia, 12, spread=0.5),
        "20 pairs, other variances": partial(simulated_pairs, leukaemia, 20, spread=0.5),
        "30 pairs": partial(simulated_pairs, leukaemia, 30),
    }
    error_rates("Leukaemia patients in simulated pairs", designs)


def odd() -> None:
    leukaemia = thp.load(public_file(ALL_PROBES), top=CUT_GENES).groups["B"]
    designs: dict[str, Design] = {}
    for n in (12, 30, 40):
        designs[f"{n} + {n}, each its own way"] = partial(cut_with_noisy_samples, leukaemia, n, n)
        designs[f"{n} + {n}, all the same way"] = partial(cut_with_odd_samples, leukaemia, n, n)
    error_rates("Leukaemia patients, with three odd samples in one group", designs)


def spreads() -> None:
    error_rates(
        "Simulated trees", {"20 + 150 + 40, very unequal spreads": trees_with_other_spreads}
    )


def sizes() -> None:
    """Smaller studies, drawn from TCGA's four subtypes. Each finds its own modules."""
    data, rows = thp.example("ovarian-tcga"), []
    for size in (10, 30, 100):
        for seed in range(DRAWS):
            random = np.random.default_rng(seed)
            drawn = with_values(data, [random.permutation(x)[:size] for x in data.groups.values()])
            wiring = module_wiring(modules_of(drawn._record), SETTINGS)
            found = {"tested": len(wiring.table), "differ": len(wiring.differing)}
            rows.append({"size": size, **found, "any": not wiring.differing.empty})
    means = pd.DataFrame(rows).groupby("size", as_index=False).mean()
    show(f"Modules that differ, by the samples in each subtype (means of {DRAWS} draws)", means)


def halves() -> None:
    """The other half tests the same sets of genes, on its own pairs of partners."""
    data, rows = thp.example("ovarian-tcga"), []
    for seed in range(CUTS):
        first, second = random_halves(data, seed)
        modules = modules_of(first._record)
        found = module_wiring(modules, SETTINGS).differing.module
        again = module_wiring(Modules(second._record, modules.membership), SETTINGS).differing
        rows.append({"found": len(found), "hold": found.isin(again.module).sum()})
    total = show("Modules that differ in half of TCGA, and in the other half too", rows).sum()
    target("share that hold", total.hold / total.found, least=0.7)


def _loaded(name: str) -> thp.Dataset:
    return thp.load(public_file(name)) if name == ALL_PROBES else thp.example(name)


def _wiring_seconds(name: str, shuffles: int) -> float:
    """With finding the modules."""
    data = _loaded(name)._record
    with thp.parallel(jobs=1):
        return cpu_seconds(lambda: module_wiring(modules_of(data), SETTINGS, shuffles))


def _fit_seconds(name: str) -> float:
    with thp.parallel(jobs=1):
        return cpu_seconds(partial(thp.fit, _loaded(name)))


def speed() -> None:
    rows = []
    cases = ("ovarian-tcga", SHUFFLES), ("ovarian-tcga", 10 * SHUFFLES), (ALL_PROBES, SHUFFLES)
    for name, shuffles in cases:
        seconds, memory = in_fresh_process(_wiring_seconds, name, shuffles)
        row = {"data": name, "shuffles": shuffles, "wiring": seconds, "GB": memory}
        rows.append(row | {"fit": _fit_seconds(name)})
    table = show("CPU seconds on one thread", rows)
    target("time on TCGA over that of its fit", table.wiring[0] / table.fit[0], most=10)
    target("growth of memory at ten times the shuffles", table.GB[1] / table.GB[0], most=1.05)


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (labels, cuts, pairs, odd, spreads, halves, sizes, speed)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
    finish()
