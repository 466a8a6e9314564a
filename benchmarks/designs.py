"""Do the error rates hold on the designs of real studies? Every test is at an FDR of 5%.

python -m benchmarks.designs [RUNS] [cuts] [all_probes] [linear] [subjects] [unpaired]
"""

import sys
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, public_file, show, target
from benchmarks.differences import LEVELS, findings
from benchmarks.error_rates import study
from thp_core.data.source import Source
from thp_core.simulation import Simulation, recovery
from thp_core.support.arrays import Floats, Ints
from thp_core.support.workers import run_tasks

CUTS = ((12, 12), (20, 20), (30, 30), (14, 70))
CUT_GENES, NOISE_GENES = 300, 100
ALL_PROBES = "leukaemia/all_12625_probes.csv.gz"
PERSONAL_SHARE = 0.7  # of a gene's variance, that all of a subject's samples have in common


def cut_in_two(task: tuple[Floats, tuple[int, int]], seed: int) -> dict[str, bool]:
    values, (first, second) = task
    x = np.random.default_rng(seed).permutation(values)
    groups = {"one": x[:first], "other": x[first : first + second]}
    return findings(thp.fit(thp.Dataset.from_arrays(groups)).differences())


def cuts(runs: int = 200) -> None:
    real_groups = {
        "B-cell leukaemia": thp.load(public_file(ALL_PROBES), top=CUT_GENES).groups["B"],
        "TCGA ovarian, C4": thp.example("ovarian-tcga", top=CUT_GENES).groups["C4"],
    }
    rows = []
    for name, values in real_groups.items():
        for sizes in CUTS:
            found = pd.DataFrame(run_tasks(cut_in_two, (values, sizes), range(runs), name))
            rows.append({"group": name, "sizes": sizes, **found.mean()})
    table = show(f"One real group, cut in two: the share of {runs} cuts with a finding", rows)
    target("any finding in a cut", table[list(LEVELS)].max().max(), most=0.09)


def all_probes(runs: int = 1) -> None:
    values = thp.load(public_file(ALL_PROBES)).groups["B"]
    cases = product(CUTS, range(runs))
    rows = [{"sizes": sizes, **cut_in_two((values, sizes), seed)} for sizes, seed in cases]
    show("The B-cell patients on all 12,625 probes: a row for each cut", rows)


def linear_test(truth: Simulation) -> dict[str, float]:
    return recovery(truth, thp.fit(truth.data).test("linear"))


def linear(runs: int = 500) -> None:
    designs = [{"model": "scale-free", "sizes": (30,) * k} for k in range(2, 7)]
    designs += [{"model": "scale-free", "sizes": (78, 113)}]
    table = study("The linear test, all signs +1", linear_test, runs, designs)
    target("false share of the linear test", table.false_share.max(), most=0.08)


def noise_of_subjects(
    groups: list[str], subjects: Ints, seed: int, *, shown_by: str, share: float = PERSONAL_SHARE
) -> thp.Dataset:
    """Simulated independent genes, read from a file as a user's would be, with no subject named."""
    random = np.random.default_rng(seed)
    personal = random.normal(size=(subjects.max() + 1, NOISE_GENES))[subjects]
    values = 8 + np.sqrt(share) * personal + np.sqrt(1 - share) * random.normal(size=personal.shape)
    names = [f"S{i}" for i in range(len(values))]
    if shown_by == "names":
        is_paired = len(set(zip(subjects, groups, strict=True))) == len(groups)
        stem = "P" if is_paired else "Patient"  # repeats within a group take the whole word
        names = [f"{stem}{i:02d}_{name}" for i, name in zip(subjects, names, strict=True)]
    table = pd.DataFrame(values, names).add_prefix("G").assign(group=groups).rename_axis("sample")
    if shown_by == "sheet":
        table = table.assign(patient=[f"P{i}" for i in subjects])
    return thp.load(Source("noise.csv", table.to_csv(float_format="%.4f").encode()), group="group")


def paired_noise(k: int, n: int, seed: int, *, shown_by: str) -> thp.Dataset:
    groups = [f"time {t}" for t in range(k) for _ in range(n)]
    return noise_of_subjects(groups, np.tile(np.arange(n), k), seed, shown_by=shown_by)


def repeated_noise(
    fewest: int, most: int, share: float, seed: int, *, shown_by: str
) -> thp.Dataset:
    """Two groups of 30 subjects, each subject with `fewest` to `most` samples."""
    repeats = np.random.default_rng([seed, 1]).integers(fewest, most + 1, 60)
    subjects = np.repeat(np.arange(60), repeats)
    groups = np.where(subjects < 30, "A", "B").tolist()
    return noise_of_subjects(groups, subjects, seed, shown_by=shown_by, share=share)


SUBJECT_DESIGNS = {
    "60 pairs": partial(paired_noise, 2, 60),
    "18 pairs": partial(paired_noise, 2, 18),
    "15 pairs": partial(paired_noise, 2, 15),
    "each sample run twice": partial(repeated_noise, 2, 2, 0.95),
    "one to four biopsies": partial(repeated_noise, 1, 4, PERSONAL_SHARE),
    "30 subjects in three groups": partial(paired_noise, 3, 30),
}


def any_link(design: Callable[[int], thp.Dataset], seed: int) -> dict[str, bool]:
    fit = thp.fit(design(seed))
    found = {test: len(fit.test(test).edges) > 0 for test in ("chi", "linear")}
    return found | {"difference": any(findings(fit.differences()).values())}


def subjects(runs: int = 300) -> None:
    rows = []
    for name, design in SUBJECT_DESIGNS.items():
        for shown_by, times in (("nothing", min(runs, 20)), ("sheet", runs), ("names", runs)):
            found = pd.DataFrame(
                run_tasks(any_link, partial(design, shown_by=shown_by), range(times), name)
            )
            rows.append({"design": name, "shown_by": shown_by, "runs": times, **found.mean()})
    table = show("Simulated noise, loaded by default: the share of data sets with a finding", rows)
    shown = table[table.shown_by != "nothing"]
    target("any link, where subjects show", shown[["chi", "linear"]].max().max(), most=0.15)


def is_paired(task: tuple[Floats, int], seed: int) -> bool:
    values, n = task
    names = [f"{group}_{i + 1}" for group in ("Ctrl", "KO") for i in range(n)]
    table = pd.DataFrame(np.random.default_rng(seed).permutation(values)[: 2 * n], names)
    table = table.add_prefix("G").assign(group=["Ctrl"] * n + ["KO"] * n).rename_axis("sample")
    data = thp.load(Source("cut.csv", table.to_csv().encode()), group="group")
    return any("Took the subjects" in notice for notice in data.notices)


def unpaired(runs: int = 1000) -> None:
    values = thp.load(public_file(ALL_PROBES), top=CUT_GENES).groups["B"]
    rows = []
    for n in (4, 5, 6, 12):
        paired = run_tasks(is_paired, (values, n), range(runs), f"{n} + {n}")
        rows.append({"sizes": (n, n), "runs": runs, "paired": sum(paired) / runs})
    table = show("Real patients called Ctrl_1, KO_1 and so on: the share of cuts paired", rows)
    target("unrelated samples paired", table.paired.max(), most=0.06)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cuts, all_probes, linear, subjects, unpaired)}
    runs = [int(word) for word in sys.argv[1:] if word.isdecimal()]
    for name in [word for word in sys.argv[1:] if not word.isdecimal()] or parts:
        parts[name](*runs)
    finish()
