"""The modules' names as formats 1 to 3 showed them. Those files hold only what to name them by."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.knowledge.gene_names import GeneNames, names_of
from thp_core.knowledge.identify import as_human_or_mouse
from thp_core.knowledge.set_collections import CELL_TYPES, GO, HALLMARK, REACTOME
from thp_core.knowledge.store import CREDITS
from thp_core.modules.enrichment import usable_collections
from thp_core.modules.gene_sets import GeneSets, OwnSets
from thp_core.modules.names import NAME_COLUMNS, Bar, Term, best_terms
from thp_core.modules.record import members_of
from thp_core.support.arrays import Ints
from thp_core.support.saved_tables import of_table
from thp_core.support.sections import Section, require_positions

# As they were, whatever today's bars become.
BARS = {
    CELL_TYPES: Bar(0.025, 5, 0.2),
    HALLMARK: Bar(0.025, 4, 0.2),
    GO: Bar(0.05, 3, 0.2, handicap=100),
    REACTOME: Bar(0.05, 3, 0.2),
}
ANY_SHARE = Bar(0.05, 3, 0)  # for the Gene Ontology alone, and the user's sets
BY_ONTOLOGY = (
    f"Each module was named by its most enriched process or component of {CREDITS['ontology']}, if "
    "any (hypergeometric test against the analysed genes with any such term; Benjamini–Hochberg at "
    "0.05 within each module)."
)


def name_modules(saved: Section, data: DataRecord) -> None:
    """Adds the table of names to the section of the modules."""
    modules, links = saved["analyses"]["modules"], saved["links"]
    require_positions(len(data.genes), modules["membership"], links["a"], links["b"])
    if saved.pop("early_naming", False):
        data = _as_first_recognised(data)
    known = names_of(data)
    members = dict(enumerate(members_of(modules["membership"]), 1))
    by_any_share = "naming_sets" in modules or modules.get("naming_collection") == GO
    tested = {module: genes for module, genes in members.items() if len(genes) >= 3}
    best = {}
    if tested:
        rivals = []
        for sets in _naming_sets(modules, data):
            rivals.append((sets, ANY_SHARE if by_any_share else BARS[sets.collection]))
        best = best_terms(tested, known.known.human, rivals)

    given = _given_names(modules, data)
    modules["given_names"] = [
        {"name": name, "genes": [data.genes[j] for j in members[module]]}
        for module, name in given.items()
    ]
    degrees = np.bincount(np.append(links["a"], links["b"]), minlength=len(data.genes))
    rows = []
    for module, genes in members.items():
        labels = _best_connected_first(genes, degrees, known.labels)
        term = best.get(module, Term())
        name = given.get(module) or (term.term if module in best else ", ".join(labels[:3]))
        named = module in given or module in best
        rows.append([module, len(genes), *term, module in given, named, name, labels])
    table = pd.DataFrame(rows, columns=NAME_COLUMNS)
    table = table.astype({"module": int, "term": object, "term_id": object, "source": object})
    repeated = table.name.duplicated(keep=False) & (table.renamed | (not by_any_share))
    for row in table.index[repeated]:
        table.loc[row, "name"] += f" · {table.genes[row][0]}"
    table["genes"] = table.genes.map(", ".join)
    modules["names"] = of_table(table)
    if modules.get("naming_collection") == GO:
        modules["naming_methods"] = [BY_ONTOLOGY] if known.are_genes else []


def _as_first_recognised(data: DataRecord) -> DataRecord:
    """A copy whose genes are human or mouse, and not known by their probe ids."""
    ids = data.look_up_names or data.genes
    known = as_human_or_mouse([name.replace("_at", "_") for name in ids])
    copy = replace(data)
    copy.memo["names"] = GeneNames(data.genes, data.file_ids, known)
    return copy


def _naming_sets(modules: Section, data: DataRecord) -> list[GeneSets]:
    if "naming_sets" in modules:
        own = OwnSets(**modules["naming_sets"])
        require_positions(len(data.genes), *map(np.array, own.sets.values()))
        return [own.among(len(data.genes))]
    if "naming_collection" in modules:
        return usable_collections(data, [modules["naming_collection"]])
    return usable_collections(data, [CELL_TYPES, HALLMARK, GO])


def _given_names(modules: Section, data: DataRecord) -> dict[int, str]:
    """By module. A name went to the module that held most of its genes, if that was two or all."""
    module_of = dict(zip(data.genes, modules["membership"].tolist(), strict=True))
    names, held = {}, Counter[int]()
    for given in modules.get("given_names", []):
        shared = np.bincount([module_of.get(gene, 0) for gene in given["genes"]])
        shared[0] = 0
        module, most = int(shared.argmax()), int(shared.max())
        if most >= max(min(2, len(given["genes"])), held[module]):
            names[module], held[module] = given["name"], most
    return names


def _best_connected_first(genes: Ints, degrees: Ints, labels: list[str]) -> list[str]:
    return [labels[j] for j in sorted(genes, key=lambda j: (-degrees[j], labels[j]))]
