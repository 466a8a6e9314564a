"""What a Dataset's genes are called, beside the user's own ids, which stay the keys."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.knowledge.identify import (
    AFFYMETRIX,
    MANY,
    ORTHOLOGUE,
    SYMBOLS,
    Genes,
    identify,
    is_probe,
    symbol_of,
    without_copy_number,
)
from thp_core.knowledge.species import OTHER
from thp_core.support.caches import once

_VERSION = re.compile(r"(ENS[A-Z]*\d{11})\.\d+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class GeneNames:
    genes: list[str]
    file_ids: list[str]  # empty unless the genes were renamed on loading
    known: Genes
    told_species: str | None = None  # by the user, or by ids beside the names
    own_symbols: Sequence[str] = ()  # from a column of the file

    @property
    def are_genes(self) -> bool:
        return self.known.species is not None

    @cached_property
    def labels(self) -> list[str]:
        """For pictures and sentences: the symbol, with the id where several genes share it; or else
        the id.
        """
        symbols = _first_known(self.known.facts["symbol"], self.own_symbols)
        times = Counter(symbols)
        return [
            _label(gene, symbol, times[symbol])
            for gene, symbol in zip(self.genes, symbols, strict=True)
        ]

    @property
    def table_symbols(self) -> list[str]:
        """The file's own symbol where it has one, and else today's."""
        return _first_known(self.own_symbols, self.known.facts["symbol"])

    @cached_property
    def label_of(self) -> dict[str, str]:
        return dict(zip(self.genes, self.labels, strict=True))

    @cached_property
    def full_names(self) -> list[str]:
        """One that is a human orthologue's says so."""
        names = self.known.facts["name"]
        if not self.known.through_orthologues:
            return names
        pairs = zip(names, self.known.facts[ORTHOLOGUE], strict=True)
        return [name and f"{name} (human orthologue {symbol})" for name, symbol in pairs]

    def table(self) -> pd.DataFrame:
        facts = pd.DataFrame(self.known.facts, dtype=object)
        table = facts.where(facts != "", None)
        table.insert(0, "gene", self.genes)
        return table.assign(file_id=self.file_ids) if self.file_ids else table

    @property
    def summary(self) -> str:
        known = self.known
        if not self.are_genes:
            return f"{self._why_unknown()}, so nothing is looked up about them."
        sentence = (
            f"Recognised {known.matched:,} of {len(self.genes):,} genes by their {known.species} "
            f"{known.kind}."
        )
        if known.kind == SYMBOLS and (renamed := self._renamed()):
            example = f"{self.genes[renamed[0]]} as {self.labels[renamed[0]]}"
            sentence += f" {len(renamed):,} are shown by today's symbol, such as {example}."
        if known.through_orthologues:
            sentence += (
                " Full names, known interactions and gene sets are those of their human "
                "counterparts (orthologues)."
            )
        return f"{sentence} {self.doubt}".strip()

    @property
    def doubt(self) -> str:
        """Empty unless only symbols told the species, and another one spells them alike."""
        known = self.known
        alike = {"mouse": "rat", "rat": "mouse", "zebrafish": "human"}.get(known.species or "")
        if self.told_species or known.kind != SYMBOLS or not alike:
            return ""
        return (
            f"The species is a guess: many {alike} genes have the same symbols; if these are "
            f"{alike} genes, set the species (species)."
        )

    def _why_unknown(self) -> str:
        if self.told_species == OTHER:
            return "These genes are of a species that is not built in"
        if self.told_species:
            return f"These names were not recognised as {self.told_species} genes"
        return "These names were not recognised as genes of a built-in species"

    def _renamed(self) -> list[int]:
        pairs = enumerate(zip(self.known.ids, self.known.facts["symbol"], strict=True))
        return [j for j, (given, symbol) in pairs if symbol and symbol.upper() not in given.upper()]

    def look_up(self, name: str) -> list[int]:
        """The genes that a name means: the one way from a list, a gene set or a search to genes.

        An id of the user's means that gene alone. Any other name of a gene, in any letter case,
        means all its rows. A symbol in use never means a gene that had it before.
        """
        return self._by_own_species(name.strip()) or self.by_orthologue(name)

    def by_orthologue(self, name: str) -> list[int]:
        """The orthologues of a human gene, if the name means nothing in the data's own species."""
        name, species = name.strip(), self.known.species
        if species is None or species == "human" or self._by_own_species(name):
            return []
        if symbol_of(name, species) == name:
            return []
        return self._by_orthologue.get(symbol_of(name, "human"), [])

    def _by_own_species(self, name: str) -> list[int]:
        if name in self._by_id:
            return self._by_id[name]
        places, species = self._by_any_name.get(_key(name), []), self.known.species
        if species is None or (places and species != "fly"):
            return places
        if is_probe(name) and self.known.kind == AFFYMETRIX:
            return []  # another probe of its gene is another measurement
        symbol = symbol_of(name, species)
        if places and symbol != name:  # in the fly, dl and Dl are two genes
            return places
        return self._by_symbol.get(symbol, [])

    @cached_property
    def _by_id(self) -> dict[str, list[int]]:
        return _places(self.genes)

    @cached_property
    def _by_symbol(self) -> dict[str, list[int]]:
        return _places(self.known.facts["symbol"])

    @cached_property
    def _by_orthologue(self) -> dict[str, list[int]]:
        return _places(self.known.facts[ORTHOLOGUE])

    @cached_property
    def _by_any_name(self) -> dict[str, list[int]]:
        facts, found = self.known.facts, dict[str, list[int]]()
        columns = (
            self.genes,
            self.file_ids,
            self.labels,
            self.own_symbols,
            self.known.ids,
            *(facts[column] for column in ("symbol", "name", "ensembl", "entrez")),
        )
        for column in columns:
            for j, name in enumerate(column):
                if name and j not in (places := found.setdefault(_key(name), [])):
                    places.append(j)
        return found

    def web_page(self, j: int) -> tuple[str, str] | None:
        """The name of a site that describes gene j, and its address there."""
        entrez, ensembl = (self.known.facts[column][j] for column in ("entrez", "ensembl"))
        if entrez:
            return "NCBI Gene", f"https://www.ncbi.nlm.nih.gov/gene/{entrez}"
        return ("Ensembl", f"https://www.ensembl.org/id/{ensembl}") if ensembl else None


