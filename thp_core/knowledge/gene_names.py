"""What a Dataset's genes are called, beside the user's own ids, which stay the keys."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.knowledge.identify import Genes, identify, without_copy_number
from thp_core.support.caches import once


@dataclass(frozen=True, eq=False)
class GeneNames:
    genes: list[str]
    file_ids: list[str]  # empty unless the genes were renamed on loading
    known: Genes

    @property
    def are_genes(self) -> bool:
        return self.known.species is not None

    @cached_property
    def labels(self) -> list[str]:
        """For pictures and sentences: the symbol, with the id where several genes share it; or else
        the id.
        """
        symbols = self.known.facts["symbol"]
        times = Counter(symbols)
        return [
            _label(gene, symbol, times[symbol])
            for gene, symbol in zip(self.genes, symbols, strict=True)
        ]

    @cached_property
    def label_of(self) -> dict[str, str]:
        return dict(zip(self.genes, self.labels, strict=True))

    @property
    def full_names(self) -> list[str]:
        return self.known.facts["name"]

    def table(self) -> pd.DataFrame:
        facts = pd.DataFrame(self.known.facts, dtype=object)
        table = facts.where(facts != "", None)
        table.insert(0, "gene", self.genes)
        return table.assign(file_id=self.file_ids) if self.file_ids else table

    @property
    def summary(self) -> str:
        known, total = self.known, len(self.genes)
        if not self.are_genes:
            return (
                "These names were not recognised as human or mouse genes, so nothing is looked up "
                "about them."
            )
        sentence = (
            f"Recognised {known.matched:,} of {total:,} genes by their {known.species} "
            f"{known.kind}."
        )
        if known.kind == "symbols" and (renamed := self._renamed()):
            example = f"{self.genes[renamed[0]]} as {self.labels[renamed[0]]}"
            sentence += f" {len(renamed):,} are shown by today's symbol, such as {example}."
        if known.species == "mouse":
            sentence += (
                " Full names, known interactions and gene sets are those of their human "
                "counterparts."
            )
        return sentence

    def _renamed(self) -> list[int]:
        pairs = enumerate(zip(self.known.ids, self.known.facts["symbol"], strict=True))
        return [j for j, (given, symbol) in pairs if symbol and symbol.upper() not in given.upper()]

    def find(self, text: str) -> list[int]:
        """The genes whose id, symbol or full name is `text`, in any letter case.

        The user's own id comes first.
        """
        return self._by_any_name.get(text.strip().casefold(), [])

    def look_up(self, word: str) -> list[int]:
        """As `find`, and by a previous symbol or an id of another kind too.

        An id of the user's means that gene alone.
        """
        places = self.find(word)
        if own := [j for j in places if self.genes[j] == word]:
            return own
        if not places and self.are_genes and (symbol := identify([word]).facts["symbol"][0]):
            return self.find(symbol)
        return places

    @cached_property
    def _by_any_name(self) -> dict[str, list[int]]:
        facts, found = self.known.facts, dict[str, list[int]]()
        columns = (
            self.genes,
            self.file_ids,
            self.labels,
            self.known.ids,
            *(facts[c] for c in facts if c != "band"),
        )
        for column in columns:
            for j, name in enumerate(column):
                if name and j not in (places := found.setdefault(name.casefold(), [])):
                    places.append(j)
        return found

    def web_page(self, j: int) -> tuple[str, str] | None:
        """The name of a site that describes gene j, and its address there."""
        entrez, ensembl = (self.known.facts[column][j] for column in ("entrez", "ensembl"))
        if entrez:
            return "NCBI Gene", f"https://www.ncbi.nlm.nih.gov/gene/{entrez}"
        return ("Ensembl", f"https://www.ensembl.org/id/{ensembl}") if ensembl else None


def _label(gene: str, symbol: str, times: int) -> str:
    if not symbol or without_copy_number(gene) == symbol:
        return gene
    return symbol if times == 1 else f"{symbol} ({gene})"


def names_of(data: DataRecord) -> GeneNames:
    """The genes are looked up on first use, since that reads the built-in tables."""

    def look_up() -> GeneNames:
        return GeneNames(data.genes, data.file_ids, identify(data.look_up_names or data.genes))

    return once(data.memo, "names", look_up)
