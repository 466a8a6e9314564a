"""What the Data page shows of the data in use."""

import streamlit as st

from pages.parts.data import preparation, sample_picture, subjects, values
from pages.parts.shell import frame
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import DATA_CHOICE, FILES, workspace
from thp_core.analyses.levels.offers import offered_questions
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.network_part import FEWEST_SAMPLES, MIN_SAMPLES, why_no_network
from thp_core.data.notice import Notice
from thp_core.data.overview import preview
from thp_core.inference.inputs import too_small_to_fit
from thp_core.knowledge.gene_names import names_of
from thp_core.preparing.annotations import annotation_table
from thp_core.preparing.gene_ids import UNKNOWN_PROBES
from thp_core.support.wording import count


def answer(data: DataRecord | None, *, is_current: bool) -> None:
    if data is None or not is_current:
        waiting = (
            "Load a table of expression values." if is_current else "The data is not ready yet."
        )
        frame.answer(
            waiting,
            f"Two samples a group are enough for levels, and {FEWEST_SAMPLES} for co-expression; "
            f"direct links need {MIN_SAMPLES}. Files are read as they are, and stay on this "
            "computer.",
        )
        return
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
    ):
        sizes = f"{sum(data.sizes.values()):,} samples in {count(len(data.groups), 'group')}"
        has_network, has_levels = not why_no_network(data), bool(offered_questions(data))
        genes, subtitle = len(every_gene(data).genes), data.title
        if has_network and has_levels and len(data.genes) < genes:
            subtitle += f" · levels use all {genes:,} genes"
        frame.answer(
            f"Ready: {len(data.genes) if has_network else genes:,} genes and {sizes}.", subtitle
        )
        is_small_experiment = len(data.groups) > 1 and too_small_to_fit(data)
        if has_levels and (is_small_experiment or not has_network):
            frame.button_to("Differences", "See which genes differ")
        else:
            frame.button_to("Network", "Show the network")
    subjects.question(data)


def describe(data: DataRecord | None, *, is_current: bool) -> None:
    subjects.undo_buttons()
    if data is None:
        return
    if not is_current:
        current = workspace()
        st.caption(f"The other pages still use the earlier data: {plain(data.title)}.")
        st.button(
            "Go back to the earlier data",
            on_click=current.reset_data_choices,
            args=(current.data_choices,),
        )
        return
    st.markdown(" · ".join(f"**{plain(group)}:** {n:,}" for group, n in data.sizes.items()))
    _species(data)
    values.verdict(data)
    warnings = [notice for notice in data.notes if notice.warning and not _is_asked(notice)]
    if len(warnings) > 1:  # in full, they would push the picture off the screen
        _list_briefly(warnings)
        sample_picture.show(data)
        _warn(warnings, data)
    else:
        _warn(warnings, data)
        sample_picture.show(data)
    # An example's credit and its limits stay in sight.
    if origin := [note.sentence for note in data.notes if note.kind in ("origin", "example_cut")]:
        st.caption(plain(" ".join(origin)))
    _details(data)


def _is_asked(notice: Notice) -> bool:
    return notice.kind == subjects.QUESTION and subjects.can_be_changed()


def _list_briefly(warnings: list[Notice]) -> None:
    lines = [f"**{len(warnings)} warnings.** What to do about each is under the picture."]
    for notice in warnings:
        lines.append(f"- {plain(frame.first_sentence(frame.without_options(notice.sentence)))}")
    st.warning("\n".join(lines))


def _warn(warnings: list[Notice], data: DataRecord) -> None:
    for notice in warnings:
        st.warning(plain(frame.without_options(notice)))
        _offer_remedy(notice)
        subjects.remedies(notice, data)


def _species(data: DataRecord) -> None:
    names = names_of(data)
    if not names.are_genes:
        return
    line = f"Read as **{names.known.species}** genes"
    line += ", and looked up through human orthologues." if names.known.through_orthologues else "."
    if names.doubt and workspace().choices.get(FILES):
        line += f" {frame.without_options(names.doubt)[:-1]} under *{preparation.NAMES_TITLE}*."
    st.caption(line)


def _details(data: DataRecord) -> None:
    with st.expander("What was done to the data"):
        values.what_was_done(data)
        frame.text(frame.without_options(names_of(data).summary))
        steps = [
            f"- {plain(frame.without_options(notice))}"
            for notice in data.notes
            if not notice.warning
        ]
        st.markdown("\n".join(steps) or "Nothing was changed.")
    with st.expander("The first samples and genes"):
        st.dataframe(preview(data))
    if data.annotations:
        with st.expander("Sample annotations"):
            st.dataframe(annotation_table(data))


def _offer_remedy(notice: Notice) -> None:
    choices = workspace().choices
    if not choices.get(FILES):  # a saved analysis has no files to prepare again
        return
    if notice.kind == UNKNOWN_PROBES:
        preparation.ask_for_symbols()
    elif notice.kind == "shared_genes":
        remedy = {DATA_CHOICE + option: value for option, value in notice.facts["options"].items()}
        st.button("Keep one row for each gene", on_click=choices.update, args=(remedy,))
