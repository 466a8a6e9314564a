"""Recognises genes by their ids.

The kind of id is judged on the whole column, since any one may match by accident.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from thp_core.knowledge.store import NO_GENE, table

COLUMNS = ["symbol", "name", "ensembl", "entrez", "band"]
AFFYMETRIX = "Affymetrix probe ids"
# A judgement: so many symbols are no accident, even as a small share of the column.
MANY, SHARE_OF_MANY = 50, 0.2

_COPY_NUMBER = re.compile(r" \(\d\d?\)$")  # as repeated names get one
_SEPARATOR = re.compile(r"\s*[|;:]\s*|\s+\((?=\w[\w.]*\)$)|\)$|_(?=ENS)|(?<=\d{11})_")
_ENSEMBL = re.compile(r"(ENS(?:MUS)?G\d{11})(\.\d+)?(_PAR_Y)?")
_UNIPROT = re.compile(r"([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(-\d+)?")
_AFFYMETRIX = re.compile(r"X?(\d+(_[a-z])?_at)")  # R puts an X before a leading digit
_COUNTED = re.compile(r"(\D*)(\d{1,9})")


@dataclass(frozen=True)
class IdKind:
    """A kind of id, and the columns of its species' table that hold it."""

    title: str
    species: str
    columns: tuple[str, ...]
    key: Callable[[str], str]  # what to look up for an id; empty if it is not of this kind
    least: float  # the share of a column that must match


def _matching(pattern: re.Pattern[str], start: str = "") -> Callable[[str], str]:
    def key(text: str) -> str:
        found = text.startswith(start) and pattern.fullmatch(text)
        return found[1] if found else ""

    return key


def _symbol(text: str) -> str:
    return text.upper() if any(map(str.isalpha, text)) else ""


def _mouse_symbol(text: str) -> str:
    return text if text != text.upper() else ""


# The surest first: in "symbol|id" the id decides. The shares are judgements: an Ensembl id cannot
# match by chance, while many plain numbers are some gene's Entrez id. Brainarray's ids, which are
# an Entrez id and "_at", look like probe sets, and a few of them are spelt like one.
_ENTREZ = IdKind("Entrez ids", "human", ("entrez",), _matching(re.compile(r"(\d+)")), 0.8)
KINDS = (
    IdKind("Ensembl ids", "human", ("ensembl",), _matching(_ENSEMBL, "ENSG"), 0),
    IdKind("Ensembl ids", "mouse", ("ensembl",), _matching(_ENSEMBL, "ENSMUSG"), 0),
    IdKind("UniProt accessions", "human", ("uniprot",), _matching(_UNIPROT), 0.5),
    IdKind(AFFYMETRIX, "human", (), _matching(_AFFYMETRIX), 0.5),
    _ENTREZ,
    IdKind("symbols", "mouse", ("symbol",), _mouse_symbol, 0.5),
    IdKind("symbols", "human", ("symbol", "previous"), _symbol, 0.5),
)


@dataclass(frozen=True, eq=False)
class Genes:
    """What a column of ids was recognised as."""

    ids: list[str]
    species: str | None  # None if these are not genes
    kind: str
    rows: NDArray[np.intp]  # in the species' table, or NO_GENE

    @property
    def matched(self) -> int:
        return int((self.rows != NO_GENE).sum())

    @cached_property
    def human(self) -> NDArray[np.intp]:
        """Rows of the human table. A mouse gene takes that of its counterpart."""
        if self.species != "mouse":
            return self.rows
        counterparts = _cells("mouse", "human", self.rows)
        return np.array([int(row) if row else NO_GENE for row in counterparts], np.intp)

    @cached_property
    def facts(self) -> dict[str, list[str]]:
        """For each of COLUMNS, every gene's text, which is empty where nothing is known."""
        if self.species == "human":
            return {column: _cells("human", column, self.rows) for column in COLUMNS}
        facts = {column: [""] * len(self.ids) for column in COLUMNS}
        if self.species == "mouse":
            facts |= {
                column: _cells("mouse", column, self.rows) for column in ("symbol", "ensembl")
            }
            facts["name"] = _cells("human", "name", self.human)
        return facts