def _first_known(first: Sequence[str], second: Sequence[str]) -> list[str]:
    """Either list may be empty, and so may any name in it."""
    return [one or other for one, other in zip_longest(first, second, fillvalue="")]


def _places(names: list[str]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for j, name in enumerate(names):
        if name:
            places.setdefault(name, []).append(j)
    return places


def _key(name: str) -> str:
    versioned = _VERSION.fullmatch(name)
    return (versioned[1] if versioned else name).casefold()


def _label(gene: str, symbol: str, times: int) -> str:
    if not symbol or without_copy_number(gene) == symbol:
        return gene
    return symbol if times == 1 else f"{symbol} ({gene})"


def names_of(data: DataRecord) -> GeneNames:
    """The genes are looked up on first use, since that reads the built-in tables."""

    def look_up() -> GeneNames:
        return GeneNames(data.genes, data.file_ids, _recognise(data), data.species, data.symbols)

    return once(data.memo, "names", look_up)


def _recognise(data: DataRecord) -> Genes:
    ids = data.look_up_names or data.genes
    known = identify(ids, data.species)
    is_plain = known.species == "human" and (known.kind != SYMBOLS or known.matched >= MANY)
    if data.species or is_plain or data.whole is None:
        return known
    # All the genes of the file tell the species better than the chosen few.
    species = names_of(data.whole).known.species
    return known if species in (None, known.species) else identify(ids, species)
