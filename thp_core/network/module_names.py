"""A name for each module: the user's, its best gene set, or its leading genes. A name is a hint."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from thp_core.knowledge.set_collections import CELL_TYPES, COLLECTIONS, GO, HALLMARK, REACTOME
from thp_core.network.enrichment import LEVEL, corrected_by_list, naming_sets, tested_lists
from thp_core.network.gene_sets import OwnSets
from thp_core.network.given_names import placed_names
from thp_core.network.modules import members_of, membership_of
from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Ints
from thp_core.support.wording import readable

LEADING_GENES = 3
PUBLIC_COLUMNS = ["module", "size", "name", "term", "q_value", "term_id", "genes"]


class Bar(NamedTuple):
    """What a set must reach to name a module."""

    q_value: float
    overlap: int
    share: float  # of the module's recognised genes
    handicap: int = 1  # multiplies its q-value, when the collections' best sets are compared


# Judgements, made on the examples, which keep shuffled modules unnamed (docs/validation.md). The
# share keeps a few genes from naming many; the handicap prefers a plain name to a narrow term.
BARS = {
    CELL_TYPES: Bar(0.025, 5, 0.2),
    HALLMARK: Bar(0.025, 4, 0.2),
    GO: Bar(LEVEL, 3, 0.2, handicap=100),
    REACTOME: Bar(LEVEL, 3, 0.2),
}
RELEASED_BAR = Bar(LEVEL, 3, 0)  # release 1.1's: for the Gene Ontology alone, and the user's sets
_TEXT_COLUMNS = ["term", "term_id", "source"]
_NUMBER_COLUMNS = ["q_value", "overlap", "tested_size", "set_size"]


def module_names(net: NetworkRecord) -> pd.DataFrame:
    """A row for each module, in order.

    Beside `PUBLIC_COLUMNS` it has the term's source, overlap, tested_size and set_size; `renamed`,
    if the name is the user's; and `named`, if it is more than a list of genes.
    """
    return net.once(("names", net.choices.naming), lambda: _named(net))


def names_as_released(net: NetworkRecord) -> bool:
    return net.choices.naming_sets == GO or isinstance(net.choices.naming_sets, OwnSets)


def _named(net: NetworkRecord) -> pd.DataFrame:
    genes = [_best_connected_first(net, members) for members in members_of(membership_of(net))]
    sizes = np.array([len(labels) for labels in genes], dtype=int)
    table = pd.DataFrame({"module": np.arange(1, len(genes) + 1), "size": sizes})
    best = net.once(("terms", net.choices.naming_sets), lambda: _best_terms(net))
    table = table.join(best.reindex([f"module {m}" for m in table.module]).reset_index(drop=True))

    given = placed_names(net)
    table["renamed"] = table.module.isin(list(given))
    table["named"] = table.renamed | table.term.notna()
    names = []
    for module, term, labels in zip(table.module, table.term, genes, strict=True):
        if module in given:
            names.append(given[module].name)
        elif pd.notna(term):
            names.append(term)
        else:
            names.append(", ".join(labels[:LEADING_GENES]))
    shared = pd.Series(names, dtype=object).duplicated(keep=False)
    if names_as_released(net):
        shared &= table.renamed
    for row in np.flatnonzero(shared):
        names[row] += f" · {genes[row][0]}"
    table["name"] = pd.Series(names, dtype=object)
    return table.assign(genes=[", ".join(labels) for labels in genes])


def _best_connected_first(net: NetworkRecord, genes: Ints) -> list[str]:
    labels = net.names.labels
    return [labels[j] for j in sorted(genes, key=lambda j: (-net.degrees[j], labels[j]))]


def _best_terms(net: NetworkRecord) -> pd.DataFrame:
    """Each collection puts up its best set that reaches the bar, and the smallest q-value wins."""
    lists, candidates = tested_lists(net), []
    human = net.names.known.human
    recognised = {name: len(np.setdiff1d(human[genes], -1)) for name, genes in lists.items()}
    for sets in naming_sets(net) if lists else []:
        bar = RELEASED_BAR if names_as_released(net) else BARS[sets.collection]
        found = corrected_by_list(lists, sets)
        found = found[(found.q_value <= bar.q_value) & (found.overlap >= bar.overlap)]
        # Rounded, since a fifth of 15 is a little over 3 in floating point.
        needed = (bar.share * found.tested.map(recognised).astype(float)).round(9)
        best = found[found.overlap >= needed].drop_duplicates("tested")
        candidates.append(
            best.assign(
                term=sets.titles[best.set],
                term_id=sets.ids[best.set],
                source=sets.source,
                standing=best.q_value * bar.handicap,
            )
        )
    columns = [*_TEXT_COLUMNS, *_NUMBER_COLUMNS]
    winners = pd.DataFrame(columns=columns)
    if candidates:
        ranked = pd.concat(candidates).sort_values("standing", kind="stable")
        winners = ranked.drop_duplicates("tested").set_index("tested")[columns]
    return winners.astype(
        dict.fromkeys(_TEXT_COLUMNS, object) | dict.fromkeys(_NUMBER_COLUMNS, float)
    )


def evidence_sentence(net: NetworkRecord, module: int) -> str:
    """Where the module's name came from."""
    about = module_names(net).iloc[module - 1]
    sentences = ["You gave this name."] if about.renamed else []
    if pd.notna(about.term):
        source = about.source if pd.isna(about.term_id) else f"{about.source}, {about.term_id}"
        sentences.append(
            f"Its best gene set is “{about.term}” ({source}): {about.overlap:.0f} of its "
            f"{about.tested_size:.0f} tested genes are in that set, of {about.set_size:.0f} in the "
            f"whole analysis (q = {readable(about.q_value)})."
        )
        if about.source == COLLECTIONS[CELL_TYPES].title:
            sentences.append("The cell types are model-labelled; no biologist has reviewed them.")
    elif net.names.are_genes or isinstance(net.choices.naming_sets, OwnSets):
        sentences.append("No gene set fits well enough to name this module.")
    else:
        sentences.append("These names were not recognised as genes, so no gene set was tried.")
    if not about.named:
        sentences.append("It goes by its best connected genes.")
    return " ".join(sentences)
