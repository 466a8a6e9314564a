"""What becomes of the earlier files and choices when the Data page gets new files."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts.data.preparation import ASKED_ELSEWHERE
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import DATA_CHOICE, FILES, LABELS, workspace
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.labels import among_data
from thp_core.reading.labels.disagreement import SheetsDisagree
from thp_core.reading.labels.tables import UnusableSheet
from thp_core.reading.matrix import Matrix
from thp_core.support.errors import DataError

# The samples and sheets of the replaced data, until it is known whether the new files correct it.
EARLIER = f"{DATA_CHOICE}earlier"
KEPT = "files.kept"  # the corrected files and the sheets, while the page says what they kept
REFUSED = "files.refused"  # a sheet that could not be used, and all the sheets at that time
SET_ASIDE = "files.set_aside"  # that sheet's name, and the sheets that remained


def begin_with(files: tuple[Source, ...]) -> None:
    """New data. Labels that came ahead of it stay, and so does the data in use until it is read."""
    current = workspace()
    served = current.data_choices.get(LABELS, ())
    labels = tuple(sheet for sheet in current.choices.get(LABELS, ()) if sheet not in served)
    if current.data is None:
        current.start_anew({FILES: files, LABELS: labels})
    else:
        current.reset_data_choices({FILES: files, LABELS: labels, EARLIER: (frozenset(), ())})


def change_data_files(files: tuple[Source, ...]) -> None:
    """Files that follow the user's own are taken for a correction, until they have been read."""
    current = workspace()
    data, labels = current.data, current.choices.get(LABELS, ())
    current.choices.pop(SET_ASIDE, None)
    if not files:
        current.start_anew({LABELS: labels})
    elif data is None:
        current.replace_files({FILES: files})
    elif current.data_choices.get(FILES):
        current.replace_files({FILES: files})
        served = current.data_choices.get(LABELS, ())
        earlier_sheets = tuple(sheet for sheet in labels if sheet in served)
        current.choices[EARLIER] = (frozenset(data.all_samples), earlier_sheets)
    else:
        begin_with(files)


def change_sheets(sheets: tuple[Source, ...]) -> None:
    workspace().replace_files({LABELS: sheets})


def after_reading(recipe: Recipe, matrix: Matrix) -> None:
    """Lists a sheet that came with the data under the labels, and tells new data from corrected."""
    choices = workspace().choices
    sheets = among_data.taken(recipe, matrix)
    if sheets:
        names = {sheet.name for sheet in sheets}
        others = tuple(sheet for sheet in recipe.labels if sheet.name not in names)
        choices[FILES] = among_data.as_labels(recipe, sheets).files
        choices[LABELS] = others + sheets
        st.rerun()
    if EARLIER not in choices:
        return
    samples, earlier_sheets = choices.pop(EARLIER)
    if earlier_sheets or not samples.isdisjoint(matrix.samples):
        choices[KEPT] = (choices[FILES], choices.get(LABELS, ()))
    else:
        _start_from_defaults(without=earlier_sheets)
        st.rerun()


def after_refusal(error: DataError) -> None:
    """Lets go of an earlier sheet or choice that does not fit the newer files."""
    choices = workspace().choices
    if isinstance(error, UnusableSheet):
        _let_go_of_sheet(error.file)
    elif EARLIER in choices:
        answered = _chosen_since()
        for option in ASKED_ELSEWHERE:
            name = DATA_CHOICE + option
            if choices.get(name) and name not in answered:
                del choices[name]
                st.rerun()


def _let_go_of_sheet(name: str) -> None:
    choices = workspace().choices
    sheets = choices.get(LABELS, ())
    _, earlier_sheets = choices.get(EARLIER, (None, ()))
    if any(sheet.name == name for sheet in earlier_sheets):  # so these are other samples
        _start_from_defaults(without=earlier_sheets)
        st.rerun()
    refused, sheets_then = choices.get(REFUSED, (None, ()))
    choices[REFUSED] = (name, sheets)
    remaining = tuple(sheet for sheet in sheets if sheet.name != name)
    if refused == name and any(sheet not in sheets_then for sheet in remaining):
        choices[LABELS] = remaining
        choices[SET_ASIDE] = (name, remaining)
        st.rerun()


def _start_from_defaults(without: Sequence[Source]) -> None:
    current = workspace()
    sheets = tuple(sheet for sheet in current.choices.get(LABELS, ()) if sheet not in without)
    current.start_anew(_chosen_since() | {FILES: current.choices[FILES], LABELS: sheets})


def _chosen_since() -> dict[str, Any]:
    """The choices about the data that were made after the data in use, such as answers."""
    current, newer = workspace(), {}
    for name, value in current.choices.items():
        is_about_data = name.startswith(DATA_CHOICE) and name != EARLIER
        if is_about_data and value != current.data_choices.get(name):
            newer[name] = value
    return newer


def tell() -> None:
    """Says what was kept from earlier files, and what was not."""
    choices = workspace().choices
    sheets = choices.get(LABELS, ())
    name, remaining = choices.get(SET_ASIDE, (None, None))
    if remaining == sheets:
        st.caption(plain(f"{name} could not be used, so the newer label file took its place."))
    if KEPT in choices and choices[KEPT] == (choices.get(FILES), sheets):
        kept = "the labels and the choices" if sheets else "the choices"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"Kept from before: {kept} that still fit.", width="stretch")
            st.button(
                "Start from the defaults",
                help="For another study whose samples have the same names.",
                type="tertiary",
                on_click=_start_from_defaults,
                args=(sheets,),
            )


def ask_which_sheet(question: SheetsDisagree) -> None:
    sheets = workspace().choices.get(LABELS, ())
    if not set(question.choices) <= {sheet.name for sheet in sheets}:
        st.markdown("Give the right one under *Labels*.")
        return
    with st.container(horizontal=True):
        for i, right in enumerate(question.choices):
            wrong = question.choices[1 - i]
            remaining = tuple(sheet for sheet in sheets if sheet.name != wrong)
            st.button(
                plain(f"Use {right}"),
                key=f"use_sheet_{i}",
                help=plain(f"Removes {wrong}."),
                on_click=change_sheets,
                args=(remaining,),
            )
