"""Rough time and memory of a fit, known before it starts."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np
import psutil

from thp_core.support.errors import DataError
from thp_core.support.wording import duration
from thp_core.support.workers import run_tasks, thread_count

# Work is in multiply-adds of a single-precision matrix product. benchmarks/scaling.py compares
# these with real fits.
PASSES = 6
WORK_PER_GENE_AND_GROUP, WORK_PER_VALUE = 4e6, 6e4
BYTES_PER_VALUE = 56
BYTES_PER_GENE_AND_GROUP = 2_500
BYTES_PER_THREAD = 60e6


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float  # bytes, on top of the data

    def __str__(self) -> str:
        return f"about {duration(self.seconds)} and {self.memory / 1e9:.1f} GB of memory"


def estimate(p: int, sizes: Collection[int]) -> Cost:
    work: float = PASSES * p * p * (sum(sizes) + 10 * len(sizes))
    work += p * (WORK_PER_GENE_AND_GROUP * len(sizes) + WORK_PER_VALUE * sum(sizes))
    return Cost(work / (_speed() * thread_count() ** 0.8), _memory(p, sizes))


def require_memory(p: int, sizes: Collection[int]) -> None:
    needed, free = _memory(p, sizes), psutil.virtual_memory().available
    if needed > free:
        raise DataError(
            f"Fitting {p:,} genes needs about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f}"
            " GB is free. Analyse fewer genes, such as those that vary most, or close other "
            "programs."
        )


def _memory(p: int, sizes: Collection[int]) -> float:
    values = BYTES_PER_VALUE * sum(sizes) + BYTES_PER_GENE_AND_GROUP * len(sizes)
    return p * values + BYTES_PER_THREAD * thread_count() * min(p / 1000, 1)


@cache
def _speed() -> float:
    """Multiply-adds a second on one core."""
    return max(
        run_tasks(_time_product, np.ones((400, 400), np.float32), range(6), "Estimating the time")
    )


def _time_product(x: np.ndarray, _: int) -> float:
    start = time.perf_counter()
    np.matmul(x, x)
    return len(x) ** 3 / (time.perf_counter() - start)
