"""Adds genes to the analysis from any page. The tab keeps its page and its settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.shell import asked, frame
from pages.parts.shell.state import DATA_CHOICE, LINKS, workspace
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.network_part import network_part, why_no_network
from thp_core.data.notice import why_set_aside
from thp_core.data.quality import mostly_one_value
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.preparing.added_genes import from_cleaned
from thp_core.preparing.loading import load_recipe, prepare
from thp_core.support.errors import DataError


def button(
    genes: Sequence[str],
    label: str,
    key: str,
    *,
    differing: bool = True,
    then: Callable[[], None] | None = None,
) -> None:
    """`differing` says that the genes are offered because their level differs between groups.

    `then` is called once they are added.
    """
    hint = "The network is found again with them."
    if _has_files():
        hint += " The Data page can take them out."
    if differing:
        hint += " The methods paragraph will say that they were picked for their level."
    if not st.button(label, key=key, help=hint, icon=":material/add:", disabled=not genes):
        return
    try:
        with st.spinner("Adding the genes"):
            _add(genes, "also_differing" if differing else "also")
    except DataError as error:
        frame.show_error(error)
        return
    if then:
        then()
    st.rerun()


def usable(data: DataRecord, genes: Sequence[str]) -> list[str]:
    """Those of these genes that the network lacks, and could use."""
    if data.recipe is None or why_no_network(data):
        return []
    whole, excluded = every_gene(data), {*data.genes, *why_set_aside(data.notes)}
    most_missing = data.recipe.max_missing if _has_files() else 0  # a saved file fills no gaps
    genes = [gene for gene in genes if gene not in excluded]
    for group in network_part(data).groups:
        values = whole.groups[group][:, [whole.index(gene) for gene in genes]]
        has_few_gaps = pd.isna(values).mean(axis=0) <= most_missing
        genes = list(compress(genes, has_few_gaps & ~mostly_one_value(values)))
    return genes


def _add(genes: Sequence[str], option: str) -> None:
    current = workspace()
    data = current.data
    if data is None or data.recipe is None:
        raise DataError("This data did not come from files, so it has no further genes.")
    names = tuple(dict.fromkeys([*getattr(data.recipe, option), *genes]))
    changed: dict[str, Any] = {option: names}
    recipe = replace(data.recipe, **changed)
    larger = _prepared_again(data, recipe) if _has_files() else from_cleaned(data, recipe)
    if asked.saved_sets(data) and not current.choices.get(asked.GENE_SETS):
        st.toast("The genes have changed, so choose your own gene sets again on Modules.")
    if asked.OPENING in network_part(data).memo:  # the kind of link never flips by itself
        current.choices[LINKS] = asked.link_kind(network_part(data))
    current.use_with_more_genes(larger, {DATA_CHOICE + option: list(names)})


def _has_files() -> bool:
    choices = workspace().data_choices
    return bool(choices.get(f"{DATA_CHOICE}files") or choices.get(f"{DATA_CHOICE}example"))


def _prepared_again(data: DataRecord, recipe: Recipe) -> DataRecord:
    """The data's own recipe only names its files. Their content is in the tab's choices."""
    current = workspace()

    def files(name: str) -> tuple[Source, ...]:
        return tuple(current.data_choices.get(DATA_CHOICE + name, ()))

    recipe = replace(
        recipe,
        files=files("files"),
        labels=files("labels"),
        symbols=files("symbols")[0] if recipe.symbols else None,
        gmt=files("gmt")[0] if recipe.gmt else None,
    )
    reading = current.jobs.get("read")
    if reading and recipe.files and current.already_uses(data):
        is_same = isinstance(reading.key, Recipe) and reading.key.files == recipe.files
        if is_same and reading.job.result is not None:
            return prepare(reading.job.result, recipe)
    return load_recipe(recipe)
