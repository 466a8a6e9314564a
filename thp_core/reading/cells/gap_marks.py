"""What people write in place of a value: words such as "<LOD", and codes such as -999."""

import math
import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from thp_core.data.notice import Notice
from thp_core.support.arrays import Floats, Mask
from thp_core.support.wording import count, some

_LIMIT = (
    r"([lu]?lo[dq]|[mlu]?[dq]l|lo[lr]|oor|min|max|range"
    r"|(detection |quantification )?limit( of \w+)?|detection)"
)
_WORD = re.compile(
    rf"([<>≤≥]=?|below|above|under) ?(the )?{_LIMIT}|{_LIMIT} ?[<>]|l?lo[dq]|b[dq]l|[ab]lo?[dq]|oor"
    r"|undet(\.|ermined|ected|ectable)?|no[ _]?(c[tqp]|amp\w*|data|peak|value|signal|call)"
    r"|no[nt][ _-]?(detect(ed)?|found|quantified|measured|determined|available)"
    r"|n[./]?[dfq]\.?|filtered",
    re.IGNORECASE,
)
_BOUND = re.compile(r"[<>≤≥]=? ?-?\d+([.,]\d+)?(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_NINES = [float("9" * length) for length in range(3, 10)] + [999.9, 999.99, 9999.9, 9999.99]
_OTHER_RUNS = [float(digit * length) for digit in "87" for length in range(3, 10)]
_CODES = [-99.0, -99.9, -99.99, *_NINES, *(-run for run in _NINES + _OTHER_RUNS)]
# A code lies this many times further from zero than the values on its side. A judgement, which
# keeps a real extreme value from being taken for one.
_CODE_DISTANCE = 4


def is_gap_word(cell: str) -> bool:
    """
    >>> [is_gap_word(cell) for cell in ("< LLOQ", "No Ct", "N/F", "low")]
    [True, True, True, False]
    """
    return bool(_WORD.fullmatch(cell.strip()))


def is_bound(cell: str) -> bool:
    """Such as "<0.05": a gap among numbers, but a label among other bounds."""
    return bool(_BOUND.fullmatch(cell.strip()))


def as_codes(marks: Iterable[str]) -> list[float]:
    """The numbers among the user's marks for a gap."""
    codes = []
    for mark in marks:
        try:
            codes.append(float(mark.replace(",", ".")))
        except ValueError:
            continue
    return codes


def blank_codes(numbers: Floats, given: Iterable[float]) -> Counter[str]:
    """Set the given codes, and those that stand out, to NaN in place.

    Returns how often each was found.
    """
    found = Counter[str]()

    def blank(code: float, cells: Mask) -> None:
        numbers[cells] = math.nan
        found[f"{code:.15g}"] += int(cells.sum())

    for code in given:
        blank(code, numbers == code)
    if numbers.size:
        extremes = np.concatenate([np.fmin.reduce(numbers), np.fmax.reduce(numbers)])
        for code in sorted(np.intersect1d(extremes, _CODES), key=abs, reverse=True):
            blank(code, _cells_of_code(numbers, code))
    return +found


def codes_among(values: Floats) -> list[float]:
    """The codes in one annotation, which may have several for different reasons of a gap."""
    others = ~np.isin(values, _CODES)
    return [code for code in values[~others] if others.any() and _lies_beyond(code, values, others)]


def _lies_beyond(code: float, numbers: Floats, others: Mask) -> Mask:
    """For each column, whether the code is far beyond the `others` on its side of zero."""
    furthest = np.fmax if code > 0 else np.fmin
    apart: Mask = furthest.reduce(numbers, where=others, initial=0) / code < 1 / _CODE_DISTANCE
    return apart


def _cells_of_code(numbers: Floats, code: float) -> Mask:
    """Judged column by column, since 999 is also a count, a length and the id of a gene."""
    cells = numbers == code
    holds = cells.any(axis=0)
    apart = _lies_beyond(code, numbers, ~cells)
    is_code = apart.mean() >= 0.75 and apart[holds].mean() > 0.5
    if is_code and code > 0:
        # Among whole numbers, 999 can be a count.
        others = numbers[:1000, holds & apart]
        fractions = (others != np.round(others)) & np.isfinite(others)
        is_code = fractions.any() and (cells.sum() > 1 or apart.all())
    return cells & apart & is_code


def gap_notice(name: str, marks: Counter[str]) -> Notice:
    cells = count(marks.total(), "cell")
    listed = some((f"'{mark}'" for mark, _ in marks.most_common()), 4)
    clause = f"treated {cells} marked {listed} as missing"
    return Notice(
        "marks_as_missing",
        f"Treated {cells} of {name} as missing, for holding {listed}.",
        {"values": marks.total()},
        clause=clause,
    )
