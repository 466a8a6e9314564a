"""What the cells say: how the numbers of one line differ from those of the measurements beside it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thp_core.support.arrays import Floats

JUDGED_CELLS = 300  # of each line
FEWEST_CELLS = 8
WIDEST_LOG_RANGE = 40
OTHER_SIZE = "are of another size"


def evenly(total: int, most: int = JUDGED_CELLS) -> slice:
    return slice(0, total, max(-(-total // most), 1))


@dataclass(frozen=True)
class Traits:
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
    def of(cls, numbers: Floats) -> "Traits":
        finite = np.isfinite(numbers)
        seen = finite.sum(axis=0)
        ordered = np.sort(np.where(finite, np.clip(numbers, -1e100, 1e100), np.inf), axis=0)
        ordered[np.isinf(ordered)] = 0
        low, middle, high = (
            ordered[np.rint(share * np.maximum(seen - 1, 0)).astype(int), np.arange(len(seen))]
            for share in (0.1, 0.5, 0.9)
        )
        cells = np.where(finite, np.clip(numbers, -1e100, 1e100), middle)
        return cls(
            cells,
            middle,
            high - low,
            (cells == np.round(cells)).all(axis=0).astype(float),
            (abs(10 * cells - np.round(10 * cells)) < 1e-9).all(axis=0).astype(float),
            (cells < 0).mean(axis=0),
            1.0 + (np.diff(ordered, axis=0) > 0).sum(axis=0),
            ((seen >= FEWEST_CELLS) & cells.any(axis=0)).astype(float),
        )


def unlike_samples(traits: Traits, usual: list[int]) -> list[list[str]]:
    """For each column, the ways in which it differs from the `usual` ones, which are samples."""
    spread, middle = np.median(traits.spread[usual]), np.median(traits.middle[usual])
    whole = traits.whole[usual].mean()
    agreement = _agreement(traits.cells, usual)
    usual_agreement = np.median(agreement[usual])
    other_size = (
        (traits.spread > 8 * spread)
        | (8 * traits.spread < spread)
        | (abs(traits.middle - middle) > spread)
    )
    signs = {
        OTHER_SIZE: other_size & (spread > 0),
        "are whole numbers": (traits.whole == 1) & (whole <= 0.2),
        "are not whole numbers": (traits.whole == 0) & (whole >= 0.8),
        "go below zero": (traits.negative > 0.1) & (np.median(traits.negative[usual]) == 0),
        "take few values": 5 * traits.distinct < np.median(traits.distinct[usual]),
        "do not rise and fall with the samples": (
            (agreement < 0.55 * usual_agreement) & (usual_agreement > 0.4)
        ),
    }
    return [
        [sign for sign, holds in signs.items() if holds[i] and judged]
        for i, judged in enumerate(traits.judged)
    ]


def _agreement(cells: Floats, usual: list[int]) -> Floats:
    """Each column's rank correlation with the average of the usual ones."""
    ranks = pd.DataFrame(cells).rank().to_numpy() - (len(cells) + 1) / 2
    profile = ranks[:, usual].mean(axis=1)
    lengths = np.linalg.norm(ranks, axis=0) * np.linalg.norm(profile)
    return np.asarray((ranks * profile[:, None]).sum(axis=0) / np.maximum(lengths, 1e-12))


def unlike_genes(traits: Traits, genes: Traits) -> list[list[str]]:
    """For each column, the ways in which it differs from all `genes`.

    Genes differ widely among themselves.
    """
    low, high = genes.middle.min(), genes.middle.max()
    width = max(high - low, float(np.median(genes.spread)))
    if width < WIDEST_LOG_RANGE:
        outside = (traits.middle < low - width / 3) | (traits.middle > high + width)
    else:
        outside = traits.middle > 20 * high
    signs = {
        OTHER_SIZE: outside,
        "are whole numbers": (traits.whole == 1) & (genes.whole.mean() <= 0.2),
        "are not whole numbers": (traits.whole == 0) & (genes.whole.mean() >= 0.9),
        "have fewer decimals": (traits.coarse > traits.whole) & (genes.coarse.mean() <= 0.2),
        "take few values": 3 * traits.distinct < np.quantile(genes.distinct, 0.1),
    }
    return [
        [sign for sign, holds in signs.items() if holds[i] and judged]
        for i, judged in enumerate(traits.judged)
    ]


def positions_among_fractions(traits: Traits) -> list[int]:
    """Columns of large whole numbers among columns of fractions: ids or positions, whatever their
    title.
    """
    whole = traits.whole == 1
    if not whole.any() or whole.mean() > 0.2:
        return []
    size = np.median(np.abs(traits.cells), axis=0)
    return np.flatnonzero(whole & (size > 20 * size[~whole].max()) & (size > 20)).tolist()


def computed_from(column: Floats, others: Floats) -> str | None:
    """Whether the column is the "sum", "mean" or "median" of the others, up to rounding."""
    if others.shape[1] < 3 or len(column) < FEWEST_CELLS:
        return None
    slack = 0.02 * np.median(others.std(axis=1))
    made = {
        "sum": others.sum(axis=1),
        "mean": others.mean(axis=1),
        "median": np.median(others, axis=1),
    }
    return next(
        (how for how, values in made.items() if slack and abs(values - column).max() <= slack), None
    )


def in_words(signs: list[str]) -> str:
    return "its values " + " and ".join(signs[:2])
