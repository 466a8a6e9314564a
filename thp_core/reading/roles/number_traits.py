"""How the numbers of one row or column differ from those of the measurements beside it.

Every limit here is a judgement, not an estimate. They are wide, as a sign that fires on a real
sample or gene costs the user a question.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thp_core.support.arrays import Floats, Mask

JUDGED_CELLS = 300  # of each line; enough for its deciles, and it bounds the time
FEWEST_CELLS = 8  # fewer can all be whole, or all alike, by chance
WIDEST_LOG_RANGE = 40  # 2**40 is a trillion, so levels that lie further apart are not logs
SPREAD_FACTOR = 8  # leaves room for libraries of very different depth
FEW, MOST = 0.2, 0.8  # shares of lines, which leave room for some annotations among them
OTHER_SIZE = "are of another size"


def evenly(total: int, most: int = JUDGED_CELLS) -> slice:
    return slice(0, total, max(-(-total // most), 1))


@dataclass(frozen=True)
class NumberTraits:
    """One entry for each column of the cells that were judged."""

    cells: Floats  # a gap stands at its column's median
    middle: Floats
    spread: Floats
    whole: Floats  # 1 or 0
    coarse: Floats  # 1 where there is at most one decimal
    negative: Floats  # the share
    distinct: Floats
    judged: Floats  # 1 where there are enough cells, and not all zero

    @classmethod
    def of(cls, numbers: Floats) -> "NumberTraits":
        finite = np.isfinite(numbers)
        seen = finite.sum(axis=0)
        bounded = np.clip(numbers, -1e100, 1e100)  # so that squares do not overflow
        ordered = np.sort(np.where(finite, bounded, np.inf), axis=0)  # gaps go last
        ordered[np.isinf(ordered)] = 0

        def quantile(share: float) -> Floats:
            rows = np.rint(share * np.maximum(seen - 1, 0)).astype(int)
            return np.asarray(ordered[rows, np.arange(len(seen))])

        middle = quantile(0.5)
        cells = np.where(finite, bounded, middle)
        tenths = 10 * cells
        return cls(
            cells=cells,
            middle=middle,
            spread=quantile(0.9) - quantile(0.1),
            whole=(cells == np.round(cells)).all(axis=0).astype(float),
            coarse=(abs(tenths - np.round(tenths)) < 1e-9).all(axis=0).astype(float),
            negative=(cells < 0).mean(axis=0),
            distinct=1.0 + (np.diff(ordered, axis=0) > 0).sum(axis=0),
            judged=((seen >= FEWEST_CELLS) & cells.any(axis=0)).astype(float),
        )


def unlike_samples(traits: NumberTraits, usual: list[int]) -> list[list[str]]:
    """For each column, the ways in which it differs from the `usual` ones, which are samples."""
    spread = np.median(traits.spread[usual])
    wider = traits.spread > SPREAD_FACTOR * spread
    narrower = SPREAD_FACTOR * traits.spread < spread
    shifted = abs(traits.middle - np.median(traits.middle[usual])) > spread

    # Samples rank the genes alike, unless the genes were centred; then agreement says nothing.
    agreement = _agreement(traits.cells, usual)
    usual_agreement = np.median(agreement[usual])
    disagrees = (agreement < 0.55 * usual_agreement) & (usual_agreement > 0.4)

    whole = traits.whole[usual].mean()
    signs = {
        OTHER_SIZE: (wider | narrower | shifted) & (spread > 0),
        "are whole numbers": (traits.whole == 1) & (whole <= FEW),
        "are not whole numbers": (traits.whole == 0) & (whole >= MOST),
        "go below zero": (traits.negative > 0.1) & (np.median(traits.negative[usual]) == 0),
        "take few values": 5 * traits.distinct < np.median(traits.distinct[usual]),
        "do not rise and fall with the samples": disagrees,
    }
    return _by_column(signs, traits)


def _by_column(signs: dict[str, Mask], traits: NumberTraits) -> list[list[str]]:
    """For each column, the signs that hold. A column with too few cells has none."""
    found = []
    for i, judged in enumerate(traits.judged):
        found.append([sign for sign, holds in signs.items() if judged and holds[i]])
    return found


def _agreement(cells: Floats, usual: list[int]) -> Floats:
    """Each column's rank correlation with the average of the usual ones."""
    ranks = pd.DataFrame(cells).rank().to_numpy() - (len(cells) + 1) / 2
    profile = ranks[:, usual].mean(axis=1)
    lengths = np.linalg.norm(ranks, axis=0) * np.linalg.norm(profile)
    return np.asarray((ranks * profile[:, None]).sum(axis=0) / np.maximum(lengths, 1e-12))


def unlike_genes(traits: NumberTraits, genes: NumberTraits) -> list[list[str]]:
    """For each column, the ways in which it differs from all `genes`.

    Genes differ widely among themselves.
    """
    low, high = genes.middle.min(), genes.middle.max()
    width = max(high - low, float(np.median(genes.spread)))
    if width < WIDEST_LOG_RANGE:
        # Log levels have a floor, but a single gene can lie far above all others.
        outside = (traits.middle < low - width / 3) | (traits.middle > high + width)
    else:
        outside = traits.middle > 20 * high
    signs = {
        OTHER_SIZE: outside,
        "are whole numbers": (traits.whole == 1) & (genes.whole.mean() <= FEW),
        "are not whole numbers": (traits.whole == 0) & (genes.whole.mean() >= 0.9),
        "have fewer decimals": (traits.coarse > traits.whole) & (genes.coarse.mean() <= FEW),
        "take few values": 3 * traits.distinct < np.quantile(genes.distinct, 0.1),
    }
    return _by_column(signs, traits)


def positions_among_fractions(traits: NumberTraits) -> list[int]:
    """Columns of large whole numbers among columns of fractions, which are ids or positions."""
    whole = traits.whole == 1
    if not whole.any() or whole.mean() > FEW:
        return []
    size = np.median(np.abs(traits.cells), axis=0)
    return np.flatnonzero(whole & (size > 20 * size[~whole].max()) & (size > 20)).tolist()


def in_words(signs: list[str]) -> str:
    return "its values " + " and ".join(signs[:2])
