"""A name for each module: the user's, its best gene set, or its leading genes. A name is a hint."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.set_collections import CELL_TYPES, COLLECTIONS, GO, HALLMARK, REACTOME
from thp_core.modules.enrichment import LEVEL, corrected_by_list, naming_sets, tested_modules
from thp_core.modules.gene_sets import GeneSets, OwnSets
from thp_core.modules.given_names import placed_names
from thp_core.modules.record import Modules
from thp_core.modules.scores import follows_score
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
OWN_BAR = Bar(LEVEL, 3, 0)  # no share, since the user's sets may be short lists of markers
_TEXT_COLUMNS = ("term", "term_id", "source")


class Term(NamedTuple):
    """A module's best gene set, or none."""

    term: str | float = np.nan
    term_id: str | float = np.nan
    source: str | float = np.nan
    q_value: float = np.nan
    overlap: float = np.nan
    tested_size: float = np.nan
    set_size: float = np.nan


NAME_COLUMNS = ["module", "size", *Term._fields, "renamed", "named", "name", "genes"]


def module_names(modules: Modules) -> pd.DataFrame:
    """A row for each module, in order.

    Beside `PUBLIC_COLUMNS` it has the term's source, overlap, tested_size and set_size; `renamed`,
    if the name is the user's; and `named`, if it is more than a list of genes.
    """
    return modules.once(
        ("names", modules.naming_sets, modules.given_names), lambda: _named(modules)
    )


def keep_names(modules: Modules, names: pd.DataFrame) -> None:
    """Makes a saved `module_names` table the network's own, until it is named by other sets."""
    names = names.astype(dict.fromkeys([*_TEXT_COLUMNS, "name"], object))  # as `_named` has them
    terms = names.dropna(subset="term").set_index("module")[list(Term._fields)]
    best = {int(module): Term(*term) for module, *term in terms.itertuples()}
    modules.memo["leading first"] = [genes.split(", ") for genes in names.genes]
    modules.memo["terms", modules.naming_sets] = best
    modules.memo["names", modules.naming_sets, modules.given_names] = names


def _named(modules: Modules) -> pd.DataFrame:
    genes = modules.once("leading first", lambda: _leading_first(modules))
    numbers = np.arange(1, len(genes) + 1)
    best = modules.once(("terms", modules.naming_sets), lambda: _best_terms(modules))
    given = placed_names(modules)
    names = []
    for module, labels in enumerate(genes, 1):
        if module in given:
            names.append(given[module].name)
        elif module in best:
            names.append(str(best[module].term))
        else:
            names.append(", ".join(labels[:LEADING_GENES]))
    uses = Counter(names)
    for row, name in enumerate(names):
        if uses[name] > 1:
            names[row] += f" · {genes[row][0]}"

    terms = [best.get(module, Term()) for module in numbers.tolist()]
    columns: dict[str, object] = {"module": numbers, "size": np.bincount(modules.membership)[1:]}
    for field in Term._fields:
        kind = object if field in _TEXT_COLUMNS else float
        columns[field] = pd.Series([getattr(term, field) for term in terms], dtype=kind)
    columns["renamed"] = np.isin(numbers, list(given))
    columns["named"] = np.isin(numbers, [*given, *best])
    columns["name"] = pd.Series(names, dtype=object)
    return pd.DataFrame(columns | {"genes": [", ".join(labels) for labels in genes]})


def _leading_first(modules: Modules) -> list[list[str]]:
    """The labels of each module's genes, those that follow its score most closely first."""
    labels = names_of(modules.data).labels
    closeness = np.abs(follows_score(modules)).round(9).tolist()  # so that a pair's genes tie
    return [
        [labels[j] for j in sorted(genes.tolist(), key=lambda j: (-closeness[j], labels[j]))]
        for genes in modules.members
    ]


def _best_terms(modules: Modules) -> dict[int, Term]:
    tested = tested_modules(modules)
    if not tested:
        return {}
    rivals = [(sets, BARS.get(sets.collection, OWN_BAR)) for sets in naming_sets(modules)]
    return best_terms(tested, names_of(modules.data).known.human, rivals)


def best_terms(
    tested: dict[int, Ints], human: Ints, rivals: list[tuple[GeneSets, Bar]]
) -> dict[int, Term]:
    """The best gene set of each module that has one.

    Each collection puts up its best set that reaches its bar, and the smallest q-value wins.
    `tested` has each module's genes, and `human` each gene's row in the human table, or −1.
    """
    modules, lists = list(tested), list(tested.values())
    recognised = np.array([len({*human[genes].tolist()} - {-1}) for genes in lists])
    best: dict[int, Term] = {}
    standings: dict[int, float] = {}
    for sets, bar in rivals:
        found = corrected_by_list(lists, sets)
        # Rounded, since a fifth of 15 is a little over 3 in floating point.
        needed = (bar.share * recognised[found.tested]).round(9).clip(min=bar.overlap)
        found = found.take((found.q_value <= bar.q_value) & (found.overlap >= needed))
        for row in np.unique(found.tested, return_index=True)[1]:
            module, column = modules[found.tested[row]], found.set[row]
            standing = found.q_value[row] * bar.handicap
            if standing < standings.get(module, np.inf):
                standings[module] = standing
                best[module] = Term(
                    sets.titles[column],
                    sets.ids[column] or np.nan,
                    sets.source,
                    found.q_value[row],
                    found.overlap[row],
                    found.tested_size[row],
                    found.set_size[row],
                )
    return best


def evidence_sentence(modules: Modules, module: int) -> str:
    """Where the module's name came from."""
    about = module_names(modules).iloc[module - 1]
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
    elif names_of(modules.data).are_genes or isinstance(modules.naming_sets, OwnSets):
        sentences.append("No gene set fits well enough to name this module.")
    else:
        sentences.append("These names were not recognised as genes, so no gene set was tried.")
    if not about.named:
        sentences.append("It goes by its leading genes.")
    return " ".join(sentences)
