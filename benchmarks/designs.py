"""Do the error rates hold on the designs of real studies? Every test is at an FDR of 5%.

python -m benchmarks.designs [cuts] [all_probes] [linear] [intervals] [subjects]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, public_file, show, target
from benchmarks.differences import LEVELS, findings
from benchmarks.error_rates import interval_cover, study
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


def cuts() -> None:
    real_groups = {
        "B-cell leukaemia": thp.load(public_file(ALL_PROBES), top=CUT_GENES).groups["B"],
        "TCGA ovarian, C4": thp.example("ovarian-tcga", top=CUT_GENES).groups["C4"],
    }
    rows = []
    for name, values in real_groups.items():
        for sizes in CUTS:
            found = pd.DataFrame(run_tasks(cut_in_two, (values, sizes), range(200), name))
            rows.append({"group": name, "sizes": sizes, **found.mean()})
    table = show("One real group, cut in two: the share of 200 cuts with a finding", rows)
    target("any finding in a cut", table[list(LEVELS)].max().max(), most=0.09)


def all_probes() -> None:
    values = thp.load(public_file(ALL_PROBES)).groups["B"]
    rows = [{"sizes": sizes, **cut_in_two((values, sizes), 0)} for sizes in CUTS]
    show("The B-cell patients on all 12,625 probes: one cut of each size", rows)


def linear_test(truth: Simulation) -> dict[str, float]:
    return recovery(truth, thp.fit(truth.data).test("linear"))


def linear() -> None:
    designs = [{"model": "scale-free", "sizes": (30,) * k} for k in range(2, 7)]
    designs += [{"model": "scale-free", "sizes": (78, 113)}]
    table = study("The linear test, all signs +1", linear_test, 500, designs)
    target("false share of the linear test", table.false_share.max(), most=0.08)


def intervals() -> None:
    designs: list[dict[str, Any]] = [
        {"model": "I", "sizes": (100,) * 5, "genes": 50},
        {"model": "scale-free", "sizes": (78, 113)},
        {"model": "scale-free", "sizes": (95, 33)},
        {"model": "scale-free", "sizes": (20, 20)},
    ]
    cover = study("Cover of the 95% intervals", interval_cover, 20, designs).calibrated_linked
    target("cover in Model I", cover.iloc[0], least=0.84)
    target("cover in scale-free networks", cover.iloc[1:].min(), least=0.92)


def noise_of_subjects(
    groups: list[str], subjects: Ints, seed: int, *, declared: bool, share: float = PERSONAL_SHARE
) -> thp.Dataset:
    """Simulated independent genes, read from a file as a user's would be."""
    random = np.random.default_rng(seed)
    personal = random.normal(size=(subjects.max() + 1, NOISE_GENES))[subjects]
    values = 8 + np.sqrt(share) * personal + np.sqrt(1 - share) * random.normal(size=personal.shape)
    table = pd.DataFrame(values, [f"S{i}" for i in range(len(values))]).add_prefix("G")
    table = table.assign(group=groups, patient=[f"P{i}" for i in subjects]).rename_axis("sample")
    source = Source("noise.csv", table.to_csv(float_format="%.4f").encode())
    return thp.load(source, group="group", subject="patient" if declared else None)


def paired_noise(k: int, n: int, seed: int, *, declared: bool) -> thp.Dataset:
    groups = [f"time {t}" for t in range(k) for _ in range(n)]
    return noise_of_subjects(groups, np.tile(np.arange(n), k), seed, declared=declared)


def repeated_noise(
    fewest: int, most: int, share: float, seed: int, *, declared: bool
) -> thp.Dataset:
    """Two groups of 30 subjects, each subject with `fewest` to `most` samples."""
    repeats = np.random.default_rng([seed, 1]).integers(fewest, most + 1, 60)
    subjects = np.repeat(np.arange(60), repeats)
    groups = np.where(subjects < 30, "A", "B").tolist()
    return noise_of_subjects(groups, subjects, seed, declared=declared, share=share)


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


def subjects() -> None:
    rows = []
    for name, design in SUBJECT_DESIGNS.items():
        for declared, runs in ((False, 20), (True, 300)):
            found = pd.DataFrame(
                run_tasks(any_link, partial(design, declared=declared), range(runs), name)
            )
            rows.append({"design": name, "declared": declared, "runs": runs, **found.mean()})
    table = show("Simulated noise: the share of data sets with a finding", rows)
    target(
        "any link, with subjects", table[table.declared][["chi", "linear"]].max().max(), most=0.15
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cuts, all_probes, linear, intervals, subjects)}
    for name in sys.argv[1:] or parts:
        parts[name]()
    finish()
