"""The Modules page's tabs that set modules against the sample sheet: annotations and survival."""

from functools import partial
from typing import Any, cast

import pandas as pd
import streamlit as st

from pages.parts.shell import focus, frame, tables
from pages.parts.shell.charts import clickable_chart, show_chart
from pages.parts.shell.markdown import plain
from pages.parts.shell.state import SURVIVAL_MODULE, TRAIT_MODULE, choose, workspace
from thp_core.analyses.analysis import Analysis
from thp_core.analyses.declared import table_of
from thp_core.analyses.outcomes import survival_columns
from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
from thp_core.analyses.outcomes.survival import SurvivalRecord, module_survival, survival_sentence
from thp_core.analyses.outcomes.survival_columns import MOST_CODES, SurvivalQuestion
from thp_core.analyses.outcomes.traits import TraitQuestion, module_traits
from thp_core.inference.pairing import is_paired
from thp_core.modules.names import module_names
from thp_core.network.network import NetworkRecord
from thp_core.network.view import Subject
from thp_core.plotting import outcome_charts
from thp_core.preparing.annotations import Holds, informative
from thp_core.support.wording import count, readable

TRAIT = "traits.trait"
NO_SHEET = (
    "To test modules against stage, age or survival, add a label file that has those columns."
)


def traits(net: NetworkRecord) -> None:
    if not informative(net.data):
        _ask_for_a_sheet()
        return
    answer = st.container()
    question = TraitQuestion(_group(net))
    found = module_traits(net, question)
    _keep(net, TRAITS, question)
    answer.markdown(f"**{plain(found.summary)}**")
    if not found.table.empty:
        overview, detail = st.columns([5, 4], gap="medium")
        with overview:
            chart = outcome_charts.traits_heat_map(net, found)
            clickable_chart(chart, "traits_heat_map", partial(_choose_cell, found.table))
            st.caption(
                "The clearest are shown. A dot marks a false discovery rate under 5%. Click a cell."
            )
        with detail:
            _cell(net, outcome_charts.worth_showing(net, found.table), question.group)
        _table(net, "module_traits")
    for notice in found.notices:
        st.caption(plain(notice))
    if found.table.empty:
        frame.button_to("Data", "Add a label file", primary=False)


def _table(net: NetworkRecord, name: str) -> None:
    whole = cast(pd.DataFrame, table_of(net, name))
    shown = outcome_charts.worth_showing(net, whole)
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
    with body:
        question = _survival_question(net)
    if question is None:
        answer.markdown("**Choose the time, the event's column, and which value is the event.**")
        return
    with body, frame.errors_in_words():
        found = module_survival(net, question)
        _keep(net, SURVIVAL, question)
        answer.markdown(f"**{plain(survival_sentence(net, found))}**")
        _survival_charts(net, found)


def _survival_question(net: NetworkRecord) -> SurvivalQuestion | None:
    data, columns = net.data, informative(net.data)
    usual_time, usual_event = next(iter(survival_columns.usual_pairs(data)), (None, None))
    if kept := SURVIVAL.result(net):
        usual_time, usual_event = kept.time, kept.event
    numbers = [name for name, column in columns.items() if column.holds is Holds.NUMBERS]
    codes = [name for name, column in columns.items() if column.values.nunique() <= MOST_CODES]
    with st.container(horizontal=True):
        hint = "How long each patient was followed, in any unit."
        times = dict.fromkeys([*filter(None, [usual_time]), *numbers])
        time = choose(
            st.selectbox, "outcomes.time", "Time", list(times), default=usual_time, help=hint
        )
        if time != usual_time:
            usual_event = time and survival_columns.event_of(data, time)
        hint = "Says whether an event, such as death, ended that time."
        events = dict.fromkeys([*filter(None, [usual_event]), *codes])
        event = choose(
            st.selectbox,
            f"outcomes.event.{time}",
            "Event column",
            list(events),
            default=usual_event,
            help=hint,
        )
        if time is None or event is None:
            return None
        values = survival_columns.event_values(data, event)
        usual = (
            kept.event_value
            if kept and kept.event == event
            else survival_columns.usual_event_value(event, values)
        )
        hint = "Any other value means that follow-up ended without the event."
        offered = list(dict.fromkeys([*values, *filter(None, [usual])]))
        value = choose(
            st.selectbox,
            f"outcomes.value.{event}",
            "The event is",
            offered,
            default=usual,
            help=hint,
        )
        group = _group(net)
    return None if value is None else SurvivalQuestion(time, event, value, group)


def _survival_charts(net: NetworkRecord, found: SurvivalRecord) -> None:
    for note in found.notes:
        if note.warning:
            st.warning(plain(note))
    listed = outcome_charts.worth_showing(net, found.table)
    clearest_first = listed.sort_values("p_value").module.tolist()
    module: int = workspace().choices.get(SURVIVAL_MODULE, 0)
    if module not in clearest_first:
        module = clearest_first[0]
    overview, detail = st.columns([5, 4], gap="medium")
    with overview:
        clickable_chart(
            outcome_charts.forest(net, found),
            "forest",
            partial(workspace().choices.__setitem__, SURVIVAL_MODULE),
        )
        st.caption(
            "The clearest are shown. Orange marks a false discovery rate under 5%. Click a dot."
        )
    with detail:
        _module_button(net, module)
        show_chart(outcome_charts.curves_by_module(found, module))
        st.caption("Scores above and below each group's median. The test uses the score itself.")
    st.caption(plain(found.notes[0]))
    if found.groups_sentence:
        frame.text(found.groups_sentence)
        show_chart(outcome_charts.curves_by_group(net, found))
    _table(net, "module_survival")


def _group(net: NetworkRecord) -> str | None:
    """Only where subjects occur in several groups, or a saved analysis chose one."""
    kept = TRAITS.result(net) or SURVIVAL.result(net)
    if not is_paired(net.data) and not (kept and kept.group):
        return None
    groups = list(net.data.groups)
    hint = "A subject must not count twice, so one group is tested at a time."
    default = kept.group if kept and kept.group else groups[0]
    return str(
        choose(
            st.selectbox,
            "outcomes.group",
            "In the group",
            groups,
            default=default,
            help=hint,
            width=220,
        )
    )


def _keep(net: NetworkRecord, analysis: Analysis[Any], question: object) -> None:
    """The question holds for this data, and goes into the exports."""
    workspace().questions[analysis.name] = question
    analysis.keep(net, question)


def _module_button(net: NetworkRecord, module: int) -> None:
    name = plain(module_names(net.modules).name[module - 1])
    if st.button(
        name, type="tertiary", icon=":material/map:", help="Shows this module on the map."
    ):
        focus.open_on_map(net, Subject(module=module))


def _ask_for_a_sheet() -> None:
    st.info(NO_SHEET)
    frame.button_to("Data", "Add a label file", primary=False)
