"""The genes that the user asks for by name, besides those that a list or their variance chooses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.network_part import network_part
from thp_core.data.notice import Notice, why_set_aside
from thp_core.data.quality import mostly_one_value
from thp_core.data.recipe import Recipe
from thp_core.knowledge.gene_names import GeneNames, names_of
from thp_core.knowledge.identify import identify, without_copy_number
from thp_core.preparing.gene_choice import ADDED, ASKED_FOR, names_in
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

MOST_NAMED = 20  # in a sentence, so that it stays readable; the script has them all
REASONS = {
    "also": "by name",
    "also_differing": "whose level differs between the groups, so the groups had a part in the "
    "choice of genes",
}


@dataclass(frozen=True)
class Asked:
    """A name that was given under one of the options in REASONS, and the genes that it means."""

    name: str
    option: str
    genes: list[str]


def mark(matrix: Matrix, recipe: Recipe) -> tuple[Matrix, list[Asked]]:
    """Marks the genes that no choice may drop. Cleaning still can."""
    if not (recipe.also or recipe.also_differing):
        return matrix, []
    asked = _look_up(names_in(matrix), recipe)
    wanted = {gene for one in asked for gene in one.genes}
    marks = ["yes" if gene in wanted else "" for gene in matrix.genes]
    return matrix.with_gene_column(ASKED_FOR, marks), asked


def _look_up(names: GeneNames, recipe: Recipe) -> list[Asked]:
    asked = []
    for option in REASONS:
        for name in getattr(recipe, option):
            places = names.look_up(name) or names.look_up(without_copy_number(name))
            asked.append(Asked(name, option, [names.genes[j] for j in places]))
    return asked


def note(matrix: Matrix, asked: list[Asked]) -> Matrix:
    if not asked:
        return matrix
    names = names_in(matrix)
    marks = matrix.gene_info.get(ADDED, [])
    added = [gene for gene, is_added in zip(matrix.genes, marks, strict=False) if is_added]
    notices = _added_notices(asked, added, names.label_of)
    analysed = {*matrix.genes, *map(without_copy_number, matrix.genes)}
    lost = [one for one in asked if analysed.isdisjoint(one.genes)]
    return matrix.noting(*notices, *_lost_notices(lost, matrix.notices, names.known.species))


def from_cleaned(data: DataRecord, recipe: Recipe) -> DataRecord:
    """For a reopened analysis, whose files are not at hand: takes the genes from those it holds."""
    data, whole = data.study, every_gene(data)
    names = names_of(whole)
    asked = _look_up(names, recipe)
    new = {gene for one in asked for gene in one.genes} - set(data.genes)
    columns = [whole.index(gene) for gene in sorted(new)]
    with_gaps = [j for j in columns if any(np.isnan(x[:, j]).any() for x in whole.groups.values())]
    if with_gaps:
        raise DataError(
            f"{some(names.labels[j] for j in with_gaps)}: some values are missing, and a saved "
            "analysis cannot fill them. Load its files on the Data page, and add the genes there."
        )

    linked = [whole.groups[group][:, columns] for group in network_part(data).groups]
    flat = np.compress(np.any([mostly_one_value(x) for x in linked], axis=0), columns)
    if flat.size:
        raise DataError(
            f"{some(names.labels[j] for j in flat)}: constant, or nearly so, in a group, which a "
            "network cannot use."
        )

    earlier = [whole.index(gene) for gene in data.genes]
    order = np.argsort(earlier + columns)  # that of the file, as loading gives it
    kept = sorted(earlier + columns)
    groups = {
        group: np.hstack([x, whole.groups[group][:, columns]]).take(order, axis=1)
        for group, x in data.groups.items()
    }
    larger = replace(
        data,
        genes=[whole.genes[j] for j in kept],
        groups=groups,
        file_ids=whole.file_ids and [whole.file_ids[j] for j in kept],
        look_up_names=whole.look_up_names and [whole.look_up_names[j] for j in kept],
        symbols=whole.symbols and [whole.symbols[j] for j in kept],
        recipe=recipe,
    )
    for notice in data.notes:
        if notice.kind == "genes_added":
            new.update(notice.facts["genes"])
    added = [gene for gene in larger.genes if gene in new]
    notes = [notice for notice in data.notes if notice.kind != "genes_added"]
    return replace(larger, notes=notes + _added_notices(asked, added, names_of(larger).label_of))


def _added_notices(
    asked: list[Asked], added: Sequence[str], label_of: Mapping[str, str]
) -> list[Notice]:
    """A gene that was asked for in both ways counts as picked for its level."""
    option_of = {gene: one.option for one in asked for gene in one.genes}
    notices = []
    for option, reason in REASONS.items():
        genes = [
            gene
            for gene in added
            if (option_of.get(gene) or option_of.get(without_copy_number(gene))) == option
        ]
        if genes:
            named = some((label_of[gene] for gene in genes), MOST_NAMED)
            clause = f"added {count(len(genes), 'gene')} {reason}: {named}"
            notices.append(change("genes_added", clause, genes=genes, option=option))
    return notices


def _lost_notices(
    lost: list[Asked], earlier: Sequence[Notice], species: str | None
) -> list[Notice]:
    if not lost:
        return []
    reason_of = why_set_aside(earlier)
    # Controls and flagged proteins went before the names were looked up.
    set_aside = GeneNames(list(reason_of), [], identify(list(reason_of), species))
    names_by_reason: dict[str, list[str]] = {}
    absent = []
    for one in lost:
        genes = one.genes or [set_aside.genes[j] for j in set_aside.look_up(one.name)]
        if reasons := [reason_of[gene] for gene in genes if gene in reason_of]:
            names_by_reason.setdefault(reasons[0], []).append(one.name)
        else:
            absent.append(one.name)
    notices = []
    for reason, names in names_by_reason.items():
        sentence = f"not added, but set aside among the genes {reason}: {some(names, MOST_NAMED)}."
        notices.append(Notice("added_genes_set_aside", sentence, {"genes": names}, warning=True))
    if absent:
        sentence = f"not added, as no gene of the data has such a name: {some(absent, MOST_NAMED)}."
        notices.append(Notice("added_genes_absent", sentence, {"genes": absent}, warning=True))
    return notices
