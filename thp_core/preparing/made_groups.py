"""Groups that are made from columns: two crossed, several of 0 and 1, or a number that is cut.

Each has a name that serves wherever a group column's does, such as "genotype + treatment",
"LumA or LumB or Basal" and "age cut at median". A real column of that name comes first.
"""

import re
from collections import Counter
from collections.abc import Collection
from itertools import combinations, pairwise

import numpy as np

from thp_core.data.network_part import FEWEST_SAMPLES
from thp_core.data.quality import SMALLEST_GROUP
from thp_core.reading.cells.annotation_cells import read_labels, read_numbers
from thp_core.reading.matrix import Columns
from thp_core.reading.roles import vocabulary
from thp_core.support.errors import DataError
from thp_core.support.titles import title_in

CROSSED, EITHER = " + ", " or "
AT_MEDIAN, IN_THIRDS, AT, AS_WRITTEN = " cut at median", " cut in thirds", " cut at ", " as written"
# Judgements, which keep the offers few and the search for them short.
MOST_GROUPS, MOST_FACTORS, MOST_CROSSES, MOST_INDICATORS = 12, 8, 6, 60

_CUT = re.compile(rf"(.+)({AT_MEDIAN}|{IN_THIRDS}|{AT}(-?\d+(?:\.\d+)?(?:e[-+]\d+)?))", re.DOTALL)
_IS_ON = {"1": True, "1.0": True, "true": True, "yes": True}
_IS_ON |= {"0": False, "0.0": False, "false": False, "no": False, "": False}


def sources(name: str, columns: Collection[str]) -> list[str]:
    """The columns behind a name; none if it means nothing."""
    if name in columns:
        return [name]
    name = name.removesuffix(AS_WRITTEN)
    cut = _CUT.fullmatch(name)
    for parts in ([name], [cut[1] if cut else name], name.split(CROSSED), name.split(EITHER)):
        if all(part in columns for part in parts):
            return parts
    return []


def as_spelt(name: str, columns: Collection[str]) -> str:
    """The name of a column, real or made, with its titles in the letter case of `columns`.

    >>> as_spelt("Sex + DIET", ["sex", "diet"]), as_spelt("age cut at 60", ["Age"])
    ('sex + diet', 'Age cut at 60')
    """
    stem = name.removesuffix(AS_WRITTEN)
    ending = name.removeprefix(stem)
    spellings = [name, title_in(name, columns), title_in(stem, columns) + ending]
    cut = _CUT.fullmatch(stem)
    if cut:
        spellings.append(title_in(cut[1], columns) + cut[2] + ending)
    for joint in (CROSSED, EITHER):
        parts = [title_in(part, columns) for part in stem.split(joint)]
        spellings.append(joint.join(parts) + ending)
    return next((spelt for spelt in spellings if sources(spelt, columns)), name)


def cells_of(name: str, info: Columns) -> list[str]:
    """The cells of a column, real or made. The name must have `sources`."""
    parts = sources(name, info)
    if name not in info:
        name = name.removesuffix(AS_WRITTEN)
    if name in info:
        return info[name]
    if len(parts) == 1:
        return _cut(parts[0], info[parts[0]], name.removeprefix(parts[0]))
    if name == CROSSED.join(parts):
        factors = zip(*(read_labels(info[part]) for part in parts), strict=True)
        return ["_".join(levels) if all(levels) else "" for levels in factors]
    return _indicated(parts, info)


def described(name: str, info: Columns) -> str:
    """The words that follow "made the groups"; empty for a column as it is."""
    parts = sources(name, info)
    if name in info or name.removesuffix(AS_WRITTEN) in info:
        return ""
    if len(parts) == 1:
        return f"from {name}"
    if name.startswith(CROSSED.join(parts)):
        return f"by combining {' and '.join(parts)}"
    return f"from the columns of 0 and 1 ({', '.join(parts)})"


def crosses(factors: list[str], info: Columns) -> list[str]:
    """The pairs of columns that have enough samples in each of their combinations."""
    likeliest = sorted(factors, key=lambda title: not vocabulary.GROUP_COLUMN.match(title))
    labels = {title: read_labels(cells_of(title, info)) for title in likeliest[:MOST_FACTORS]}
    found = []
    for first, second in combinations(labels, 2):
        cells = Counter(filter(all, zip(labels[first], labels[second], strict=True)))
        levels = [len(set(side)) for side in zip(*cells, strict=True)]
        # One combination may be absent, as an untreated sample has no second dose.
        is_crossed = levels and min(levels) > 1 and len(cells) >= max(levels[0] * levels[1] - 1, 4)
        if is_crossed and len(cells) <= MOST_GROUPS and min(cells.values()) >= SMALLEST_GROUP:
            found.append(first + CROSSED + second)
    return [name for name in found if sources(name, info)][:MOST_CROSSES]


