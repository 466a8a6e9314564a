"""What data must satisfy for its p-values to hold."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from thp_core.data.notice import Notice
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

MIN_GENES = 3
FEWEST_SAMPLES = 3  # in a group: two degrees of freedom, for co-expression and levels
MIN_SAMPLES = 10  # for direct links: with fewer, noise often gives some
FEW_SAMPLES = 20
MAX_TIED_SHARE = 0.7  # so it does when one value fills most of a gene's samples
_GLANCED_COLUMNS = 32


def check(groups: Mapping[str, Floats], genes: Sequence[str]) -> list[Notice]:
    """Raise `DataError` if the data cannot be fitted; otherwise return warnings about it."""
    if len(genes) < MIN_GENES:
        raise DataError(
            f"There are only {count(len(genes), 'gene')}. A network needs at least {MIN_GENES}: add"
            " more."
        )
    for name, x in groups.items():
        if len(x) < FEWEST_SAMPLES:
            raise DataError(
                f"Group {name} has {count(len(x), 'sample')}, and at least {FEWEST_SAMPLES} are "
                "needed. Merge it with another group or leave it out."
            )
        if not np.isfinite(x).all():
            sample, gene = np.argwhere(~np.isfinite(x))[0]
            raise DataError(
                f"Group {name} has a missing or infinite value for gene {genes[gene]} in sample "
                f"{sample + 1}. Fill in or remove such values, or use load, which does so."
            )
        if (flat := mostly_one_value(x)).any():
            raise DataError(
                f"In group {name}, these genes are constant or have one value in over "
                f"{MAX_TIED_SHARE:.0%} of the samples: "
                f"{some(genes[j] for j in np.flatnonzero(flat).tolist())}. Remove them, or use "
                "load, which does so."
            )
    notices = []
    if smallest := [f"{name} ({len(x)})" for name, x in groups.items() if len(x) < MIN_SAMPLES]:
        sentence = (
            f"Direct links need {MIN_SAMPLES} samples in each group, and these have fewer: "
            f"{some(smallest)}. Co-expression and differences in level can still be tested."
        )
        notices.append(Notice("too_small_to_fit", sentence))
    elif small := [f"{name} ({len(x)})" for name, x in groups.items() if len(x) < FEW_SAMPLES]:
        sentence = (
            f"groups with fewer than {FEW_SAMPLES} samples: {some(small)}. Only strong links can be"
            " found, and p-values are less exact. Merging similar groups helps."
        )
        notices.append(Notice("small_groups", sentence, warning=True))
    if twins := _identical_genes(list(groups.values())):
        sentence = (
            "duplicated genes, with identical values: "
            f"{some(f'{genes[a]} = {genes[b]}' for a, b in twins)}. Each pair will be linked, and "
            "hides its links to other genes. Keep one of each."
        )
        notices.append(Notice("duplicated_genes", sentence, warning=True))
    return notices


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
