"""From uploaded files to the workspace's data.

The data in use is replaced only when the new data is sound.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.data import preparation, replacing, roles
from pages.parts.shell import frame, jobs
from pages.parts.shell.file_picker import picker
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import DATA_CHOICE, EXAMPLE, FILES, LABELS, workspace
from thp_core.data.overview import template
from thp_core.data.recipe import Recipe
from thp_core.data.source import SERIES, Source
from thp_core.preparing.loading import prepare, read
from thp_core.reading.labels.disagreement import SheetsDisagree
from thp_core.reading.roles.verdicts import RoleQuestion
from thp_core.reading.table_layout import layout_in
from thp_core.support.errors import DataError, Question

DATA_HELP = (
    "CSV or other text, Excel, R data, h5ad, 10x, GEO, GCT or a proteomics table, also in a zip or "
    "tar archive. Genes can be in rows or in columns. If there is one file for each group or "
    "sample, choose them all at once. A sample sheet can come with them."
)
LABEL_HELP = (
    "Needed if the groups are not in the data file: a table with one column of sample ids, or a CLS"
    " file."
)
GEO_HELP = (
    "Downloads this series from NCBI's Gene Expression Omnibus, with its labels and gene names. "
    "None of your data is sent."
)
ANSWERS = {".": "Point: 1.5 is one and a half", ",": "Comma: 1,5 is one and a half"}


def file_pickers() -> None:
    picker(
        FILES,
        "Expression data",
        DATA_HELP,
        several=True,
        folder=True,
        store=replacing.change_data_files,
    )
    _accession_box()
    picker(
        LABELS,
        "Labels, if in a separate file",
        LABEL_HELP,
        several=True,
        add=True,
        store=replacing.change_sheets,
    )


def _accession_box() -> None:
    """Typing fetches nothing: only Enter or the button does."""
    with (
        st.form("geo", border=False),
        st.container(horizontal=True, vertical_alignment="bottom", wrap=False),
    ):
        typed = st.text_input(
            "GEO accession",
            help=GEO_HELP,
            placeholder="Or a GEO accession: GSE9891",
            label_visibility="collapsed",
        ).strip()
        asked = st.form_submit_button("Fetch", help=GEO_HELP)
    if not asked:
        return
    if not SERIES.fullmatch(typed):
        st.warning("Type the accession of a GEO series: GSE and a number, such as GSE9891.")
        return
    replacing.begin_with((Source(typed.upper()),))
    jobs.forget("read")
    st.rerun()


def template_button() -> None:
    hint = "A small table in the simplest layout, with simulated values."
    st.download_button(
        "Download a template",
        template,
        "template.csv",
        help=hint,
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def load(controls: Any, messages: Any) -> bool:
    """Draws the preparation controls.

    Returns whether the workspace's data is what the files and controls give.
    """
    current = workspace()
    if not (current.choices.get(FILES) or current.choices.get(EXAMPLE)):
        return True
    asked, folded = controls.container(), controls.container()
    with folded:
        reading = preparation.reading_controls()
    said, matrix, layout, refused = messages.container(), None, None, False
    try:
        with said:
            recipe = Recipe.of(**reading)
            # A download may work at the next try.
            from_geo = any(file.accession for file in recipe.files)
            uploaded = recipe.example is None and not from_geo
            matrix = jobs.run(
                "read", recipe, partial(read, recipe), "Reading", refusal_is_final=uploaded
            )
        if matrix is None:
            # It is already shown.
            failure = current.jobs["read"].job.error if "read" in current.jobs else None
            if isinstance(failure, DataError):
                replacing.after_refusal(failure)
                layout, refused = layout_in(failure), True
                if from_geo:
                    _geo_links([failure], said)
            return False
        replacing.after_reading(recipe, matrix)
        with asked:
            replacing.tell()
        if from_geo:
            _geo_links([notice for notice in matrix.notices if notice.warning], said)
        layout = matrix.layout
        with asked:
            options = preparation.controls(matrix)
        with said:
            if options is None:
                preparation.ask_for_groups(matrix)
                return False
            recipe = Recipe.of(**reading, **options)
            work = partial(prepare, matrix, recipe)
            data = jobs.run("prepare", recipe, work, "Preparing the data", refusal_is_final=True)
    except DataError as error:
        layout, refused = layout or layout_in(error), not isinstance(error, SheetsDisagree)
        _refuse(error, said)
        return False
    finally:
        with messages:
            roles.show(layout, matrix.notices if matrix else [], refused=refused)
    if data is not None and not current.already_uses(data):
        current.use(data)
    return data is not None


def _geo_links(messages: Sequence[object], place: Any) -> None:
    """An address in a message is no link, and a copy of it holds unseen characters."""
    from thp_core.downloads.geo_series import addresses_in  # files need no HTTP library

    for address in addresses_in(" ".join(map(str, messages))):
        end = address.rstrip("/").rpartition("/")[2].rpartition("file=")[2].partition("?")[0]
        place.link_button(
            f"Open {plain(end)} at GEO",
            address,
            help="To download it by hand.",
            type="tertiary",
            icon=":material/open_in_new:",
        )


def _refuse(error: DataError, messages: Any) -> None:
    if not isinstance(error, Question):
        frame.show_error(error, messages)
        return
    with messages:
        st.warning(plain(error.cause), icon=":material/help:")
        if isinstance(error, RoleQuestion):
            roles.answer(error)
        elif isinstance(error, SheetsDisagree):
            replacing.ask_which_sheet(error)
        else:
            _answer(error.option, {answer: ANSWERS.get(answer, answer) for answer in error.choices})


def _answer(option: str, answers: dict[str, str]) -> None:
    def settle() -> None:
        workspace().choices[DATA_CHOICE + option] = st.session_state[f"answer_{option}"]

    st.selectbox(
        "Your answer",
        answers,
        None,
        answers.__getitem__,
        f"answer_{option}",
        "It can be changed later.",
        settle,
    )
