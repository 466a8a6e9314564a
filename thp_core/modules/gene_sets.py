"""Gene sets, restricted to the analysed genes: a built-in collection, or the user's own."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from thp_core.data.dataset import DataRecord
from thp_core.data.source import Source
from thp_core.knowledge.gene_names import GeneNames, names_of
from thp_core.knowledge.ontology import ontology
from thp_core.knowledge.set_collections import COLLECTIONS, GO, sets_of
from thp_core.reading.formats.gmt import read_gmt
from thp_core.support.arrays import Ints, Mask
from thp_core.support.caches import once
from thp_core.support.errors import DataError
from thp_core.support.wording import some

MIN_GENES = 3  # in a module, a gene set or their overlap, for it to be tested


@dataclass(frozen=True, eq=False)
class GeneSets:
    """`members` is (items, sets).

    Probes of one gene are one item, or they would count as evidence for each other.
    """

    titles: np.ndarray
    ids: np.ndarray
    whole_sizes: np.ndarray  # with the genes that were not analysed
    members: sparse.csr_array
    item: Ints  # for each gene; −1 if it is outside the background
    source: str
    collection: str = ""  # its key, if it is built in


@dataclass(frozen=True, eq=False)
class OwnSets:
    """The user's sets, each as the analysed genes that it holds."""

    source: str
    sets: dict[str, list[int]]

    def among(self, p: int) -> GeneSets:
        members = incidence(map(np.array, self.sets.values()), p).T.tocsr()
        titles = np.array(list(self.sets), dtype=object)
        return GeneSets(
            titles,
            np.full(len(titles), None),
            members.sum(axis=0),
            members,
            np.arange(p),
            self.source,
        )


def built_in(data: DataRecord, among: Mask | None = None, collection: str = GO) -> GeneSets | None:
    """None if the data holds no genes that have a term.

    The background is the analysed genes that have any Gene Ontology term, or those of them that
    `among` marks. All collections share it: a small one's own genes would be too few.
    """
    if among is None:
        return once(data.memo, ("gene sets", collection), lambda: _restricted(data, collection))
    return _restricted(data, collection, among)


def _restricted(data: DataRecord, collection: str, among: Mask | None = None) -> GeneSets | None:
    known = names_of(data).known
    if known.species is None:
        return None
    terms = sets_of(collection)
    annotated = (known.human >= 0) & (np.diff(ontology().members.indptr)[known.human] > 0)
    if among is not None:
        annotated &= among
    rows, item = np.unique(known.human[annotated], return_inverse=True)
    items = np.full(len(known.human), -1)
    items[annotated] = item
    members = terms.members[rows]
    usable = np.flatnonzero(members.sum(axis=0) >= MIN_GENES)
    if not usable.size:
        return None
    return GeneSets(
        terms.terms[usable],
        terms.ids[usable],
        terms.sizes[usable],
        members[:, usable],
        items,
        COLLECTIONS[collection].title,
        collection,
    )


def own(data: DataRecord, gene_sets: Any) -> OwnSets:
    """From a GMT file, or a dict of gene lists."""
    if isinstance(gene_sets, OwnSets):
        return gene_sets
    source = None if isinstance(gene_sets, Mapping) else Source.of(gene_sets)
    given: Mapping[str, Iterable[str]] = read_gmt(source) if source else gene_sets
    columns = cache(partial(_columns_named, names_of(data)))  # most names are in many sets
    found = {name: _columns_of(name, genes, columns) for name, genes in given.items()}
    usable = {
        str(name): sorted(members) for name, members in found.items() if len(members) >= MIN_GENES
    }
    if not usable:
        raise DataError(
            f"No gene set has {MIN_GENES} or more of the analysed genes ({some(data.genes, 3)}). "
            "Use sets that name genes in the same way, or map your ids to symbols when you load "
            "the data."
        )
    return OwnSets(source.name if source else "the given gene sets", usable)


def _columns_of(name: str, genes: Any, columns: Callable[[str], list[int]]) -> set[int]:
    """Entrez ids may come as numbers."""
    if not isinstance(genes, Iterable):
        raise DataError(f"The gene set {name!r} must be a list of genes, not {genes!r}.")
    return {j for gene in genes for j in columns(str(gene))}


def _columns_named(names: GeneNames, name: str) -> list[int]:
    """One column for each gene, or its probes would count as evidence for each other."""
    symbols = names.known.facts["symbol"]
    return list({symbols[j]: j for j in names.look_up(name)}.values())


def incidence(lists: Iterable[Ints], width: int) -> sparse.csr_array:
    """(lists, width), with a 1 for each member. A repeated one counts once, and −1 not at all."""
    members = list(lists)
    row = np.repeat(np.arange(len(members)), [len(some) for some in members])
    column = np.concatenate(members).astype(np.intp)
    cells = np.unique((row * width + column)[column >= 0])
    ones = np.ones(len(cells), int)
    return sparse.csr_array((ones, np.divmod(cells, width)), shape=(len(members), width))
