"""How the work grows at ten times the size, in CPU seconds, on simulated data.

python -m benchmarks.growth                       each step after the fit, against the genes
python -m benchmarks.growth features [WAY ...]    each feature, against samples, genes and groups

The ways are api, command and dashboard. The genes carry real symbols, so that the built-in
knowledge has its usual work to do.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
from scipy import sparse

import thp_core as thp
from benchmarks.common import cpu_seconds, finish, show, target
from benchmarks.scaling import simulated
from thp_core.export.files import usual_files
from thp_core.knowledge.store import table
from thp_core.modules.names import module_names
from thp_core.network.view import View
from thp_core.plotting import viewer
from thp_core.plotting.scene_builder import build_scene

USUAL, TIMES, GROUPS, SAMPLES = 800, 10, 3, 100
REPEATS = 3
ALLOWANCE = 2  # for sorting's logarithm, for memory that outgrows the caches, and for noise
SHAPES = {  # genes, groups, samples in each
    "usual": (1_500, 4, 20),
    "samples": (1_500, 4, 200),
    "genes": (15_000, 4, 20),
    "groups": (1_500, 40, 20),
}
CELLS_OF_A_SAMPLE = 20


def fitted(genes: int) -> thp.Fit:
    symbols = np.random.default_rng(0).choice(
        table("human").symbol.to_numpy(), genes, replace=False
    )
    return thp.fit(thp.Dataset.from_arrays(simulated(genes, GROUPS, SAMPLES).groups, symbols))


def step_seconds(tested: thp.Network) -> dict[str, float]:
    """In the order in which they build on each other, with nothing kept from an earlier round."""
    fit = replace(tested._record.fit, data=replace(tested.data._record), memo={})
    record = replace(tested._record, basis=fit, memo={})
    net = thp.Network._of(record)
    steps: dict[str, Callable[[], object]] = {
        "gene knowledge": net.data.gene_info,
        "known links": net.annotated,
        "modules": net.modules,
        "names": lambda: module_names(record.modules),
        "scores": net.module_summary,
        "map": lambda: json.dumps(viewer.payload(build_scene(record, View()))),
        "differences": thp.Fit._of(fit).differences,
    }
    return {name: cpu_seconds(step) for name, step in steps.items()}


def least_seconds(net: thp.Network) -> pd.Series:
    return pd.DataFrame([step_seconds(net) for _ in range(REPEATS)]).min()


def steps_after_the_fit() -> None:
    small, large = (fitted(genes).test() for genes in (USUAL, TIMES * USUAL))
    sizes = [
        {"genes": len(net.data.genes), "links": len(net._record.linked.a)} for net in (small, large)
    ]
    show("The networks", sizes)
    seconds = pd.DataFrame({"usual": least_seconds(small), "large": least_seconds(large)})
    seconds["growth"] = seconds.large / seconds.usual
    seconds["job_growth"] = max(TIMES, sizes[1]["links"] / sizes[0]["links"])
    seconds.loc[["modules", "differences"], "job_growth"] = TIMES**2  # they look at every pair
    show(f"CPU seconds (the least of {REPEATS})", seconds.reset_index(names="step"))
    for step, excess in (seconds.growth / seconds.job_growth).items():
        target(f"growth over that of its job, {step}", excess, most=ALLOWANCE)


def write_study(folder: Path, genes: int, groups: int, n: int) -> None:
    """Writes counts.csv, sheet.csv, and the same as proteins.csv with gaps and as cells.h5ad.

    The counts are negative binomial. Programmes of uneven size differ in strength between groups.
    """
    import anndata

    random, total = np.random.default_rng(genes + groups + n), groups * n
    group = np.arange(total) // n
    programme = np.minimum(random.geometric(50 / genes, genes), genes // 25) - 1
    scores = random.normal(size=(genes // 25, total))
    scores *= random.uniform(0.6, 1.4, (len(scores), groups))[:, group]
    logs = random.normal(5, 1.5, (genes, 1)) + random.normal(0, 0.15, (genes, groups))[:, group]
    logs += random.normal(0.2, 0.3, (genes, 1)) * scores[programme]
    counts = random.poisson(random.gamma(20, np.exp(logs) / 20) * random.uniform(0.6, 1.5, total))
    symbols = random.choice(table("human").symbol.to_numpy(), genes, replace=False)
    columns = {
        "arm": [f"arm {t:02}" for t in group],
        "strain": [f"strain {t // 2}" for t in group],
        "diet": np.where(group % 2, "fat", "lean"),
        "litter": [f"L{i % n}" for i in range(total)],
        "weight": (30 + 3 * scores[0] + random.normal(size=total)).round(1),
        "OS_MONTHS": random.exponential(30 * np.exp(-scores[1] / 2)).round(1),
        "OS_STATUS": random.choice(["dead", "alive"], total),
    }
    sheet = pd.DataFrame(columns, pd.Index([f"S{i}" for i in range(total)], name="sample"))
    sheet.to_csv(folder / "sheet.csv")
    values = pd.DataFrame(counts, pd.Index(symbols, name="gene"), sheet.index)
    values.to_csv(folder / "counts.csv")
    is_absent = (random.random((genes, 1)) < 0.05) & (group == 0)
    proteins = np.log2(values + 1).mask((values < 20) | is_absent)
    proteins.round(3).to_csv(folder / "proteins.csv")

    cells = sheet[["arm"]].loc[sheet.index.repeat(CELLS_OF_A_SAMPLE)].reset_index(names="donor")
    reads = [
        sparse.csr_matrix(random.poisson(own / 2000, (CELLS_OF_A_SAMPLE, genes)), dtype=np.float32)
        for own in counts.T
    ]
    anndata.AnnData(
        sparse.vstack(reads), cells.rename(str), pd.DataFrame(index=symbols)
    ).write_h5ad(folder / "cells.h5ad")


def through_the_api(folder: Path) -> dict[str, float]:
    seconds: dict[str, float] = {}

    def timed(name: str, work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        results = []
        seconds[name] = cpu_seconds(lambda: results.append(work(*arguments, **options)))
        return results[0]

    counts, sheet = folder / "counts.csv", folder / "sheet.csv"
    crossed = timed("load two factors", thp.load, counts, sheet, group="strain + diet")
    timed("levels: interaction", crossed.levels, interaction=True)
    paired = timed("load subjects", thp.load, counts, sheet, group="arm", subject="litter")
    timed("levels: subjects", paired.levels)
    proteins = timed("load gaps", thp.load, folder / "proteins.csv", sheet, group="arm")
    timed("levels: gaps", proteins.levels)
    timed("levels: absence", proteins.levels, list(proteins.groups)[:2])
    timed("load single cells", thp.load, folder / "cells.h5ad", group="arm")
    data = timed("load", thp.load, counts, sheet, group="arm")
    timed("levels: trait", data.levels, trait="weight")
    timed("levels: two groups", data.levels, list(data.groups)[:2])
    timed("levels: all groups", data.levels)
    net = timed("fit and test", lambda: thp.fit(data).test())
    for method in ("modules", "module_wiring", "module_traits", "module_survival"):
        timed(method, getattr(net, method))
    for name in timed("list the files", usual_files, net._record):
        timed(name, net.export, folder / "api", [name], force=True)
    timed("open", thp.open_analysis, folder / "api/analysis.thp")
    return seconds


def through_the_command(folder: Path) -> dict[str, float]:
    def seconds(*arguments: str) -> float:
        command = [sys.executable, "-m", "thp_core", "run", "--out", "out", "--force", *arguments]
        before = psutil.Process().cpu_times()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        after = psutil.Process().cpu_times()
        return sum(after[2:4]) - sum(before[2:4])  # of child processes; 0 on Windows and macOS

    sheet = ("--labels", "sheet.csv", "--group", "arm")
    return {
        "counts": seconds("counts.csv", *sheet),
        "gaps, subjects": seconds("proteins.csv", *sheet, "--subject", "litter", "--coexpression"),
        "single cells": seconds("cells.h5ad", "--group", "arm", "--coexpression"),
    }


def through_the_dashboard(folder: Path) -> dict[str, float]:
    """The server's share, with no browser."""
    from pages.parts.shell import jobs
    from tests.pages.driver import App

    jobs.PATIENCE = 3600  # so that work ends within the step that starts it
    app = App().go("Data")
    app.at.default_timeout = jobs.PATIENCE
    counts, sheet = ((folder / name).read_bytes() for name in ("counts.csv", "sheet.csv"))
    steps: dict[str, Callable[[], object]] = {
        "upload": partial(app.upload, "Expression", "counts.csv", counts),
        "labels": partial(app.upload, "Labels", "sheet.csv", sheet),
        "groups": partial(app.set, "data.group", "arm"),
        "levels": lambda: app.go("Differences").set("differences.question", "level"),
        "levels, drawn again": app.run,
        "modules": partial(app.go, "Modules"),
        "annotations": partial(app.tab, "modules_tab", "Annotations"),
        "survival": partial(app.tab, "modules_tab", "Survival"),
        "network": partial(app.go, "Network"),
        "wiring": lambda: app.go("Differences").set("differences.question", "wiring"),
        "wiring, drawn again": app.run,
        "another rate": partial(app.set, "fdr", 0.1),
        "export": partial(app.go, "Export"),
    }
    return {name: cpu_seconds(step) for name, step in steps.items()}


WAYS = {"api": through_the_api, "command": through_the_command, "dashboard": through_the_dashboard}


def features(ways: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folders = {}
        for shape, sizes in {"warm-up": (500, 4, 12), **SHAPES}.items():
            folders[shape] = Path(name, shape)
            folders[shape].mkdir()
            write_study(folders[shape], *sizes)
        for way in ways:
            seconds = pd.DataFrame({shape: WAYS[way](folder) for shape, folder in folders.items()})
            title = f"CPU seconds through the {way}: usual, and at ten times the"
            show(title, seconds[list(SHAPES)].reset_index(names="feature"))


def main() -> None:
    if sys.argv[1:2] == ["features"]:
        features(sys.argv[2:] or list(WAYS))
    else:
        steps_after_the_fit()
    finish()


if __name__ == "__main__":
    main()
