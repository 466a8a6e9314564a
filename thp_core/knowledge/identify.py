"""Recognises genes by their ids.

The kind of id is judged on the whole column, since any one may match by accident. So is the
species, and there ids decide before symbols do.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import repeat

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from thp_core.knowledge.species import (
    DISTANT,
    FEWEST_TO_TELL,
    IDS,
    IN_ORTHOLOGUE_TABLE,
    OTHER,
    genes_of,
    orthologues_of,
    rodent_of_symbols,
    species_of_ids,
    spelt_like,
)
from thp_core.knowledge.store import NO_GENE, table

COLUMNS = ["symbol", "name", "ensembl", "entrez", "band"]
ORTHOLOGUE = "human_orthologue"  # a further column, for the genes of other species
AFFYMETRIX, ENTREZ, SYMBOLS = "Affymetrix probe ids", "Entrez ids", "symbols"
# A judgement: so many symbols are no accident, even as a small share of the column.
MANY, SHARE_OF_MANY = 50, 0.2
# Only genes with a human orthologue are listed: 5,321 of the worm's some 47,000, for one.
DISTANT_SHARE_OF_MANY = 0.05
# Human symbols match in any letter case, and so match most of a mouse's or a fish's too. Another
# species is taken if it matches over this share of that: a judgement, for symbols its table lacks.
MARGIN = 0.8

_COPY_NUMBER = re.compile(r" \(\d\d?\)$")  # as repeated names get one
_SEPARATOR = re.compile(r"\s*[|;:]\s*|\s+\((?=\w[\w.]*\)$)|\)$|_(?=ENS)|(?<=\d{11})_")
_ENSEMBL = re.compile(r"(ENS(?:MUS)?G\d{11})(\.\d+)?(_PAR_Y)?")
_UNIPROT = re.compile(r"([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(-\d+)?")
_AFFYMETRIX = re.compile(r"X?(\d+(_[a-z])?_at)")  # R puts an X before a leading digit
_NUMBER = re.compile(r"(\d+)")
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
_ENTREZ = IdKind(ENTREZ, "human", ("entrez",), _matching(_NUMBER), 0.8)
KINDS = (
    IdKind("Ensembl ids", "human", ("ensembl",), _matching(_ENSEMBL, "ENSG"), 0),
    IdKind("Ensembl ids", "mouse", ("ensembl",), _matching(_ENSEMBL, "ENSMUSG"), 0),
    IdKind("UniProt accessions", "human", ("uniprot",), _matching(_UNIPROT), 0.5),
    IdKind(AFFYMETRIX, "human", (), _matching(_AFFYMETRIX), 0.5),
    _ENTREZ,
    IdKind(SYMBOLS, "mouse", ("symbol",), _mouse_symbol, 0.5),
    IdKind(SYMBOLS, "human", ("symbol", "previous"), _symbol, 0.5),
)


@cache
def _kinds_of(species: str) -> tuple[IdKind, ...]:
    """The surest first. Letter case tells some fly genes apart, so the exact spelling leads."""
    own = tuple(kind for kind in KINDS if kind.species == species)
    if species == "human":
        return own
    least = 0.3 if species in DISTANT else 0.5  # as most of their genes have no orthologue
    entrez = IdKind(ENTREZ, species, ("entrez",), _matching(_NUMBER), least)
    any_case = IdKind(SYMBOLS, species, ("symbol",), _symbol, least)
    if species == "mouse":
        return own[0], entrez, own[1], any_case
    title, form = IDS[species]
    ids = IdKind(title, species, ("ensembl",), _matching(re.compile(rf"({form})(\.\d+)?")), 0)
    return ids, entrez, IdKind(SYMBOLS, species, ("symbol",), str, least), any_case


@dataclass(frozen=True, eq=False)
class Genes:
    """What a column of ids was recognised as."""

    ids: list[str]
    species: str | None  # None if these are not genes
    kind: str
    rows: NDArray[np.intp]  # in the species' table, or NO_GENE

    @property
    def matched(self) -> int:
        return _count(self.rows)

    @property
    def through_orthologues(self) -> bool:
        return self.species not in (None, "human")

    @cached_property
    def human(self) -> NDArray[np.intp]:
        """Rows of the human table. A gene of another species takes that of its orthologue."""
        if self.species is None or self.species == "human":
            return self.rows
        orthologues = _cells(self.species, "human", self.rows)
        return np.array([int(row) if row else NO_GENE for row in orthologues], np.intp)

    @cached_property
    def facts(self) -> dict[str, list[str]]:
        """For each of COLUMNS, every gene's text, which is empty where nothing is known."""
        facts = {column: [""] * len(self.ids) for column in COLUMNS}
        if self.species is None:
            return facts
        for column in genes_of(self.species).columns.intersection(COLUMNS):
            facts[column] = _cells(self.species, column, self.rows)
        if self.through_orthologues:
            facts["name"] = _cells("human", "name", self.human)
            facts[ORTHOLOGUE] = _cells("human", "symbol", self.human)
        return facts