def identify(ids: Sequence[str]) -> Genes:
    """
    >>> identify(["ENSG00000141510.18", "ESR1|2099", "IL8", "none of them"]).facts["symbol"]
    ['TP53', 'ESR1', 'CXCL8', '']
    """
    parts = [_SEPARATOR.split(without_copy_number(text.strip())) for text in ids]
    found = {} if _is_counting(ids) else _plausible(parts)
    if not found:
        return Genes(list(ids), None, "", np.full(len(ids), NO_GENE))
    species = _species(found)
    rows, used = np.full(len(ids), NO_GENE), Counter[str]()
    for kind, matches in found.items():
        if kind.species == species:
            new = (rows == NO_GENE) & (matches != NO_GENE)
            rows[new] = matches[new]
            used[kind.title] += int(new.sum())
    return Genes(list(ids), species, used.most_common(1)[0][0], rows)


def without_copy_number(name: str) -> str:
    return _COPY_NUMBER.sub("", name)


def _plausible(parts: list[list[str]]) -> dict[IdKind, NDArray[np.intp]]:
    found = {}
    for kind in KINDS:
        keys = [[key for key in map(kind.key, some) if key] for some in parts]
        candidates = sum(map(bool, keys))
        if candidates == 0 or candidates < min(kind.least, SHARE_OF_MANY) * len(parts):
            continue  # and its table is never read
        index = _index(kind)
        rows = np.array(
            [next((index[key] for key in some if key in index), NO_GENE) for some in keys]
        )
        matched = int((rows != NO_GENE).sum())
        many = kind.title == "symbols" and matched >= max(MANY, SHARE_OF_MANY * len(parts))
        if many or matched >= max(kind.least * len(parts), 1):
            found[kind] = rows
    return found


def _species(found: dict[IdKind, NDArray[np.intp]]) -> str:
    """Human symbols match in any letter case, and so match most mouse symbols too."""
    matched = dict.fromkeys(("human", "mouse"), 0)
    for kind, rows in found.items():
        matched[kind.species] = max(matched[kind.species], int((rows != NO_GENE).sum()))
    # The margin is a judgement, for mouse symbols that the mouse table lacks.
    return "mouse" if matched["mouse"] > 0.8 * matched["human"] else "human"


def _is_counting(ids: Sequence[str]) -> bool:
    """Row numbers, or names such as F1, F2, F3, many of which are also Entrez ids or symbols."""
    counted = [found for text in ids if (found := _COUNTED.fullmatch(text))]
    prefixes = {found[1] for found in counted}
    if len(counted) < max(len(ids), 3) or len(prefixes) != 1:
        return False
    if len(prefixes.pop()) > 2:  # Ensembl ids, or a family such as CXCL1, CXCL2, CXCL3
        return False
    numbers = {int(found[2]) for found in counted}
    return 2 * len(numbers) > max(numbers) - min(numbers)


@cache
def _index(kind: IdKind) -> dict[str, int]:
    """The row of each id.

    An earlier column wins, and an id that several genes share is left out.
    """
    if kind.title == AFFYMETRIX:
        return _probe_index()
    index: dict[str, int] = {}
    any_case = kind.key is _symbol
    for column in reversed(kind.columns):
        cells: pd.Series = table(kind.species)[column]
        listed = [(key, row) for row, cell in enumerate(cells) if cell for key in cell.split(",")]
        keys = [key.upper() if any_case else key for key, _ in listed]
        times = Counter(keys)
        index |= {key: row for key, (_, row) in zip(keys, listed, strict=True) if times[key] == 1}
    return index


def _probe_index() -> dict[str, int]:
    row_of, probes = _index(_ENTREZ), table("affymetrix")
    pairs = zip(probes.probe, probes.entrez, strict=True)
    return {probe: row_of[entrez] for probe, entrez in pairs if entrez in row_of}


def _cells(species: str, column: str, rows: NDArray[np.intp]) -> list[str]:
    return list(np.where(rows == NO_GENE, "", table(species)[column].to_numpy()[rows]))
