"""Rough time and memory of a fit, and the time of a whole run, known before they start."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np
import psutil

from thp_core.data.dataset import DataRecord, every_gene
from thp_core.inference.coexpression.correlations import has_ranks
from thp_core.support.errors import DataError
from thp_core.support.wording import duration
from thp_core.support.workers import run_tasks, thread_count

# Work is in multiply-adds of a single-precision matrix product. benchmarks/scaling.py compares
# these with real fits, and benchmarks/slow_paths.py with a whole run.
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
    return Cost(_seconds(work), _memory(p, sizes))


def link_seconds(data: DataRecord, *, by_fit: bool) -> float:
    """For finding the links once, by a fit or by co-expression."""
    p, n = len(data.genes), sum(data.sizes.values())
    if by_fit:
        return estimate(p, data.sizes.values()).seconds
    if has_ranks(data):
        return _seconds(_correlating(p, n))
    return _seconds(11 * p * p * (n + 35))  # all pairs, in the data and in each of 20 shuffles


def wiring_seconds(data: DataRecord) -> float:
    """For the modules and their wiring, at about 7 pairs for a gene and 60 genes for a module."""
    p, n, groups = len(data.genes), sum(data.sizes.values()), len(data.groups)
    shuffles = np.clip(p / 3, 2_000, 20_000)
    for_a_pair = 1.7 * n * min(groups, 16) + 300 * groups
    return _seconds(_correlating(p, n) + 7 * p * shuffles * for_a_pair)


def file_seconds(data: DataRecord) -> float:
    """For the usual files, which one thread writes. The links are not yet known."""
    genes, samples = len(data.genes) + len(every_gene(data).genes), sum(data.sizes.values())
    return (1.5e11 + 5e6 * genes + 6e7 * samples) / _speed()


def _correlating(p: int, n: int) -> float:
    """The work of ranks, of the leading factors, and of a few walks over the pairs."""
    return 1e4 * p * n + 12 * p * n * min(p, n) + 3 * p * p * (n + 150)


def _seconds(work: float) -> float:
    return float(work / (_speed() * thread_count() ** 0.8))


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
