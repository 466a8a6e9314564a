"""The sidebar of the levels: what is asked, and the answer to it."""

from dataclasses import replace

import streamlit as st

from pages.parts.shell import sidebar
from pages.parts.shell.state import COMPARISON, SAVED_LEVELS, choose, workspace
from thp_core.analyses.levels.levels import LevelsRecord, answer
from thp_core.analyses.levels.offers import offered_questions
from thp_core.analyses.levels.question import LevelQuestion, reference_last, sides_of
from thp_core.analyses.levels.words import question_title
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.support.errors import DataError

SOME = "some"  # the entry of the list that asks which groups
SOME_GROUPS, SWAPPED = "differences.some", "differences.swapped"
# A saved analysis may have asked one thing of the levels and another of the wiring.
AFTER_REOPENING = "differences.levels"
Entry = tuple[str, ...] | LevelQuestion | str


def current_levels(data: DataRecord) -> LevelsRecord:
    """Draws the sidebar, and answers what it asks."""
    current = workspace()
    saved, opened_at = current.choices.get(SAVED_LEVELS, (None, None))
    if saved and not _same_study(saved.data, data):
        saved = None
    with st.sidebar:
        question = _swapped(data, _chosen(data, saved))
        alpha = sidebar.difference_alpha()
        if saved and alpha == opened_at and question == _any_alpha(saved.question):
            if saved.alpha != alpha:
                st.caption(f"These levels are at α = {saved.alpha:g}, as saved.")
            alpha = saved.alpha
    question = replace(question, alpha=alpha)

    for known in (current.levels, saved):
        if known and known.data is data and known.question == question:
            current.levels = known
            return known
    current.levels = None  # if these are refused, the exports hold no others in their place
    current.levels = answer(data, question)
    return current.levels


def _same_study(saved: DataRecord, data: DataRecord) -> bool:
    """Genes may have been added to the network since."""
    return every_gene(saved) is every_gene(data)


def _any_alpha(question: LevelQuestion) -> LevelQuestion:
    return replace(question, alpha=LevelQuestion.alpha)


def _chosen(data: DataRecord, saved: LevelsRecord | None) -> LevelQuestion:
    offers = {_entry(data, question): question for question in offered_questions(data)}
    name, default = COMPARISON, next(iter(offers))
    if saved:
        name, default = AFTER_REOPENING, _entry(data, saved.question)
        offers[default] = _any_alpha(saved.question)
    titles = {entry: question_title(data, question) for entry, question in offers.items()}
    if len(data.groups) > 3:
        # Ahead of the pairs, of which there can be dozens.
        of_all = {entry: titles[entry] for entry in titles if not _names_groups(entry)}
        titles = of_all | {SOME: "Some of the groups…"} | titles
    if len(titles) == 1:
        return offers[default]
    entry = choose(
        st.selectbox, name, "Compare", titles, default=default, help=sidebar.COMPARE_HELP
    )
    return _some_groups(data) if entry == SOME else offers[entry]


def _entry(data: DataRecord, question: LevelQuestion) -> Entry:
    """A question that the wiring can answer too goes by its groups, so one choice serves both."""
    named = question.groups or (question.versus_rest,)
    if question.interaction or question.trait is not None or len(named) > 2:
        return _any_alpha(question)
    return tuple(group for group in data.groups if group in named and len(data.groups) > 2)


def _names_groups(entry: Entry) -> bool:
    return isinstance(entry, tuple) and bool(entry)


def _some_groups(data: DataRecord) -> LevelQuestion:
    groups = list(data.groups)
    hint = "Two or more. The other groups still help to judge how much a gene varies."
    chosen = choose(st.multiselect, SOME_GROUPS, "Groups", groups, default=groups[:3], help=hint)
    if len(chosen) < 2:
        raise DataError("Choose two groups or more in the sidebar.")
    return LevelQuestion(reference_last(data, chosen))


def _swapped(data: DataRecord, question: LevelQuestion) -> LevelQuestion:
    """Offers to swap the sides, where they are two groups."""
    sides = sides_of(data, question)
    if question.interaction or question.trait is not None or not sides:
        return question
    if not set(sides) <= set(data.groups):
        return question
    choices = workspace().choices
    swapped = choices.get(SWAPPED, frozenset())
    st.button(
        "Swap the sides",
        icon=":material/swap_horiz:",
        on_click=choices.update,
        args=({SWAPPED: swapped ^ {sides}},),
    )
    return LevelQuestion(sides[::-1]) if sides in swapped else question
