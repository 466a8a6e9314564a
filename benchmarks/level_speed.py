"""The time and memory of levels, beside loading the same file and beside PyDESeq2.

Times are a process's CPU seconds on one thread, of the first call on newly loaded data.

python -m benchmarks.level_speed
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import thp_core as thp
from benchmarks.common import (
    Result,
    finish,
    in_fresh_process,
    peak_bytes,
    public_file,
    show,
    target,
)
from benchmarks.deseq import deseq_q_values


class Case(NamedTuple):
    values: str
    genes: int = 60_000
    samples: int = 1_000
    groups: int = 2
    paired: bool = False
    gaps: float = 0


CASES = (
    Case("counts"),
    Case("logs"),
    Case("counts", 10_000, groups=40),
    Case("counts", 10_000, paired=True),
    Case("logs", 10_000, gaps=0.1),
    Case("logs", 10_000, groups=40, gaps=0.1),
)


def cpu_timed(work: Callable[[], Result]) -> tuple[float, Result]:
    start = time.process_time()
    with thp.parallel(jobs=1):
        result = work()
    return time.process_time() - start, result


def write_study(folder: Path, case: Case) -> None:
    random = np.random.default_rng(0)
    levels = random.normal(8, 2, case.genes)
    names = [f"s{i}" for i in range(case.samples)]
    columns: dict[str, object] = {"gene": [f"ENSG{j:011}" for j in range(case.genes)]}
    for name in names:
        logs = levels + random.normal(0, 0.5, case.genes)
        values = random.poisson(2**logs) if case.values == "counts" else logs.round(3)
        columns[name] = pa.array(values, mask=random.random(case.genes) < case.gaps)
    csv.write_csv(pa.table(columns), folder / "values.csv")

    sheet = pd.DataFrame({"sample": names})
    sheet["group"] = [f"g{i % case.groups}" for i in sheet.index]
    if case.paired:
        sheet["subject"] = [f"p{i // 2}" for i in sheet.index]
    sheet.to_csv(folder / "sheet.csv", index=False)


def load_study(folder: Path, case: Case) -> thp.Dataset:
    subject = "subject" if case.paired else "none"
    return thp.load(folder / "values.csv", folder / "sheet.csv", "group", subject=subject)


def times_and_memory(folder: Path, case: Case) -> dict[str, float]:
    """The memory is that of the whole process: its peak after loading, and then after levels."""
    thp.example("leukaemia").levels()  # imports are no part of either
    loading, data = cpu_timed(lambda: load_study(folder, case))
    loading_gb = peak_bytes() / 1e9
    levels, _ = cpu_timed(data.levels)
    return {"load_s": loading, "levels_s": levels, "load_gb": loading_gb}


def beside_loading(case: Case) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as name:
        write_study(Path(name), case)
        row, peak = in_fresh_process(times_and_memory, Path(name), case)
    ratios = {"time": row["levels_s"] / row["load_s"], "memory": peak / row["load_gb"]}
    return case._asdict() | row | ratios


def beside_deseq() -> None:
    counts = public_file("textbook/airway/airway_rawcounts.csv.gz")
    sheet = public_file("textbook/airway/airway_metadata.csv")
    times = []
    for _ in range(4):
        data = thp.load(counts, sheet, "dex", subject="celltype")
        times.append(cpu_timed(data.levels)[0])
    table = pd.read_csv(counts, index_col=0)
    design = pd.read_csv(sheet, index_col=0)[["celltype", "dex"]]
    peer, _ = cpu_timed(lambda: deseq_q_values(table, design))
    row = {"first_in_process_s": times[0], "later_s": np.median(times[1:]), "pydeseq2_s": peer}
    show("Levels of airway", [row])
    target("PyDESeq2's time over that of the first levels", peer / times[0], least=50)


def main() -> None:
    beside_deseq()
    table = show("Levels of simulated studies, beside loading", map(beside_loading, CASES))
    target("levels over loading in time, at worst", table.time.max(), most=1)
    target("levels over loading in memory, at worst", table.memory.max(), most=1.5)
    finish()


if __name__ == "__main__":
    main()
