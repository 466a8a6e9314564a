"""What the benchmarks share: timing, peak memory, public data, and the printing of tables and
targets.
"""

import math
import multiprocessing
import os
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import psutil

Result = TypeVar("Result")

_missed: list[str] = []


def public_file(name: str) -> Path:
    path = Path(os.environ.get("THP_TEST_DATA", ""), "data", name)
    if not path.exists():
        sys.exit(
            f"Skipped: this needs data/{name} in the folder that THP_TEST_DATA names. See "
            "docs/contributing.md."
        )
    return path


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def in_fresh_process(work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result, and the peak memory of the whole process in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result(), pool.submit(peak_bytes).result() / 1e9


def peak_bytes() -> float:
    if sys.platform == "linux":  # where getrusage would count the parent's memory too
        return 1024 * float(
            re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text(encoding="ascii"))[0]
        )
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def show(title: str, rows: Any) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    print(
        f"\n{title}\n{table.to_string(index=False, float_format='{:.4g}'.format, na_rep='-')}",
        flush=True,
    )
    return table


def target(name: str, value: float, *, least: float = -math.inf, most: float = math.inf) -> None:
    met, bound = (
        least <= value <= most,
        f"at most {most:g}" if least == -math.inf else f"at least {least:g}",
    )
    print(f"{'met' if met else 'MISSED'}: {name}: {value:.3g} ({bound})", flush=True)
    if not met:
        _missed.append(name)


def finish() -> None:
    sys.exit(f"Missed: {'; '.join(_missed)}" if _missed else 0)