def identify(ids: Sequence[str], species: str | None = None) -> Genes:
    """Without `species`, the ids themselves have to tell it.

    >>> identify(["ENSG00000141510.18", "ESR1|2099", "IL8", "none of them"]).facts["symbol"]
    ['TP53', 'ESR1', 'CXCL8', '']
    >>> identify(["tp53", "vegfaa", "actb1"]).species
    'zebrafish'
    """
    column = _Column(ids)
    if species := species or species_of_ids(ids):
        return column.read_as(species, is_certain=True)
    species = _likeliest_species(column)
    found = column.read_as(species, is_certain=False)
    if species in ("mouse", "rat") and found.kind == SYMBOLS:
        return column.read_as(rodent_of_symbols(column.ids) or species, is_certain=False)
    return found


def as_human_or_mouse(ids: Sequence[str]) -> Genes:
    """Recognises the ids as human or mouse genes, without reading the table of orthologues."""
    column = _Column(ids)
    found = column.plausible(KINDS)
    species = _human_or_mouse(found)
    return column.genes({kind: rows for kind, rows in found.items() if kind.species == species})


def symbol_of(name: str, species: str) -> str:
    """Today's symbol of the one gene of that species that has this name, or else empty.

    >>> [symbol_of(name, "human") for name in ("CTGF", "7157", "1000_at", "TCF4", "none")]
    ['CCN2', 'TP53', 'MAPK3', 'TCF4', '']
    """
    parts = _parts(name, whole_too=species in IN_ORTHOLOGUE_TABLE)
    for kind in _kinds_of(species):
        for key in map(kind.key, parts):
            if key and key in _index(kind):
                return _symbols(species)[_index(kind)[key]]
    return ""


def is_probe(name: str) -> bool:
    return bool(_AFFYMETRIX.fullmatch(name))


def without_copy_number(name: str) -> str:
    return _COPY_NUMBER.sub("", name)


def _parts(name: str, *, whole_too: bool) -> list[str]:
    """With `whole_too`, a name of several parts comes first itself, for zgc:153675 and Su(H)."""
    if name.isalnum():  # most are, and the pattern is slow
        return [name]
    name = without_copy_number(name.strip())
    parts = _SEPARATOR.split(name)
    return [name, *parts] if whole_too and len(parts) > 1 else parts


Matches = dict[IdKind, NDArray[np.intp]]  # for each kind, the row of every id


