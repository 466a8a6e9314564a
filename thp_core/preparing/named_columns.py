"""Spells the columns that a recipe names as the files spell them."""

from collections.abc import Collection
from dataclasses import replace

from thp_core.data.recipe import BARCODE, Recipe
from thp_core.preparing import made_groups
from thp_core.preparing.grouping import FROM_NAMES
from thp_core.reading.matrix import Matrix
from thp_core.support.titles import title_in


def as_spelt(recipe: Recipe, matrix: Matrix) -> Recipe:
    """Returns the recipe with each title in the letter case of its column."""
    # A number about the samples, such as an age, may still be among the genes.
    described = {title.casefold() for title in matrix.sample_info}
    titles = set(matrix.sample_info)
    titles.update(gene for gene in matrix.genes if gene.casefold() not in described)
    exact = {*matrix.sample_info, *matrix.genes}

    def spelt(name: str) -> str:
        return name if name in exact else title_in(name, titles)

    recipe = replace(
        recipe,
        group=_group(recipe.group, exact, titles),
        covariates=tuple(dict.fromkeys(map(spelt, recipe.covariates))),
        column_types=tuple((spelt(name), kind) for name, kind in recipe.column_types),
    )
    if recipe.subject_column and recipe.subject_column != BARCODE:
        recipe = replace(recipe, subject=spelt(recipe.subject_column))
    if recipe.name_column:
        recipe = replace(recipe, name_column=title_in(recipe.name_column, matrix.gene_info))
    recipe.require_one_use_of_subjects()
    return recipe


def _group(name: str | None, exact: Collection[str], titles: Collection[str]) -> str | None:
    if name is None or name == FROM_NAMES or made_groups.sources(name, exact):
        return name
    return made_groups.as_spelt(name, titles)
