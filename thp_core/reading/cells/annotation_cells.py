"""What the cells of an annotation mean: words and codes for unknown, units, and bounds.

A cell is judged with its column, since "-" beside "+" is a label and 999 can be a number of days.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from thp_core.reading.cells.gap_marks import codes_among
from thp_core.reading.cells.numbers import NumberStyle, looks_numeric
from thp_core.support.arrays import Floats
from thp_core.support.wording import count, some

EMPTY = ("", "NA", "<NA>")  # these need no notice
NUMERIC_SHARE = 0.8  # a judgement: a column of ages may hold a few words, such as "adult"
MOST_LEVELS = 5  # a judgement: so few values with a unit, each repeated, are doses or time points

_NOT_KNOWN = (
    r"not[ _.-]?(available|applicable|evaluated|reported|known|specified|provided|collected"
    r"|recorded|assessed|determined|done|performed|stated|given|tested|allowed to collect)"
    r"|un(known|available|specified)|unk|missing|no[ _]?data|n/a|n\.a\.?"
)
_SURELY_UNKNOWN = re.compile(
    rf"[\[(<]({_NOT_KNOWN}|na|discrepancy|pending)[\])>]|not[ _.-]?(available|reported)"
    r"|nan|#(n/a|nv|value!|ref!|null!|div/0!)|'--|---",
    re.IGNORECASE,
)
# "None" and "ND" are not here: they name the untreated, and a normal diet.
_PERHAPS_UNKNOWN = re.compile(
    rf"{_NOT_KNOWN}|(?-i:na|NULL)|[-–—.?]+|-(99+|888+|777+)(\.0)?", re.IGNORECASE
)

_TIME_UNITS = {  # with their length in days
    "years": (r"y|yrs?|years?|y/?o|y\.o", 365.25),
    "months": (r"mos?|mths?|mon|months?", 365.25 / 12),
    "weeks": (r"w|wks?|weeks?", 7),
    "days": (r"d|days?", 1),
    "hours": (r"h|hrs?|hours?", 1 / 24),
    "minutes": (r"mins?|minutes?", 1 / 1440),
}
_MEASURE = r"[kmunpµμcd]?(g|l|m|mol|gy|iu|u)|m2|m²|lbs?|mmhg|bpm|cells|copies|%|°[cf]"
_OTHER_UNIT = re.compile(rf"({_MEASURE})(/({_MEASURE}|min|h|d|day))*", re.IGNORECASE)
_QUANTITY = re.compile(
    r"(?P<before>[<>≤≥]=?|over|under|above|below)? ?"
    r"(?P<number>[-+−]?[\d.,]*\d(e[-+]?\d+)?) ?(?P<plus>\+)? ?"
    r"(?P<unit>[^\s\d+][^\s+]*?)??\.?([ -](old|of age))? ?"
    r"(?P<after>\+|(or|and) (older|over|above|more|younger|under|less))?",
    re.IGNORECASE,
)
_ALLELES = re.compile(r"(([a-z])/?\2 ?)+", re.IGNORECASE)

NO_GENE_NAME = frozenset({"", "-", "--", "---", "–", "—", ".", "?", "N/A", "n/a", "#N/A", "<NA>"})
# These are placeholders from so many rows on. NA is a gene of influenza, and nan one of the fly,
# for which an array can have a few probes.
_NO_NAME_IF_REPEATED = {"0": 2, "NA": 2, "NaN": 2, "NULL": 2, "null": 2, "None": 2, "nan": 5}


class Numbers(NamedTuple):
    values: Floats  # NaN where unknown
    changes: list[str]  # clauses that say what was not taken as it is written
    clash: str = ""  # the units, if they cannot be brought to one; then `values` must not be used


class _Quantity(NamedTuple):
    value: float
    unit: str = ""
    is_bound: bool = False


def unknown_marks(cells: Iterable[str]) -> set[str]:
    """The cells that say that the value is not known.

    A doubtful word counts only beside two other values: else it is one side of the comparison.

    >>> sorted(unknown_marks(["a", "b", "unknown", "None"])), unknown_marks(["+", "++", "-"])
    (['unknown'], set())
    """
    distinct = set(cells)
    sure = {cell for cell in distinct if cell in EMPTY or _SURELY_UNKNOWN.fullmatch(cell)}
    doubtful = {cell for cell in distinct - sure if _PERHAPS_UNKNOWN.fullmatch(cell)}
    if any(cell.startswith("+") for cell in distinct):
        doubtful -= {"-", "--", "–"}
    return sure | doubtful if len(distinct - sure - doubtful) >= 2 else sure


def read_labels(cells: list[str], keep: Iterable[str] = ()) -> list[str]:
    """Each cell's label, which is empty where it is unknown.

    The commonest spelling stands for those that look the same, or differ only in letter case.
    A label in `keep` stays as it is, even if it is a word for unknown.
    """
    keep = set(keep)
    usual: dict[str, str] = {}
    spelling = {}
    for cell, _ in Counter(cells).most_common():
        spelling[cell] = usual.setdefault(as_seen(cell), cell)
    unknown = {usual[seen] for seen in unknown_marks(usual)} - keep
    labels = ["" if spelling[cell] in unknown else spelling[cell] for cell in cells]
    return in_one_case(labels, keep)


def in_one_case(labels: list[str], keep: Collection[str] = ()) -> list[str]:
    """Labels that differ only in letter case take the spelling in `keep`, or else the commonest.

    >>> in_one_case(["dmso", "DMSO", "DMSO"]), in_one_case(["AA", "Aa", "aa"])
    (['DMSO', 'DMSO', 'DMSO'], ['AA', 'Aa', 'aa'])
    """
    commonest_first = [label for label, _ in Counter(labels).most_common()]
    if _are_genotypes(commonest_first):
        return labels
    usual: dict[str, str] = {}
    spelling = {}
    for label in sorted(commonest_first, key=lambda label: label not in keep):
        first = usual.setdefault(as_seen(label).casefold(), label)
        spelling[label] = label if label in keep else first
    return [spelling[label] for label in labels]


def _are_genotypes(labels: list[str]) -> bool:
    """As in AA, Aa and aa, where letter case tells the alleles apart."""
    known = [label for label in labels if label]
    has_both_cases = any(not (label.isupper() or label.islower()) for label in known)
    return has_both_cases and all(map(_ALLELES.fullmatch, known))


def read_categories(cells: list[str], title: str = "") -> list[str]:
    """As `read_labels`, but among numbers 1 and 1.0 are one, and a code for unknown is empty."""
    labels = read_labels(cells)
    numbers = read_numbers(cells, title)
    if numbers is None or numbers.clash:
        return labels
    first: dict[float, str] = {}
    categories = []
    for label, value in zip(labels, numbers.values, strict=True):
        if _is_no_number(label) or (math.isnan(value) and looks_numeric(label)):
            categories.append("")
        elif math.isnan(value) or not looks_numeric(label):
            categories.append(label)
        else:
            categories.append(first.setdefault(value, label))
    return categories


def case_changes(cells: list[str], labels: list[str]) -> list[str]:
    """A clause on the cells whose label has another letter case, if there are any."""
    respelt = []
    for cell, label in dict.fromkeys(zip(cells, labels, strict=True)):
        written, taken = as_seen(cell), as_seen(label)
        if written != taken and written.casefold() == taken.casefold():
            respelt.append(f"{cell} as {label}")
    if not respelt:
        return []
    return [f"merged labels that differ only in letter case ({some(respelt)})"]


def as_seen(label: str) -> str:
    """The same for labels that differ only in what cannot be seen, such as a no-break space."""
    visible = label.replace("\u200b", "").replace("\ufeff", "").replace("\u00b5", "\u03bc")
    return " ".join(unicodedata.normalize("NFC", visible).split())


def label_changes(cells: list[str], labels: list[str]) -> list[str]:
    pairs = zip(cells, labels, strict=True)
    return _as_unknown([cell for cell, label in pairs if not label])


def _as_unknown(cells: list[str]) -> list[str]:
    marks = Counter(cell for cell in cells if cell.strip() not in EMPTY)
    if not marks:
        return []
    return [f"took {_quoted(marks)} as unknown ({count(marks.total(), 'sample')})"]


def _quoted(cells: Iterable[str]) -> str:
    return some((f"'{cell}'" for cell in cells), 3)


def read_numbers(cells: list[str], title: str = "", *, as_trait: bool = False) -> Numbers | None:
    """None if the column holds categories or text.

    A few repeated values with a unit, such as three doses, are categories, except `as_trait`.

    >>> read_numbers(["45 years", "6 months", ">89 y", "[Not Available]"]).values.tolist()
    [45.0, 0.5, 89.0, nan]
    """
    counts = Counter(cells)
    known = [cell for cell in counts if not _is_no_number(cell)]
    read = max((_quantities(known, NumberStyle(mark)) for mark in ".,"), key=len)
    numeric = sum(counts[cell] for cell in read)
    if numeric <= NUMERIC_SHARE * sum(counts[cell] for cell in known):
        return None
    codes = codes_among(np.array([quantity.value for quantity in read.values()]))
    read = {cell: quantity for cell, quantity in read.items() if quantity.value not in codes}
    if _are_ranges(read) or (_are_few_doses(read, numeric) and not as_trait):
        return None

    changes = _as_unknown([cell for cell in cells if cell not in read])
    if bounds := [cell for cell in read if read[cell].is_bound]:
        samples = count(sum(counts[cell] for cell in bounds), "sample")
        changes.append(f"took {_quoted(bounds)} as the bound itself ({samples})")
    units = Counter(read[cell].unit for cell in cells if cell in read and read[cell].value)
    factors, on_units = _to_one_unit(units, title)
    value_of = {cell: one.value * factors.get(one.unit, 1) for cell, one in read.items()}
    values = np.array([value_of.get(cell, math.nan) for cell in cells])
    if units and not factors:
        return Numbers(values, [], some(unit or "no unit" for unit in units))
    return Numbers(values, changes + on_units)


def _is_no_number(cell: str) -> bool:
    seen = as_seen(cell)
    if seen in EMPTY or seen.casefold() in ("nd", "n.d.", "null"):
        return True
    is_word = not seen[-1].isdigit()  # codes are judged by the other numbers
    return is_word and bool(_SURELY_UNKNOWN.fullmatch(seen) or _PERHAPS_UNKNOWN.fullmatch(seen))


def _quantities(cells: list[str], style: NumberStyle) -> dict[str, _Quantity]:
    found = {cell: _quantity(cell, style) for cell in cells}
    return {cell: one for cell, one in found.items() if one and math.isfinite(one.value)}


def _quantity(cell: str, style: NumberStyle) -> _Quantity | None:
    if (plain := style.parse(cell)) is not None:
        return _Quantity(plain)
    parts = _QUANTITY.fullmatch(as_seen(cell)) if len(cell) < 40 else None
    if not parts or (value := style.parse(parts["number"])) is None:
        return None
    unit = parts["unit"] or ""
    is_bound = bool(parts["before"] or parts["plus"] or parts["after"])
    if len(unit) == 1 and unit.isupper() and unit != "Y":  # 3D and 12H are wells or cages
        return None
    if time := _time_unit(unit):
        return _Quantity(value, time, is_bound)
    if unit and not _OTHER_UNIT.fullmatch(unit):
        return None
    return _Quantity(value, unit.lower(), is_bound)


def _time_unit(word: str) -> str:
    for unit, (spellings, _) in _TIME_UNITS.items():
        if re.fullmatch(spellings, word, re.IGNORECASE):
            return unit
    return ""


def _are_ranges(read: dict[str, _Quantity]) -> bool:
    """Such as "<50" and ">=50"."""
    bounds = sum(quantity.is_bound for quantity in read.values())
    return 2 * bounds >= len(read)


def _are_few_doses(read: dict[str, _Quantity], samples: int) -> bool:
    has_units = any(quantity.unit for quantity in read.values())
    return has_units and len(read) <= min(MOST_LEVELS, samples / 2)


def _to_one_unit(units: Counter[str], title: str) -> tuple[dict[str, float], list[str]]:
    """Each unit's factor, and a clause on it. There are no factors if the units clash."""
    named = [unit for unit, _ in units.most_common() if unit]
    if not named:
        return {"": 1}, []
    meant = {unit: unit for unit in named}
    if "" in units:
        words = re.findall(r"[a-z]{3,}", title.casefold())
        in_title = next(filter(None, map(_time_unit, words)), "")
        # Among plain ages, "6 months" is written out because the others are not months.
        is_usual = len(named) == 1 and (named == ["years"] or units[named[0]] > units[""])
        if not (in_title or is_usual):
            return {}, []
        meant[""] = in_title or named[0]
    target = meant[units.most_common(1)[0][0]]
    others = sorted(set(meant.values()) - {target})
    if not others:
        return dict.fromkeys(meant, 1), [f"read the values as numbers, in {target}"]
    if not {target, *others} <= _TIME_UNITS.keys():
        return {}, []
    factors = {unit: _TIME_UNITS[meant[unit]][1] / _TIME_UNITS[target][1] for unit in meant}
    return factors, [f"converted {some(others)} to {target}"]


def placeholders(genes: list[str]) -> set[str]:
    """The names that stand where a gene has none.

    >>> sorted(placeholders(["---", "nan", "na", "NA", "NA"]))
    ['---', 'NA']
    """
    repeated = {name for name, least in _NO_NAME_IF_REPEATED.items() if genes.count(name) >= least}
    return repeated | NO_GENE_NAME.intersection(genes)