def with_indicators_joined(titles: list[str], info: Columns) -> list[str]:
    """Columns of 0 and 1 that give each sample exactly one 1 become a single choice."""
    marked = {title: rows for title in titles if (rows := _marked_rows(info[title]))}
    binary = list(marked)[:MOST_INDICATORS]
    for start, first in enumerate(binary):
        known = {i for i, cell in enumerate(read_labels(info[first])) if cell}
        parts, covered = [], set[int]()
        for title in binary[start:]:
            if covered.isdisjoint(marked[title]):
                parts.append(title)
                covered |= marked[title]
        name = EITHER.join(parts)
        if len(parts) > 1 and covered >= known and sources(name, info) == parts:
            rest = [title for title in titles if title not in parts]
            return [name, *with_indicators_joined(rest, info)]
    return titles


def _marked_rows(cells: list[str]) -> set[int] | None:
    """None unless the column holds only 0 and 1."""
    labels = [label.casefold() for label in read_labels(cells)]
    if not _IS_ON.keys() >= set(labels):
        return None
    return {i for i, label in enumerate(labels) if _IS_ON[label]}


def _indicated(parts: list[str], info: Columns) -> list[str]:
    # As in subtype_LumA and subtype_LumB.
    stems = [parts[0][: mark.end()] for mark in re.finditer(r"[_.:= ]", parts[0])]
    shared = max((s for s in stems if all(part.startswith(s) for part in parts)), default="")
    labels = [""] * len(info[parts[0]])
    for title in parts:
        rows = _marked_rows(info[title])
        if rows is None or any(labels[i] for i in rows):
            fault = "holds other values" if rows is None else "shares a 1 with another of them"
            raise DataError(
                f"Columns of 0 and 1 can be the groups if no sample has more than one 1, but "
                f"{title} {fault}. To combine columns, use {CROSSED.join(parts)!r} (group)."
            )
        for i in rows:
            labels[i] = title.removeprefix(shared) or title
    return labels


def cuts(title: str, cells: list[str]) -> list[str]:
    """The ways to cut a column that holds a measurement; none if it holds groups or their codes."""
    numbers = read_numbers(cells, title)
    if numbers is None or numbers.clash:
        return []
    values, sizes = np.unique(numbers.values[~np.isnan(numbers.values)], return_counts=True)
    are_codes = values[0] in (0, 1) and (np.diff(values) == 1).all()
    are_many = len(values) > MOST_GROUPS and sizes.min() < FEWEST_SAMPLES and not are_codes
    if len(values) <= 3 or not (are_many or is_scattered(cells)):
        return []
    has_thirds = sizes.sum() >= 3 * FEWEST_SAMPLES
    return [title + AT_MEDIAN, title + IN_THIRDS] if has_thirds else [title + AT_MEDIAN]


def is_scattered(cells: list[str]) -> bool:
    """Whether most samples would be in groups of one or two, which chance alone gives."""
    sizes = Counter(filter(None, read_labels(cells)))
    return 2 * sum(size for size in sizes.values() if size < FEWEST_SAMPLES) > sizes.total()


def _cut(title: str, cells: list[str], how: str) -> list[str]:
    """A value that equals a limit goes to the lower group."""
    numbers = read_numbers(cells, title)
    if numbers is None or numbers.clash:
        holds = f"mixes units ({numbers.clash})" if numbers else "does not hold numbers on a scale"
        raise DataError(f"{title} {holds}, so it cannot be cut. Choose another column (group).")
    known = numbers.values[~np.isnan(numbers.values)]
    if how in (AT_MEDIAN, IN_THIRDS):
        shares = [1 / 2] if how == AT_MEDIAN else [1 / 3, 2 / 3]
        limits = np.unique(np.quantile(known, shares, method="inverted_cdf"))
    else:
        limits = np.array([float(how.removeprefix(AT))])
    places = np.searchsorted(limits, numbers.values)
    if len(np.unique(np.searchsorted(limits, known))) < 2:
        raise DataError(
            f"{title}{how} leaves all samples on one side: its values run from {known.min():g} to "
            f"{known.max():g}. Put a value between these after '{title}{AT}' (group)."
        )
    names = [
        f"{title} up to {limits[0]:g}",
        *(f"{title} over {low:g} up to {high:g}" for low, high in pairwise(limits)),
        f"{title} over {limits[-1]:g}",
    ]
    unknown = np.isnan(numbers.values)
    return ["" if gap else names[place] for place, gap in zip(places, unknown, strict=True)]
