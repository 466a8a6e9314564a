"""The corner of the user's own table, tinted by role, and the controls that change a role."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from pages.parts.shell.markdown import plain
from pages.parts.shell.state import DATA_CHOICE, when_picked, workspace
from thp_core.data.notice import Notice
from thp_core.reading.roles.families import EVERY_COLUMN
from thp_core.reading.roles.measures import CHOSEN
from thp_core.reading.roles.verdicts import RoleQuestion
from thp_core.reading.table_layout import MEASUREMENT, Line, TableLayout
from thp_core.support.wording import count, shorten, some

ROLES, MEASURE = DATA_CHOICE + "roles", DATA_CHOICE + "measure"
MOST_OFFERED = 2000
# Okabe and Ito's colours, thin enough for both themes. Each role is also written out.
TINTS = {
    "measurement": "transparent",
    "gene name": "#0072b255",
    "gene annotation": "#56b4e933",
    "sample name": "#009e7355",
    "sample annotation": "#009e7326",
    "statistic": "#e69f0040",
    "summary": "#cc79a740",
    "ignored": "#88888833",
}
STYLE = """<style>
.thp-corner { overflow: auto; max-height: 24rem; font-size: 0.8rem; }
.thp-corner table { border-collapse: collapse; white-space: nowrap; }
.thp-corner td, .thp-corner th {
  border: 1px solid #88888840; padding: 0.15rem 0.5rem; text-align: left;
}
.thp-corner .role { font-style: italic; font-weight: normal; border: none; }
</style>"""


def show(layout: TableLayout | None, notices: Sequence[Notice], *, refused: bool) -> None:
    """Folded away, unless the reading stopped.

    Without a layout, earlier choices can still be taken back.
    """
    measured = next((notice.facts for notice in notices if notice.kind == CHOSEN), None)
    if layout is None and measured is None:
        if refused:
            _offer_reset()
        return
    with st.expander("How your table was read", expanded=refused):
        if layout:
            st.caption(
                plain(
                    f"A corner of {layout.file}: its first measurements, and the other rows and "
                    "columns."
                )
            )
            st.html(STYLE + _corner(layout))
            st.markdown("\n".join(_reasons(layout)))
        if layout and layout.measures:
            _measure_control([*layout.measures, EVERY_COLUMN], layout.measure)
        elif measured:
            _measure_control(measured["measures"], measured["measure"])
        if layout and layout.changeable:
            _role_controls(layout)
        _offer_reset()


def answer(question: RoleQuestion) -> None:
    with st.container(horizontal=True):
        for role in question.choices:
            label = "It is a sample" if role == MEASUREMENT else f"It is a {role}"
            st.button(
                label,
                help="It can be changed later.",
                on_click=_set_role,
                args=(question.title, role),
            )


def _set_role(title: str, role: str | None) -> None:
    choices = workspace().choices
    earlier = {other: its for other, its in choices.get(ROLES, {}).items() if other != title}
    if role and role.endswith(" name"):  # one line gives the names
        earlier = {other: its for other, its in earlier.items() if its != role}
    choices[ROLES] = earlier | ({title: role} if role else {})


def _corner(layout: TableLayout) -> str:
    def cell(text: str, line: Line, tag: str = "td", kind: str = "") -> str:
        hint = escape(f"{line.role}: {line.why}" if line.why else line.role)
        look = f'class="{kind}" style="background: {TINTS[line.role]}" title="{hint}"'
        return f"<{tag} {look}>{escape(shorten(text, 18))}</{tag}>"

    edge = '<td class="role"></td>'
    header = Line(
        "", "sample name" if layout.genes_in == "rows" else "gene name", "it is the header"
    )
    if layout.is_long:
        header = Line("", MEASUREMENT, "")
    rows = [
        edge + "".join(cell(column.role, column, "th", "role") for column in layout.columns),
        (edge if layout.is_long else cell(header.role, header, "th", "role"))
        + "".join(cell(column.title, _leading(column, header), "th") for column in layout.columns),
    ]
    for row, texts in zip(layout.rows, layout.cells, strict=True):
        cells = (
            cell(text, _leading(row, column))
            for text, column in zip(texts, layout.columns, strict=True)
        )
        rows.append(cell(row.role, row, "th", "role") + "".join(cells))
    return (
        '<div class="thp-corner"><table>'
        + "".join(f"<tr>{row}</tr>" for row in rows)
        + "</table></div>"
    )


def _leading(first: Line, second: Line) -> Line:
    return second if first.role == MEASUREMENT else first


def _reasons(layout: TableLayout) -> list[str]:
    return [
        f"- **{found.role.capitalize()}**, {count(len(found.titles), found.side)}: "
        + plain(f"{some(found.titles, 8)} ({found.why})")
        for found in layout.findings
    ]


def _measure_control(measures: list[str], present: str | None) -> None:
    def store() -> None:
        workspace().choices[MEASURE] = st.session_state.chosen_measure

    words = {
        measure: "All: each column is a sample" if measure == EVERY_COLUMN else measure
        for measure in measures
    }
    st.session_state.chosen_measure = present
    hint = "The data has several kinds of value for each sample."
    st.selectbox(
        "Measure to analyse", words, None, words.__getitem__, "chosen_measure", hint, store
    )


def _role_controls(layout: TableLayout) -> None:
    shown = [line.title for line in (*layout.columns, *layout.rows)]
    offered = dict.fromkeys(
        [*shown, *layout.column_titles[:MOST_OFFERED], *layout.row_titles[:MOST_OFFERED]]
    )
    with st.container(horizontal=True):
        hint = "Type to search. In a long table, type the whole title."
        title = st.selectbox(
            "Row or column to change",
            offered,
            None,
            key="role_of",
            help=hint,
            placeholder="Choose or type a title",
            accept_new_options=True,
        )
        known = title is not None and layout.has(title)
        roles = layout.possible_roles(title) if title and known else ()
        present = layout.role_of(title) if title and known else None
        st.session_state.chosen_role = present if present in roles else None
        st.selectbox(
            "Its role",
            roles,
            None,
            key="chosen_role",
            help="Only measurements are analysed. Sample annotations can be groups or covariates.",
            on_change=when_picked("chosen_role", roles, lambda role: _set_role(str(title), role)),
            placeholder="",
            disabled=not known,
        )
    if title and not known:
        st.caption(plain(f"No row or column has the title {title}."))


def _offer_reset() -> None:
    choices = workspace().choices

    def reset() -> None:
        choices.pop(ROLES, None)
        choices.pop(MEASURE, None)

    if choices.get(ROLES) or choices.get(MEASURE):
        st.button(
            "Undo my changes to the roles",
            help="The roles are worked out from the file again.",
            on_click=reset,
        )
