"""Adds genes to the analysis from any page. The tab keeps its page and its settings."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from pages.parts.shell import frame
from pages.parts.shell.state import DATA_CHOICE, workspace
from thp_core.data.dataset import DataRecord
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.preparing.loading import load_recipe, prepare
from thp_core.support.errors import DataError

HELP = "The network is found again with them. The Data page can take them out."
DIFFERING_HELP = f"{HELP} The methods paragraph will say that they were picked for their level."


def button(genes: Sequence[str], label: str, key: str, *, differing: bool = True) -> None:
    """`differing` says that the genes are offered because their level differs between groups."""
    hint = DIFFERING_HELP if differing else HELP
    if not st.button(label, key=key, help=hint, icon=":material/add:", disabled=not genes):
        return
    try:
        with st.spinner("Adding the genes"):
            _add(genes, "also_differing" if differing else "also")
    except DataError as error:
        frame.show_error(error)
    else:
        st.rerun()


def _add(genes: Sequence[str], option: str) -> None:
    current = workspace()
    data = current.data
    if data is None:
        return
    if data.recipe is None or not has_files():
        raise DataError(
            "A saved analysis does not hold its files. Load them on the Data page to add genes."
        )
    names = list(dict.fromkeys([*getattr(data.recipe, option), *genes]))
    larger = _prepared_again(data, replace(data.recipe, **{option: tuple(names)}))  # type: ignore[arg-type]
    if current.tested_sets or current.naming_sets:
        st.toast("The genes have changed, so choose your own gene sets again on Modules.")
    current.use_with_more_genes(larger, {DATA_CHOICE + option: names})


def has_files() -> bool:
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
