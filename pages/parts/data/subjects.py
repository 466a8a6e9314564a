"""Subjects and single samples on the Data page: the controls, the question and the remedies."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import streamlit as st

from pages.parts.shell.markdown import plain
from pages.parts.shell.state import DATA_CHOICE, choose, workspace
from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice, found_subjects
from thp_core.data.recipe import BARCODE, INDEPENDENT, SAME_NAME
from thp_core.preparing.cleaning import name_in_group
from thp_core.preparing.grouping import has_column, labels_in
from thp_core.preparing.sample_checks import check_samples
from thp_core.preparing.subject_clues import BLOCK, QUESTION, numeric_columns
from thp_core.preparing.subjects import MERGED, TAKEN, blended_columns
from thp_core.reading.matrix import Matrix
from thp_core.reading.sample_ids import tcga_patient
from thp_core.support.wording import some

SUBJECT, SAME, DROPPED = (
    DATA_CHOICE + name for name in ("subject", "same_subject", "drop_samples")
)
COVARIATES = f"{DATA_CHOICE}covariates"
MOST_BUTTONS = 6  # two or three lines of them


def controls(matrix: Matrix, group: str) -> dict[str, Any]:
    """The options subject, same_subject and drop_samples."""
    columns = (*matrix.sample_info, *numeric_columns(matrix))
    ways = {column: column for column in columns if column != group}
    if any(map(tcga_patient, matrix.samples)):
        ways[BARCODE] = "The patient in the TCGA barcode"
    samples = list(dict.fromkeys(matrix.samples))
    ways[SAME_NAME] = "The part of the sample names that repeats"
    ways[INDEPENDENT] = "None: the samples are independent"
    same = [pair for pair in workspace().choices.get(SAME, []) if set(pair) <= set(samples)]

    with st.expander("Subjects and single samples"):
        hint = (
            "Says which samples come from one patient, donor or litter. Those in one group are "
            "merged, and the tests allow for those in different groups. With no choice, they are "
            "looked for in the sheet and the sample names."
        )
        subject = choose(st.selectbox, SUBJECT, "Subject column", ways, default=None, help=hint)
        hint = "These samples are not analysed."
        label = "Leave out samples"
        dropped = choose(
            st.multiselect, DROPPED, label, _single_samples(matrix, group), default=[], help=hint
        )
        _join_by_hand(samples)
    if DROPPED in workspace().choices:
        workspace().choices[DROPPED] = dropped  # a sample that the files lack cannot be put back
    return {"subject": subject, "same_subject": same, "drop_samples": dropped}


def _single_samples(matrix: Matrix, group: str) -> list[str]:
    """The names by which samples can be left out. One that repeats is offered for each group."""
    names, times = list(matrix.samples), Counter(matrix.samples)
    if len(times) < len(names) and has_column(matrix, group):
        for i, label in enumerate(labels_in(matrix, group)):
            if label and times[names[i]] > 1:
                names[i] = name_in_group(names[i], label)
    repeated = [name for name in times if times[name] > 1]
    for chosen in workspace().choices.get(DROPPED, []):  # perhaps under other groups
        if any(chosen == name or chosen.startswith(name_in_group(name, "")) for name in repeated):
            names.append(chosen)
    return list(dict.fromkeys(names))


def _join_by_hand(samples: list[str]) -> None:
    def join() -> None:
        _add(SAME, [tuple(st.session_state.joining)])
        st.session_state.joining = []

    hint = "Such as two runs of one sample. This adds to the subject column."
    chosen = st.multiselect("Samples of one subject", samples, key="joining", help=hint)
    st.button("Treat these as one subject", on_click=join, disabled=len(chosen) < 2)


def can_be_changed() -> bool:
    """A saved analysis has no files to prepare again."""
    return any(workspace().choices.get(DATA_CHOICE + name) for name in ("files", "example"))


def question(data: DataRecord) -> None:
    """What was found about subjects and blocks, or is in doubt, each with its buttons."""
    if not can_be_changed():
        return
    for notice in data.notes:
        if notice.kind == QUESTION:
            _ask(notice)
        elif notice.kind == TAKEN and found_subjects(data.notes):
            words = notice.facts["evidence"]
            _offer(words, "Take the samples as independent", {SUBJECT: INDEPENDENT})
        elif notice.kind == BLOCK:
            block = notice.facts["covariate"]
            covariates = [*workspace().choices.get(COVARIATES, []), block]
            _offer(notice.facts["evidence"], f"Adjust for {block}", {COVARIATES: covariates})
    for name, groups in blended_columns(data.notes).items():
        if groups:
            words = f"Merging a subject's samples blends {name}. The groups {groups} keep it apart."
            st.caption(plain(words))


def _offer(words: str, label: str, choices: dict[str, Any]) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(words), width="stretch")
        _button(label, workspace().choices.update, choices)


def _ask(notice: Notice) -> None:
    evidence = notice.facts["evidence"]
    with st.container(border=True):
        st.warning(
            "**Do some samples come from the same patient, donor or litter?**  \n"
            f"{plain(evidence[0].upper() + evidence[1:])} Taken as independent, such samples give "
            "false links.",
            icon=":material/help:",
        )
        update = workspace().choices.update
        with st.container(horizontal=True):
            yes, no = {SUBJECT: notice.facts["subject"]}, {SUBJECT: INDEPENDENT}
            st.button("Yes, these are subjects", type="primary", on_click=update, args=(yes,))
            st.button("No, the samples are independent", on_click=update, args=(no,))


def remedies(notice: Notice, data: DataRecord) -> None:
    """The buttons under a warning about odd or look-alike samples."""
    if notice.kind not in ("odd_samples", "alike_samples") or not can_be_changed():
        return
    with st.container(horizontal=True):
        if notice.kind == "odd_samples":
            _offer_to_leave_out(data)
        else:
            _offer_to_join(data)


def leave_out(sample: str, group: str, data: DataRecord) -> None:
    _add(DROPPED, _behind(sample, group, data))


def _offer_to_leave_out(data: DataRecord) -> None:
    checks = check_samples(data)
    odd = {}
    for i in checks.odd:
        names = _behind(checks.samples[i], checks.groups[i], data)
        odd[names[0]] = names
    for sample in list(odd)[:MOST_BUTTONS]:
        _button(f"Leave out {sample}", _add, DROPPED, odd[sample])
    if len(odd) > 1:
        _button(f"Leave out all {len(odd):,}", _add, DROPPED, list(chain(*odd.values())))


def _offer_to_join(data: DataRecord) -> None:
    checks = check_samples(data)
    pairs = list(dict.fromkeys((checks.samples[i], checks.samples[j]) for i, j in checks.pairs))
    for a, b in pairs[:MOST_BUTTONS]:
        _button(f"Treat {a} and {b} as one subject", _add, SAME, [(a, b)])
    if len(pairs) > 1:
        _button(f"Treat each of the {len(pairs):,} pairs as one subject", _add, SAME, pairs)
    else:
        second = checks.pairs[0][1]
        names = _behind(checks.samples[second], checks.groups[second], data)
        _button(f"Leave out {names[0]} instead", _add, DROPPED, names)


def _behind(sample: str, group: str, data: DataRecord) -> list[str]:
    """The names that leave out this sample, and none of another group.

    A mean goes by the name of its first sample, and is left out with all of them.
    """
    names = [sample]
    for note in data.notes:
        if note.kind == MERGED:
            names = next((merged for merged in note.facts["samples"] if merged[0] == sample), names)
    dropped = workspace().choices.get(DROPPED, [])
    twin_is_out = any(name.startswith(name_in_group(sample, "")) for name in dropped)
    if twin_is_out or data.all_samples.count(sample) > 1:
        return [name_in_group(name, group) for name in names]
    return names


def undo_buttons() -> None:
    choices = workspace().choices
    dropped, same = choices.get(DROPPED, []), choices.get(SAME, [])
    if not (dropped or same or choices.get(SUBJECT)) or not can_be_changed():
        return
    with st.container(horizontal=True):
        if choices.get(SUBJECT):
            _undo_button("Undo my choice of subjects", choices.pop, SUBJECT, None)
        for sample in dropped[-MOST_BUTTONS:]:
            _undo_button(f"Put back {sample}", _remove, DROPPED, [sample])
        if len(dropped) > MOST_BUTTONS:
            _undo_button(f"Put back all {len(dropped):,}", _remove, DROPPED, dropped)
        for samples in same[-MOST_BUTTONS:]:
            label = f"Separate {some(samples[:-1])} and {samples[-1]}"
            _undo_button(label, _remove, SAME, [samples])
        if len(same) > MOST_BUTTONS:
            _undo_button(f"Separate all {len(same):,}", _remove, SAME, same)


def _button(label: str, action: Any, *args: Any, **looks: Any) -> None:
    st.button(
        plain(label), f"samples.{hash((label, repr(args)))}", on_click=action, args=args, **looks
    )


def _undo_button(label: str, action: Any, *args: Any) -> None:
    _button(label, action, *args, type="tertiary", icon=":material/undo:")


def _add(name: str, items: Sequence[Any]) -> None:
    """The list is replaced and not changed, as the choices behind the data in use share it."""
    choices = workspace().choices
    choices[name] = list(dict.fromkeys([*choices.get(name, []), *items]))


def _remove(name: str, items: Sequence[Any]) -> None:
    choices = workspace().choices
    choices[name] = [item for item in choices.get(name, []) if item not in items]
