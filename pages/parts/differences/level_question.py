"""What the tab asks of the levels, the answer to it, and the sidebar that changes it."""

from dataclasses import replace

import streamlit as st

from pages.parts.shell import asked, sidebar
from pages.parts.shell.state import button_that_sets, choose, workspace
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.levels.levels import LevelsRecord, answer
from thp_core.analyses.levels.offers import offered_questions
from thp_core.analyses.levels.question import LevelQuestion, reference_last, sides_of
from thp_core.analyses.levels.words import question_title
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.support.caches import remember
from thp_core.support.errors import DataError

SOME = "some"  # the entry of the list that asks which groups
COMPARISON, SOME_GROUPS, SWAPPED = "differences.groups", "differences.some", "differences.swapped"
KEPT_ANSWERS = 4
Entry = tuple[str, ...] | LevelQuestion | str


def current_levels(data: DataRecord) -> LevelsRecord:
    """The answer to the tab's question, from an opened file if that holds it."""
    question, saved = _question(data), _saved(data)
    if saved and asked.rate_is_as_opened() and question == _any_alpha(saved.question):
        if saved.data is data:
            return saved
        question = saved.question
    else:
        question = replace(question, alpha=asked.fdr())
    answers = data.memo.setdefault("levels by question", {})
    levels: LevelsRecord = answers.get(question) or answer(data, question)
    return remember(answers, question, levels, KEPT_ANSWERS)


def controls(data: DataRecord) -> None:
    offers = _offers(data)
    titles = {entry: question_title(data, question) for entry, question in offers.items()}
    if len(data.groups) > 3:
        # Ahead of the pairs, of which there can be dozens.
        of_all = {entry: titles[entry] for entry in titles if not _names_groups(entry)}
        titles = of_all | {SOME: "Some of the groups…"} | titles
    entry = _chosen_entry(data)
    with st.sidebar:
        if len(titles) > 1:
            hint = sidebar.COMPARE_HELP
            choose(st.selectbox, COMPARISON, "Compare", titles, default=entry, help=hint)
        if entry == SOME:
            groups = list(data.groups)
            hint = "Two or more. The other groups still help to judge how much a gene varies."
            choose(st.multiselect, SOME_GROUPS, "Groups", groups, default=groups[:3], help=hint)
        swap = st.container()
        sidebar.fdr_control()
    if sides := _two_groups(data, _unswapped(data)):
        swapped = workspace().choices.get(SWAPPED, frozenset()) ^ {sides}
        with swap:
            button_that_sets("Swap the sides", {SWAPPED: swapped}, icon=":material/swap_horiz:")


def _saved(data: DataRecord) -> LevelsRecord | None:
    """An opened file's levels. Genes may have been added to the network since."""
    opened = workspace().opened
    saved = LEVELS.latest(opened.data) if opened else None
    return saved if saved and every_gene(saved.data) is every_gene(data) else None


def _any_alpha(question: LevelQuestion) -> LevelQuestion:
    return replace(question, alpha=LevelQuestion.alpha)


def _offers(data: DataRecord) -> dict[Entry, LevelQuestion]:
    offers = {_entry(data, question): question for question in offered_questions(data)}
    if saved := _saved(data):
        offers[_entry(data, saved.question)] = _any_alpha(saved.question)
    return offers


def _chosen_entry(data: DataRecord) -> Entry:
    """The user's, if the data allows it. Otherwise an opened file's, or the likeliest."""
    entry: Entry | None = workspace().choices.get(COMPARISON)
    offers, saved = _offers(data), _saved(data)
    if entry is not None and (entry in offers or (entry == SOME and len(data.groups) > 3)):
        return entry
    return _entry(data, saved.question) if saved else next(iter(offers))


def _entry(data: DataRecord, question: LevelQuestion) -> Entry:
    """A plain comparison goes by its groups, so that it outlives a change of the reference."""
    named = question.groups or (question.versus_rest,)
    if question.interaction or question.trait is not None or len(named) > 2:
        return _any_alpha(question)
    return tuple(group for group in data.groups if group in named and len(data.groups) > 2)


def _names_groups(entry: Entry) -> bool:
    return isinstance(entry, tuple) and bool(entry)


def _unswapped(data: DataRecord) -> LevelQuestion:
    entry = _chosen_entry(data)
    if entry != SOME:
        return _offers(data)[entry]
    named = workspace().choices.get(SOME_GROUPS, list(data.groups)[:3])
    chosen = [group for group in named if group in data.groups]
    if len(chosen) < 2:
        raise DataError("Choose two groups or more in the sidebar of Differences.")
    return LevelQuestion(reference_last(data, chosen))


def _question(data: DataRecord) -> LevelQuestion:
    question = _unswapped(data)
    sides = _two_groups(data, question)
    return LevelQuestion(sides[::-1]) if sides in workspace().choices.get(SWAPPED, ()) else question


def _two_groups(data: DataRecord, question: LevelQuestion) -> tuple[str, ...]:
    """The sides, if they are two groups and so can be swapped."""
    if question.interaction or question.trait is not None:
        return ()
    sides = sides_of(data, question)
    return sides if set(sides) <= set(data.groups) else ()