class _Column:
    """A column of names, which is looked up at most once for each kind of id."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.ids = list(ids)
        self._rows: dict[IdKind, NDArray[np.intp] | None] = {}
        self._parts: dict[bool, tuple[list[str], NDArray[np.intp]]] = {}
        self._is_counting = _is_counting(ids)

    def rows(self, kind: IdKind) -> NDArray[np.intp] | None:
        """None if too few names have the form of this kind, and then its table is never read."""
        if kind not in self._rows:
            self._rows[kind] = None if self._is_counting else self._look_up(kind)
        return self._rows[kind]

    def _look_up(self, kind: IdKind) -> NDArray[np.intp] | None:
        parts, owners = self._all_parts(whole_too=kind.species in IN_ORTHOLOGUE_TABLE)
        keys = np.fromiter(map(kind.key, parts), object, len(parts))
        has_form = keys != ""
        keys, owners = keys[has_form], owners[has_form]
        enough = max(min(kind.least, SHARE_OF_MANY) * len(self.ids), 1)
        if np.count_nonzero(np.bincount(owners)) < enough:
            return None

        found = np.fromiter(map(_index(kind).get, keys, repeat(NO_GENE)), np.intp, len(keys))
        is_known = found != NO_GENE
        named, first_part = np.unique(owners[is_known], return_index=True)
        rows = np.full(len(self.ids), NO_GENE, np.intp)
        rows[named] = found[is_known][first_part]
        return rows

    def _all_parts(self, *, whole_too: bool) -> tuple[list[str], NDArray[np.intp]]:
        """The parts of all the names in one list, and the place of the name that each is from."""
        if whole_too not in self._parts:
            parts, owners = [], []
            for place, name in enumerate(self.ids):
                for part in _parts(name, whole_too=whole_too):
                    parts.append(part)
                    owners.append(place)
            self._parts[whole_too] = parts, np.array(owners, np.intp)
        return self._parts[whole_too]

    def plausible(self, kinds: Sequence[IdKind], *, any_share: bool = False) -> Matches:
        found = {}
        for kind in kinds:
            rows = self.rows(kind)
            # Any numbers may hold a few Entrez ids.
            enough = 1 if any_share and kind.title != ENTREZ else self._enough(kind)
            if rows is not None and _count(rows) >= enough:
                found[kind] = rows
        return found

    def _enough(self, kind: IdKind) -> float:
        enough = max(kind.least * len(self.ids), 1)
        if kind.title != SYMBOLS:
            return enough
        share = DISTANT_SHARE_OF_MANY if kind.species in DISTANT else SHARE_OF_MANY
        return min(enough, max(MANY, share * len(self.ids)))

    def read_as(self, species: str, *, is_certain: bool) -> Genes:
        if species == OTHER:
            return self.genes({})
        kinds = _kinds_of(species)
        if species == "mouse" and not is_certain:  # a name in capitals may be a human transgene
            kinds = kinds[:-1]
        return self.genes(self.plausible(kinds, any_share=species in IN_ORTHOLOGUE_TABLE))

    def genes(self, found: Matches) -> Genes:
        """`found` is of one species, the surest kind first."""
        rows, used = np.full(len(self.ids), NO_GENE), Counter[str]()
        if not found:
            return Genes(self.ids, None, "", rows)
        for kind, matches in found.items():
            new = (rows == NO_GENE) & (matches != NO_GENE)
            rows[new] = matches[new]
            used[kind.title] += int(new.sum())
        return Genes(self.ids, next(iter(found)).species, used.most_common(1)[0][0], rows)


def _likeliest_species(column: _Column) -> str:
    found = column.plausible(KINDS)
    usual = _human_or_mouse(found) if found else OTHER
    by_ids = [rows for kind, rows in found.items() if kind.title != SYMBOLS]
    if len(column.ids) < FEWEST_TO_TELL or any(2 * _count(rows) > len(rows) for rows in by_ids):
        return usual

    others = ("mouse", *IN_ORTHOLOGUE_TABLE)
    if column.rows(_ENTREZ) is not None:  # many are numbers, but not those of human genes
        numbered = _most_matched(column.plausible([_kinds_of(other)[1] for other in others]))
        best = max(numbered, key=numbered.__getitem__, default=None)
        if best and numbered[best] >= FEWEST_TO_TELL:
            return best

    matched = _most_matched(found)
    spelt = column.plausible([_kinds_of(other)[2] for other in spelt_like(column.ids)])
    rivals = {name: n for name, n in _most_matched(spelt).items() if n >= FEWEST_TO_TELL}
    best = max(rivals, key=rivals.__getitem__, default=None)
    if best is None or rivals[best] <= MARGIN * matched["human"]:
        return usual
    if best == "yeast":  # spelt like human genes, many of which once had a yeast gene's symbol
        approved = set(_symbols("human"))
        return best if rivals[best] > sum(name in approved for name in column.ids) else usual
    return best if rivals[best] > matched["mouse"] else usual


def _human_or_mouse(found: Matches) -> str:
    matched = _most_matched(found)
    return "mouse" if matched["mouse"] > MARGIN * matched["human"] else "human"


def _most_matched(found: Matches) -> Counter[str]:
    """For each species, how many names its best kind of id matches."""
    matched = Counter[str]()
    for kind, rows in found.items():
        matched[kind.species] = max(matched[kind.species], _count(rows))
    return matched


def _count(rows: NDArray[np.intp]) -> int:
    return int((rows != NO_GENE).sum())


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
    if (kind.species, kind.title) == ("mouse", ENTREZ):
        return _mouse_entrez_index()
    index: dict[str, int] = {}
    symbols = _symbols(kind.species)
    any_case = kind.key is _symbol
    for column in reversed(kind.columns):
        cells: pd.Series = genes_of(kind.species)[column]
        listed = [(key, row) for row, cell in enumerate(cells) if cell for key in cell.split(",")]
        keys = [key.upper() if any_case else key for key, _ in listed]
        if kind.species in IN_ORTHOLOGUE_TABLE:  # where one gene may have two rows
            genes = {(key, symbols[row]) for key, (_, row) in zip(keys, listed, strict=True)}
            times = Counter(key for key, _ in genes)
        else:
            times = Counter(keys)
        index |= {key: row for key, (_, row) in zip(keys, listed, strict=True) if times[key] == 1}
    return index


def _probe_index() -> dict[str, int]:
    row_of, probes = _index(_ENTREZ), table("affymetrix")
    pairs = zip(probes.probe, probes.entrez, strict=True)
    return {probe: row_of[entrez] for probe, entrez in pairs if entrez in row_of}


def _mouse_entrez_index() -> dict[str, int]:
    row_of = {symbol: row for row, symbol in enumerate(_symbols("mouse"))}
    genes = orthologues_of("mouse")
    pairs = zip(genes.entrez, genes.symbol, strict=True)
    return {entrez: row_of[symbol] for entrez, symbol in pairs if entrez and symbol in row_of}


@cache
def _symbols(species: str) -> list[str]:
    return list(genes_of(species).symbol)


def _cells(species: str, column: str, rows: NDArray[np.intp]) -> list[str]:
    return list(np.where(rows == NO_GENE, "", genes_of(species)[column].to_numpy()[rows]))
