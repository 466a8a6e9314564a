"""Does uneven depth or loading link genes that are independent?

All data is simulated. The default is set against totals for counts, and else no division.

python -m benchmarks.depth [RUNS]
"""

import sys
from collections.abc import Callable

import numpy as np

import thp_core as thp
from benchmarks.common import finish, show, target
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import prepare
from thp_core.reading.matrix import Matrix
from thp_core.support.arrays import Floats

Random = np.random.Generator
Design = Callable[[Random], Floats]

GROUP_SIZE, GENES, PANEL, ANALYSED = 40, 400, 40, 40
SAMPLES = 2 * GROUP_SIZE


def _abundances(random: Random, genes: int, dominant: int) -> Floats:
    """Independent genes. The last few make up about half of a sample, and vary widely."""
    levels = random.lognormal(5.5, 1, genes)
    spread = np.full(genes, 0.3)
    if dominant:
        levels[-dominant:] = levels.sum() / dominant
        spread[-dominant:] = 1
    return levels * random.lognormal(0, spread, (SAMPLES, genes))


def _sequenced(random: Random, abundances: Floats) -> Floats:
    shares = abundances / abundances.sum(axis=1, keepdims=True)
    depths = 1000 * abundances.shape[1] * random.lognormal(0, 0.25, (SAMPLES, 1))
    return random.poisson(shares * depths).astype(float)


def dominant_counts(random: Random) -> Floats:
    return _sequenced(random, _abundances(random, GENES, 4))


def tpm(random: Random) -> Floats:
    rates = dominant_counts(random) / random.uniform(0.5, 5, GENES)
    return 1e6 * rates / rates.sum(axis=1, keepdims=True)


def log_intensities(random: Random) -> Floats:
    loading = random.normal(0, 0.5, (SAMPLES, 1))
    return 15 + np.log2(_abundances(random, GENES, 0)) + loading


def count_panel(random: Random) -> Floats:
    return _sequenced(random, _abundances(random, PANEL, 2))


DESIGNS: dict[str, tuple[Design, str]] = {
    "counts with 4 dominant genes": (dominant_counts, "total"),
    "TPM of such counts": (tpm, "none"),
    "log protein intensities, uneven loading": (log_intensities, "none"),
    "a count panel of 40 genes, 2 dominant": (count_panel, "total"),
}


def has_link(values: Floats, normalise: str) -> bool:
    genes = [f"G{j}" for j in range(values.shape[1])]
    labels = {"group": ["A"] * GROUP_SIZE + ["B"] * GROUP_SIZE}
    matrix = Matrix(values, [f"S{i}" for i in range(SAMPLES)], genes, labels)
    recipe = Recipe.of(group="group", normalise=normalise, genes=genes[:ANALYSED])
    data = thp.Dataset.from_arrays(prepare(matrix, recipe).groups)
    return len(thp.fit(data).test().edges) > 0


def share_with_link(design: Design, normalise: str, runs: int) -> float:
    tables = (design(np.random.default_rng(seed)) for seed in range(runs))
    return sum(has_link(values, normalise) for values in tables) / runs


def main(runs: int) -> None:
    rows = [
        {
            "data": name,
            "totals or none": share_with_link(design, plain, runs),
            "default": share_with_link(design, "auto", runs),
        }
        for name, (design, plain) in DESIGNS.items()
    ]
    table = show(f"Share of {runs} simulated noise data sets with a link", rows)
    for name, share in zip(table["data"], table["default"], strict=True):
        target(name, share, most=0.12)
    finish()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
