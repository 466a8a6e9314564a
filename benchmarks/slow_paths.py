"""The four slowest paths, each beside a yardstick of the same run, on simulated data. Run it alone.

python -m benchmarks.slow_paths
"""

import re
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import cpu_seconds, finish, in_fresh_process, show, target, timed
from benchmarks.loading import gzip_of, refuse
from benchmarks.scaling import simulated
from thp_core.export.files import FILES, usual_files
from thp_core.inference.coexpression import shuffle_test
from thp_core.inference.coexpression.correlations import correlations_of
from thp_core.plotting.print_figure.options import FigureOptions


def command(folder: Path, data: thp.Dataset) -> list[tuple[float, str]]:
    """Runs `thp run` on the data. Returns each line or bar that it showed, with its time."""
    values = pd.DataFrame(8 + np.vstack(list(data.groups.values())) / 2, columns=data.genes)
    values.insert(0, "group", np.repeat([f"g{t}" for t in data.groups], list(data.sizes.values())))
    values.rename("S{}".format).round(3).to_csv(folder / "logs.csv", index_label="sample")
    arguments = [sys.executable, "-m", "thp_core", "run", "logs.csv", "--out", "out", "--force"]
    start, shown = time.perf_counter(), []
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(arguments, cwd=folder, bufsize=0, **output) as run:  # type: ignore[call-overload]
        for piece in iter(partial(run.stdout.read, 1 << 16), b""):
            shown.append((time.perf_counter() - start, piece.decode(errors="replace")))
    if run.returncode:
        sys.exit(shown[-1][1])
    return shown


def many_genes(folder: Path) -> None:
    """The yardstick is the same run with a floor of zero, which costs the difference more."""
    data = simulated(60_000, 3, 8)
    run, _ = command(folder, data)[-1]
    unit = correlations_of(data._record).unit
    with_floor, found = timed(partial(shuffle_test._largest_pairs, unit))
    from_zero, expected = timed(partial(shuffle_test._largest_from, unit, 0))
    row = {"run": run, "leading pairs": with_floor, "the same from zero": from_zero}
    show("Seconds for 3 x 8 samples and 60,000 genes", [row])
    keys = [leaders.a * len(unit) + leaders.b for leaders in (found, expected)]
    target("pairs that differ", len(np.setxor1d(keys[0], keys[1])), most=0)
    target("the run, over one with no floor", run / (run - with_floor + from_zero), most=1 / 3)


def many_links() -> None:
    fit = thp.fit(simulated(3_000, 3, 60))
    net = fit.test(alpha=0.061, correction="none")._record
    tables = [name for name in usual_files(net) if name.endswith(".csv")]
    builders = {name: partial(file.build, net, FigureOptions()) for name, file in FILES.items()}
    csv = sum(cpu_seconds(builders[name]) for name in tables)
    book = cpu_seconds(builders["results.xlsx"])
    show("CPU seconds", [{"links": len(net.linked.a), "workbook": book, "CSV files": csv}])
    target("the workbook over the CSV files", book / csv, most=2)


def many_samples(folder: Path) -> None:
    shown = command(folder, simulated(2_000, 3, 800))
    end, times = shown[-1][0], [seconds for seconds, _ in shown]
    for seconds, text in shown:
        if told := re.search(r"will take about (\d+) (s|min)", text):
            estimate, rest = int(told[1]) * (60 if told[2] == "min" else 1), end - seconds
    silence = np.diff(times).max()
    row = {"run": end, "first word": times[0], "estimate": estimate, "taken": rest}
    show("Seconds for 3 x 800 samples and 2,000 genes", [row])
    target("the factor between estimate and time", max(estimate / rest, rest / estimate), most=2)
    target("the longest silence after the first word, in seconds", silence, most=2)


def much_text(folder: Path) -> None:
    """The yardstick is a file that is refused unread."""
    words = "".join(f"g{i}" + ",some words" * 100 + "\n" for i in range(1000))
    (folder / "text.csv.gz").write_bytes(gzip_of(words.encode(), 250))
    (folder / "empty.csv").touch()
    rows = []
    for name in ("text.csv.gz", "empty.csv"):
        (seconds, outcome), memory = in_fresh_process(refuse, folder / name)
        rows.append({"seconds": seconds, "GB": memory, "outcome": outcome})
    table = show("Refusing 25 million cells of text", rows)
    target("its memory over that of an empty file", table.GB[0] / table.GB[1], most=1.25)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        much_text(Path(name))
        many_links()
        many_samples(Path(name))
        many_genes(Path(name))
    finish()


if __name__ == "__main__":
    main()
