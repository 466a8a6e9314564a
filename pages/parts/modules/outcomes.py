"""The Modules page's tabs that set modules against the sample sheet: annotations and survival."""

from functools import partial
from typing import cast

import pandas as pd
import streamlit as st

from pages.parts.modules import outcome_questions
from pages.parts.modules.outcome_questions import EVENT, GROUP, TIME, VALUE
from pages.parts.shell import focus, frame, tables
from pages.parts.shell.charts import clickable_chart, show_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import choose, workspace
from thp_core.analyses.declared import table_of
from thp_core.analyses.outcomes import survival_columns
from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
from thp_core.analyses.outcomes.survival import SurvivalRecord, module_survival, survival_sentence
from thp_core.analyses.outcomes.survival_columns import MOST_CODES
from thp_core.analyses.outcomes.traits import module_traits
from thp_core.data.dataset import DataRecord
from thp_core.modules.names import module_names
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.plotting import outcome_charts
from thp_core.preparing.annotations import Holds, informative
from thp_core.support.wording import count, readable

TRAIT, TRAIT_MODULE, SURVIVAL_MODULE = "traits.trait", "traits.module", "survival.module"
NO_SHEET = (
    "To test modules against stage, age or survival, add a label file that has those columns."
)


def traits(net: NetworkRecord) -> None:
    if not informative(net.data):
        _ask_for_a_sheet()
        return
    answer = st.container()
    question = outcome_questions.traits(net.data)
    _group_control(net, question.group)
    found = module_traits(net, question)
    TRAITS.keep(net, question)
    answer.markdown(f"**{plain(found.summary)}**")
    if not found.table.empty:
        overview, detail = st.columns([5, 4], gap="medium")
        with overview:
            chart = outcome_charts.traits_heat_map(net, found)
            clickable_chart(chart, "traits_heat_map", partial(_choose_cell, found.table))
            st.caption(
                f"The clearest are shown. A dot marks q up to {found.alpha:g}. Click a cell."
            )
        with detail:
            _cell(net, outcome_charts.worth_showing(net, found.table, found.alpha), question.group)
        _table(net, "module_traits", found.alpha)
    for notice in found.notices:
        st.caption(plain(notice))
    if found.table.empty:
        frame.button_to("Data", "Add a label file", primary=False)


def _table(net: NetworkRecord, name: str, alpha: float) -> None:
    whole = cast(pd.DataFrame, table_of(net, name))
    shown = outcome_charts.worth_showing(net, whole, alpha)
    tables.show(shown, f"{name}.csv", whole=lambda: whole)
    if left_out := whole.module.nunique() - shown.module.nunique():
        st.caption(f"Tested but not listed: {count(left_out, 'module')} of two genes. None passes.")


def _choose_cell(table: pd.DataFrame, row: int) -> None:
    workspace().choices.update({TRAIT_MODULE: int(table.module[row]), TRAIT: table.trait[row]})


def _cell(net: NetworkRecord, table: pd.DataFrame, group: str | None) -> None:
    choices = workspace().choices
    chosen = table[
        (table.module == choices.get(TRAIT_MODULE)) & (table.trait == choices.get(TRAIT))
    ]
    cell = next((chosen if len(chosen) else table).itertuples())
    if informative(net.data)[cell.trait].holds is Holds.NUMBERS:
        effect = f"Correlation {cell.effect:.2f}"
    else:
        effect = f"It explains {cell.effect:.0%} of the variance"
    _module_button(net, cell.module)
    st.caption(
        plain(
            f"Against {cell.trait}. {effect}; q-value {readable(cell.q_value)}; {cell.samples:,} "
            "samples."
        )
    )
    show_chart(outcome_charts.score_against_trait(net, cell.module, cell.trait, group))


def survival(net: NetworkRecord) -> None:
    if len(informative(net.data)) < 2 and not survival_columns.usual_pairs(net.data):
        _ask_for_a_sheet()
        return
    answer, body = st.container(), st.container()
    question = outcome_questions.survival(net.data)
    with body, st.container(horizontal=True):
        _survival_controls(net.data)
        _group_control(net, question.group if question else None)
    if question is None:
        answer.markdown("**Choose the time, the event's column, and which value is the event.**")
        return
    with body, frame.errors_in_words():
        found = module_survival(net, question)
        SURVIVAL.keep(net, question)
        answer.markdown(f"**{plain(survival_sentence(net, found))}**")
        _survival_charts(net, found)


def _survival_controls(data: DataRecord) -> None:
    def offer(name: str, label: str, options: list[str], now: str | None, hint: str) -> None:
        if now is not None and now not in options:
            options = [now, *options]
        choose(st.selectbox, name, label, options, default=now, help=hint)

    columns = informative(data)
    time, event, value = outcome_questions.survival_choices(data)
    times = [name for name, _ in survival_columns.usual_pairs(data)]
    times += [name for name, column in columns.items() if column.holds is Holds.NUMBERS]
    hint = "How long each patient was followed, in any unit."
    offer(TIME, "Time", list(dict.fromkeys(times)), time, hint)
    codes = [name for name, column in columns.items() if column.values.nunique() <= MOST_CODES]
    hint = "Says whether an event, such as death, ended that time."
    if time is not None:
        offer(EVENT.format(time), "Event column", codes, event, hint)
    if event is not None:
        values = list(survival_columns.event_values(data, event))
        hint = "Any other value means that follow-up ended without the event."
        offer(VALUE.format(event), "The event is", values, value, hint)


def _survival_charts(net: NetworkRecord, found: SurvivalRecord) -> None:
    for note in found.notes:
        if note.warning:
            st.warning(plain(note))
    alpha = found.question.alpha
    listed = outcome_charts.worth_showing(net, found.table, alpha)
    clearest_first = listed.sort_values("p_value").module.tolist()
    module: int = workspace().choices.get(SURVIVAL_MODULE, 0)
    if module not in clearest_first:
        module = clearest_first[0]
    overview, detail = st.columns([5, 4], gap="medium")
    with overview:
        take = partial(workspace().choices.__setitem__, SURVIVAL_MODULE)
        clickable_chart(outcome_charts.forest(net, found), "forest", take)
        st.caption(f"The clearest are shown. Orange marks q up to {alpha:g}. Click a dot.")
    with detail:
        _module_button(net, module)
        show_chart(outcome_charts.curves_by_module(found, module))
        st.caption("Scores above and below each group's median. The test uses the score itself.")
    st.caption(plain(found.notes[0]))
    if found.groups_sentence:
        frame.text(found.groups_sentence)
        show_chart(outcome_charts.curves_by_group(net, found))
    _table(net, "module_survival", alpha)


def _group_control(net: NetworkRecord, group: str | None) -> None:
    if group is not None:
        hint = "A subject must not count twice, so one group is tested at a time."
        groups = list(net.data.groups)
        choose(st.selectbox, GROUP, "In the group", groups, default=group, help=hint, width=220)


def _module_button(net: NetworkRecord, module: int) -> None:
    name = plain(module_names(net.modules).name[module - 1])
    if st.button(
        name, type="tertiary", icon=":material/map:", help="Shows this module on the map."
    ):
        focus.open_on_map(net, Subject(module=module))


def _ask_for_a_sheet() -> None:
    st.info(NO_SHEET)
    frame.button_to("Data", "Add a label file", primary=False)
