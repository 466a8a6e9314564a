"""The replication card of the Checks page: in halves, or in a second cohort."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from pages.parts.data.preparation import ONE_GROUP, SYMBOLS_HELP
from pages.parts.data.uploads import ANSWERS, DATA_HELP, LABEL_HELP
from pages.parts.shell import focus, frame, jobs, tables
from pages.parts.shell.file_picker import picker
from pages.parts.shell.finished_jobs import collect_replication
from pages.parts.shell.job_threads import Claim
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import REPLICATION_JOB, SIDE_BY_SIDE, NetworkKey, choose, workspace
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.analyses.replication.verdicts import ReplicationRecord, replicate
from thp_core.data.recipe import Recipe
from thp_core.downloads.catalogue import EXAMPLES
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.preparing import grouping
from thp_core.preparing.loading import prepare, read
from thp_core.support.errors import Question

SOURCE, ANSWERED = "cohort.source", "cohort.answered"
FILES, LABELS, SYMBOLS = "cohort.files", "cohort.labels", "cohort.symbols"
OWN_FILES, JUST_ANSWERED = "own files", "cohort_just_answered"
HALVES = (
    "One half gives other links than the Network page's {:,}. Halves share their batches: a second "
    "cohort is the harder test."
)
MEANING = (
    "A link holds if it is found again with the same sign, at an FDR of 5%. One that does not may "
    "be false, or too weak for that many samples. With halves, a link that needs all the samples "
    "counts as not tested on the map."
)


class Request(NamedTuple):
    network: NetworkKey
    cohort: Recipe | None  # None for halves


def card(net: NetworkRecord) -> None:
    with st.container(border=True), frame.errors_in_words():
        st.markdown("**Replication.** Do the links hold in other samples?")
        with st.container(horizontal=True):
            hint = "Finds links in every other sample, and tests them in the rest."
            look = "secondary" if REPLICATION.result(net) else "primary"
            halves = st.button("Split in halves", help=hint, type=look)  # type: ignore[arg-type]
            with st.expander("Use a second cohort"):
                cohort = _cohort()
                asked = st.button(
                    "Test the links in this cohort", type="primary", disabled=cohort is None
                )
        asked = st.session_state.pop(JUST_ANSWERED, False) or asked
        key, claim = NetworkKey.of(net), workspace().jobs.get(REPLICATION_JOB)
        if halves or (asked and cohort):
            jobs.forget(REPLICATION_JOB)
            _run(net, Request(key, None if halves else cohort))
        elif claim and claim.key.network == key and _is_wanted(claim, cohort):
            _run(net, claim.key)
        if found := REPLICATION.result(net):
            _show(net, found)


def _is_wanted(claim: Claim, cohort: Recipe | None) -> bool:
    """An error or a question about files that have since been replaced is not."""
    return claim.key.cohort in (None, cohort) or not claim.job.finished.is_set()


def _cohort() -> Recipe | None:
    sources = {OWN_FILES: "My own files"} | {
        name: f"Example: {example.title}" for name, example in EXAMPLES.items()
    }
    hint = (
        "Genes are matched by id or symbol, so the platform may differ. The groups need not match."
    )
    source = choose(st.selectbox, SOURCE, "Second cohort", sources, help=hint)
    if source != OWN_FILES:
        return _with_answers(Recipe.of(example=source))
    left, middle, right = st.columns(3)
    with left:
        files = picker(FILES, "Its expression data", DATA_HELP, several=True)
    with middle:
        labels = picker(LABELS, "Its labels, if in a separate file", LABEL_HELP, several=True)
    with right:
        symbols = next(iter(picker(SYMBOLS, "Its symbols, if it has probes", SYMBOLS_HELP)), None)
    return _with_answers(Recipe.of(files=files, labels=labels, symbols=symbols)) if files else None


def _with_answers(recipe: Recipe) -> Recipe:
    """Answers hold only for the files that they were given for."""
    choices = workspace().choices
    answered: Recipe = choices.get(ANSWERED, recipe)
    same_files = (answered.sources, answered.example) == (recipe.sources, recipe.example)
    if not same_files or answered == recipe:
        return recipe

    def ask_again() -> None:
        choices.pop(ANSWERED, None)
        st.session_state[JUST_ANSWERED] = True

    st.button("Change my answers about these files", type="tertiary", on_click=ask_again)
    return answered


def _run(net: NetworkRecord, request: Request) -> None:
    try:
        jobs.run(REPLICATION_JOB, request, partial(_replicate, net, request.cohort), "Replication")
    except Question as question:
        _ask(question, request.cohort or Recipe())
    collect_replication(net)


def _replicate(net: NetworkRecord, recipe: Recipe | None) -> ReplicationRecord:
    if recipe is None:
        return replicate(net, None)
    matrix = read(recipe)
    if recipe.group is None and not grouping.candidates(matrix):
        recipe = replace(recipe, one_group=True)
    other = prepare(matrix, recipe)
    found = replicate(net, other)
    told = [note for note in other.notes if note.warning or note.kind != "origin"]
    about_it = [replace(note, sentence=f"Second cohort: {note.sentence}") for note in told]
    return replace(found, notes=found.notes + about_it)


def _ask(question: Question, recipe: Recipe) -> None:
    answers = {answer: ANSWERS.get(answer, answer) for answer in question.choices}
    answers |= {ONE_GROUP: "None: all samples are one group"} if question.option == "group" else {}
    key = f"cohort_answer_{question.option}"

    def settle() -> None:
        answer = st.session_state[key]
        option = {"one_group": True} if answer == ONE_GROUP else {question.option: answer}
        workspace().choices[ANSWERED] = replace(recipe, **option)
        st.session_state[JUST_ANSWERED] = True

    st.warning(plain(question.cause), icon=":material/help:")
    st.selectbox(
        "Your answer", answers, None, answers.__getitem__, key, "It can be changed later.", settle
    )


def _show(net: NetworkRecord, found: ReplicationRecord) -> None:
    st.markdown(f"**{plain(found.result)}**")
    if found.cohort is None:
        st.caption(HALVES.format(len(net.linked.a)), help=MEANING)
    else:
        st.caption(f"The cohorts share {found.shared_genes:,} genes.", help=MEANING)
    for note in found.notes:
        if note.warning:
            st.warning(plain(frame.without_options(note)), icon=":material/warning:")
    with st.container(horizontal=True):
        if st.button(
            "Show on the map", help="Colours each link by its verdict.", icon=":material/map:"
        ):
            focus.change(link_colour="replication")
            workspace().choices[SIDE_BY_SIDE] = False
            frame.go_to("Network")
        with st.expander("Each link's verdict"):
            table = found.table
            row = tables.show(table, "replication_verdicts.csv", button="Show", data=net.data)
            for note in found.notes:
                if not note.warning:
                    st.caption(plain(frame.without_options(note)))
    if row is not None:
        focus.open_on_map(net, Subject((table.gene_a[row], table.gene_b[row])))
