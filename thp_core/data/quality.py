"""What data must satisfy for its p-values to hold."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from thp_core.data.lost_samples import with_losses
from thp_core.data.notice import Notice
from thp_core.support.arrays import Floats, Mask, row_medians
from thp_core.support.errors import DataError
from thp_core.support.wording import some

SMALLEST_STUDY = 3  # samples: two alone allow no test, and have a single principal component
SMALLEST_GROUP = 2  # samples: one degree of freedom, for the levels
MAX_TIED_SHARE = 0.7  # of a gene's samples; with more at one value, noise often gives links
LOW_COUNT = 10  # a median, in a group; below it the ties of zeros and ones follow the depth
FEW_FOR_TWINS = 20  # samples; among fewer, genes near the floor coincide by chance
_GLANCED_COLUMNS = 32


def duplicate_notices(groups: list[Floats], genes: Sequence[str]) -> list[Notice]:
    """Warns of genes with the same values in all these groups, each samples × genes."""
    twins = _identical_genes(groups)
    if twins and sum(map(len, groups)) < FEW_FOR_TWINS:
        lows = np.min([x.min(axis=0) for x in groups], axis=0)
        floor = lows.min()
        twins = [(a, b) for a, b in twins if lows[a] > floor]
    if not twins:
        return []
    sentence = (
        "duplicated genes, with identical values: "
        f"{some(f'{genes[a]} = {genes[b]}' for a, b in twins)}. Each pair will be linked, and "
        "hides its links to other genes. Keep one of each."
    )
    return [Notice("duplicated_genes", sentence, warning=True)]


def are_low(counts: Floats) -> Mask:
    """Which columns of one group's counts have a median under LOW_COUNT."""
    return np.asarray(row_medians(counts.T) < LOW_COUNT - 1e-6)  # logs are undone with rounding


def mostly_one_value(x: Floats) -> Mask:
    """Which columns have one value in more than MAX_TIED_SHARE of the rows."""
    run = int(MAX_TIED_SHARE * len(x) + 1e-9)
    # Each other value spoils one pair of rows at most, so only columns with many equal pairs need
    # sorting.
    pairs, most_others = len(x) // 2, len(x) - run - 1
    tied: Mask = (x[:pairs] == x[pairs : 2 * pairs]).sum(axis=0) >= pairs - most_others
    ordered = np.sort(x[:, tied], axis=0)
    tied[tied.copy()] = (ordered[run:] == ordered[: len(x) - run]).any(axis=0)
    return tied


def identical_rows(x: Floats) -> list[tuple[int, int]]:
    """Each row that repeats an earlier one, as (earlier, later)."""
    first: dict[int, int] = {}
    pairs = [(first.setdefault(hash(x[i].tobytes()), i), i) for i in _alike_at_a_glance(x)]
    return [(a, b) for a, b in pairs if a != b and np.array_equal(x[a], x[b], equal_nan=True)]


def _identical_genes(groups: list[Floats]) -> list[tuple[int, int]]:
    suspects = _alike_at_a_glance(groups[0].T)
    twins = identical_rows(np.vstack([x[:, suspects] for x in groups]).T)
    return [(suspects[a], suspects[b]) for a, b in twins]


def _alike_at_a_glance(x: Floats) -> list[int]:
    """The rows that agree with another row in a few columns, spread over all."""
    glances = [
        row.tobytes()
        for row in np.ascontiguousarray(x[:, :: max(x.shape[1] // _GLANCED_COLUMNS, 1)])
    ]
    times = Counter(glances)
    return [i for i, glance in enumerate(glances) if times[glance] > 1]


def require_enough_samples(samples: int, notes: Sequence[Notice] = ()) -> None:
    if samples < SMALLEST_STUDY:
        refusal = (
            f"There are only {samples} independent samples, and at least {SMALLEST_STUDY} are "
            "needed for any analysis. Give more samples."
        )
        raise DataError(with_losses(refusal, notes))
